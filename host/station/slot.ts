import type { PluginEvent } from '../../sdk/events.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import { formatFrequency } from '../../sdk/units.ts';
import type { Engine } from '../engine/engine.ts';
import { Instance, type Plan } from '../runtime/instance.ts';
import type { Report } from '../runtime/protocol.ts';
import type { Source } from '../sources/source.ts';
import { covers, describeCoverage } from './placement.ts';
import { Saver, type StationEvent } from './saver.ts';

/** What a user asks to have loaded. */
export interface Order {
  pluginId: string;
  frequencyHz?: number;
  settings?: GivenSettings;
  /** Not the user but a search asked for it, and would again. */
  found?: true;
}

/** What a station tells its views. */
export interface StationEvents {
  event: [event: StationEvent, slot: Slot];
  /** Worth saying, but nothing has failed. */
  notice: [text: string];
  /** A plugin has failed, or a result could not be saved. The station goes on. */
  fault: [text: string, error?: Error];
  /** For views that draw panels: everything else that a running plugin reports. */
  report: [report: Exclude<Report, { type: 'event' | 'append' | 'log' | 'tune' }>, slot: Slot];
  /** Sound as a plugin makes it, for playing. */
  sound: [sound: Extract<PluginEvent, { type: 'audio' }>, slot: Slot];
  /** A slot has come, gone, moved, failed or taken other settings. */
  slots: [];
}

export interface SlotSurroundings {
  source: Source;
  outFolder: string;
  watched: boolean;
  emit<Name extends keyof StationEvents>(name: Name, ...details: StationEvents[Name]): void;
}

let slotsMade = 0;

/** A plugin instance as the station knows it: what was asked for, and where its results go. */
export class Slot {
  readonly id = ++slotsMade;
  readonly instance: Instance;
  /** It has decoded something. */
  heard = false;
  private readonly saver: Saver;

  constructor(
    private readonly around: SlotSurroundings,
    engine: Engine,
    readonly track: number,
    public order: Order,
    plan: Plan,
  ) {
    const { source, emit } = around;
    const pass = (event: StationEvent): void =>
      emit('event', source.tracks > 1 ? { ...event, track: track + 1 } : event, this);
    this.saver = new Saver(around.outFolder, pass, (message) => emit('fault', `${this.name}: ${message}`));
    this.instance = new Instance(source, engine, plan, {
      watched: around.watched,
      report: (report) => this.take(report),
      fault: (error, retrySeconds) => {
        const sequel = retrySeconds === undefined ? '' : `; starting it again in ${retrySeconds} s`;
        emit('fault', `${this.name} stopped: ${error.message}${sequel}`, error);
        emit('slots');
      },
      overrun: () => emit('notice', `${this.name} cannot keep up, and is losing samples`),
      tune: (frequencyHz, channel) => {
        if (covers(source, frequencyHz)) this.instance.tune(frequencyHz, channel);
        else
          emit('notice', `${this.name} asks for ${formatFrequency(frequencyHz)}, outside ${describeCoverage(source)}`);
        emit('slots');
      },
    });
  }

  /** What to call it in messages. */
  get name(): string {
    const { pluginId, frequencyHz } = this.order;
    const track = this.around.source.tracks > 1 ? ` on track ${this.track + 1}` : '';
    return `${pluginId}${frequencyHz === undefined ? '' : ` at ${formatFrequency(frequencyHz)}`}${track}`;
  }

  async stop(): Promise<void> {
    await this.instance.stop();
    await this.saver.close();
  }

  private take(report: Report): void {
    const { emit } = this.around;
    if (report.type === 'event') {
      const { event } = report;
      this.heard ||= event.type !== 'status' && event.type !== 'audio-end';
      if (event.type === 'audio') emit('sound', event, this);
      this.saver.take(event);
    } else if (report.type === 'append') {
      this.saver.append(report.fileName, report.text);
    } else if (report.type === 'log') {
      emit('notice', `${this.name}: ${report.text.trimEnd()}`);
    } else if (report.type !== 'tune') {
      emit('report', report, this);
    }
  }
}
