/** The panel: who has been heard lately, and how well. */
import { type Cell, ExpiringTable, metresBetween, type TrackFields, type TrackKind } from 'skywave/sdk';
import type { Burst } from './channel.ts';
import type { AisContext } from './declarations.ts';

/** A ship at its berth reports every three minutes. */
const KEPT_SECONDS = 20 * 60;
const MAX_SENDERS = 5000;
const MAX_ROWS = 200;
/** The offset is a mean over about so many bursts, since each transmitter has an error of its own. */
const OFFSET_BURSTS = 50;

export interface Sender {
  mmsi: string;
  kind: TrackKind;
  /** The latest value of every field that it has sent. */
  fields: TrackFields;
}

export class Display {
  readonly senders = new ExpiringTable<string, Sender>({ keptSeconds: KEPT_SECONDS, maxSize: MAX_SENDERS });
  private messages = 0;
  private repaired = 0;
  private offsetHz: number | null = null;
  private isStale = true;

  constructor(private readonly context: AisContext) {}

  add(sender: Sender, { repairedBits, offsetHz }: Burst, seconds: number): void {
    this.senders.set(sender.mmsi, sender, seconds);
    this.messages++;
    if (repairedBits > 0) this.repaired++;
    const mean = this.offsetHz ?? 0;
    if (offsetHz !== undefined) this.offsetHz = mean + (offsetHz - mean) / Math.min(this.messages, OFFSET_BURSTS);
    this.isStale = true;
  }

  update(seconds: number): void {
    if (!this.senders.expire(seconds) && !this.isStale) return;
    this.isStale = false;
    const { panel, station } = this.context;
    const senders = this.senders.latestFirst;
    const markers = senders.flatMap(({ mmsi, fields: { latitude, longitude, name } }) =>
      latitude === undefined || longitude === undefined ? [] : [{ latitude, longitude, label: name ?? mmsi }],
    );
    const home = station.position;
    const distancesKm = home ? markers.map((marker) => metresBetween(home, marker) / 1000) : [];
    panel.messages.set(this.messages);
    panel.repaired.set(this.repaired);
    panel.offset.set(this.offsetHz);
    panel.farthest.set(distancesKm.length > 0 ? Math.max(...distancesKm) : null);
    panel.map.set(markers);
    const alertsFirst = senders.toSorted((one, other) => Number(!one.fields.alert) - Number(!other.fields.alert));
    panel.heard.set(alertsFirst.slice(0, MAX_ROWS).map(rowOf));
  }
}

function rowOf({ mmsi, kind, fields }: Sender): Record<string, Cell> {
  return {
    mmsi,
    name: fields.name ?? '',
    type: `${fields.shipType ?? fields.aidType ?? kind}`,
    knots: fields.speedKnots ?? null,
    status: `${fields.status ?? ''}`,
    alert: Boolean(fields.alert),
  };
}
