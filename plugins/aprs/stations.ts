/** The stations and objects that have been heard lately, and their tracks. */
import { type Emitter, ExpiringTable, type Origin, type TrackFields, type TrackKind } from 'skywave/sdk';
import type { Ax25, Packet } from './ax25.ts';
import { PositionHistory } from './history.ts';
import type { Report } from './report.ts';
import { type Definitions, readingsOf } from './telemetry.ts';
import { kindOf, trackOf } from './track.ts';

/** Fixed stations report every half hour or so. */
const LIMITS = { keptSeconds: 3600, maxSize: 2000 };

export interface Station {
  id: string;
  kind: TrackKind;
  /** The latest value of every field that it has sent. */
  fields: TrackFields;
  history: PositionHistory;
}

export interface ReceivedPacket {
  frame: Ax25;
  /** The frame itself, or the packet that it carries for a third party. */
  packet: Packet;
  report: Report;
  origin: Origin;
  seconds: number;
}

export class Stations {
  readonly table = new ExpiringTable<string, Station>(LIMITS);
  /** Telemetry definitions are sent rarely, and often by another station, so they do not expire with their station. */
  private readonly definitions = new ExpiringTable<string, Definitions>({ maxSize: LIMITS.maxSize });

  constructor(private readonly emit: Emitter) {}

  /** Moves the track, unless the position is `old` or `impossible`. */
  update(id: string, { frame, packet, report, origin, seconds }: ReceivedPacket): 'old' | 'impossible' | undefined {
    const { type, to = '', text = '', telemetry } = report;
    if (type === 'definition')
      this.definitions.set(to, { ...this.definitions.get(to), [text.slice(0, 4)]: text.slice(5).split(',') });
    const known = this.table.get(id);
    const history = known?.history ?? new PositionHistory();
    const isRelayed = packet !== frame || frame.path.some((call) => call.endsWith('*'));
    if (report.aprsSymbol && !history.add(packet, isRelayed, seconds, report.timestamp)) return 'old';
    const kind = kindOf(report) ?? known?.kind ?? 'station';
    const news: TrackFields = {
      ...trackOf(report),
      sentBy: report.name && packet.source,
      telemetry: telemetry && readingsOf(telemetry, this.definitions.get(id) ?? {}),
    };
    if (!this.emit.track(id, kind, news, origin)) return 'impossible';
    const given = Object.entries(news).filter(([, value]) => value !== undefined);
    this.table.set(id, { id, kind, history, fields: { ...known?.fields, ...Object.fromEntries(given) } }, seconds);
    return undefined;
  }
}
