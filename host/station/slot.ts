import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import type { Band } from '../../sdk/detection.ts';
import type { DialSettings } from '../../sdk/dial.ts';
import type { PluginEvent } from '../../sdk/events.ts';
import type { DialReading } from '../../sdk/harness/live-dial.ts';
import type { Wish } from '../../sdk/harness/run.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import { formatFrequency } from '../../sdk/units.ts';
import type { Engine } from '../engine/engine.ts';
import type { Break } from '../formats/stream.ts';
import { Instance, type InstanceOwner, type Plan } from '../runtime/instance.ts';
import type { Report } from '../runtime/protocol.ts';
import type { Source } from '../sources/source.ts';
import type { StationEvent } from '../view/event.ts';
import { covers, describeCoverage, onAir } from './placement.ts';
import { Saver } from './saver.ts';

/** What a user asks to have loaded. */
export interface Order {
  pluginId: string;
  frequencyHz?: number;
  settings?: GivenSettings;
  /** The signal for which the user has chosen this plugin in place of auto's choice. */
  corrects?: Band;
}

/** Who asked for a decoder. Only the user's are remembered. The scanner counts as the schedule. */
export type Owner = 'user' | 'auto' | 'schedule';

/** What a station tells its views. */
export interface StationEvents {
  event: [event: StationEvent, slot: Slot];
  /** Worth saying, but nothing has failed. */
  notice: [text: string];
  /** A plugin has failed, or a result could not be saved. The station goes on. */
  fault: [text: string, error?: Error];
  /** For views that draw panels: everything else that a running plugin reports. */
  report: [report: Extract<Report, { type: 'started' | 'panel' }>, slot: Slot];
  /** Sound as a plugin makes it, for playing. */
  sound: [sound: Extract<PluginEvent, { type: 'audio' }>, slot: Slot];
  /** A plugin has measured how fast the clock still runs, and the user wants that corrected. */
  correctClock: [ppm: number];
  /** A plugin wants the dial turned. What it asks for has not been checked. */
  turnDial: [changes: Partial<DialSettings>, slot: Slot];
  /** A slot has come, gone, moved, failed or taken other settings. */
  slots: [];
  /** The source's next samples, valid during the call. */
  samples: [tracks: readonly RawSamples[]];
  /** What has changed in the source; the station has followed it. */
  break: [change: Break];
}

export interface SlotSurroundings {
  source: Source;
  outFolder: string;
  watched: boolean;
  dial(): DialReading | undefined;
  grant(wish: Wish, slot: Slot): void;
  admits(event: PluginEvent, slot: Slot): boolean;
  /** Moves the source to hold this frequency for the slot, if it can without taking another slot's away. */
  makeRoom(slot: Slot, frequencyHz: number): Promise<void>;
  replay(slot: Slot, ...order: Parameters<InstanceOwner['replay']>): Promise<void>;
  emitEvent(...event: StationEvents['event']): void;
  emitReport(...report: StationEvents['report']): void;
  emit<Name extends keyof StationEvents>(name: Name, ...details: StationEvents[Name]): void;
}

let slotsMade = 0;

/** A plugin instance as the station knows it: what was asked for, and where its results go. */
export class Slot {
  readonly id = ++slotsMade;
  readonly instance: Instance;
  /** It has decoded something. */
  heard = false;
  /** It waits on a channel that may stay empty, and views leave it out until it has decoded something. */
  onStandby = false;
  private readonly saver: Saver;

  constructor(
    private readonly around: SlotSurroundings,
    engine: Engine,
    readonly track: number,
    public order: Order,
    public owner: Owner,
    plan: Plan,
  ) {
    const { source, emit } = around;
    const pass = (event: StationEvent): void =>
      around.emitEvent(source.tracks > 1 ? { ...event, track: track + 1 } : event, this);
    this.saver = new Saver(around.outFolder, pass, (message) => emit('fault', `${this.name}: ${message}`));
    this.instance = new Instance(source, engine, plan, {
      watched: around.watched,
      dial: around.dial,
      report: (report) => this.take(report),
      fault: (error, retrySeconds) => {
        const sequel = retrySeconds === undefined ? '' : `; starting it again in ${retrySeconds} s`;
        emit('fault', `${this.name} stopped: ${error.message}${sequel}`, error);
        emit('slots');
      },
      replay: (fromSeconds, begin) => around.replay(this, fromSeconds, begin),
      overrun: () => emit('notice', `${this.name} cannot keep up, and is losing samples`),
      tune: (frequencyHz, channel) => {
        if (covers(source, frequencyHz) || !source.tuner) this.grant(frequencyHz, channel);
        else around.makeRoom(this, frequencyHz).then(() => this.grant(frequencyHz, channel));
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

  private grant(frequencyHz: number, channel: number): void {
    const { source, emit } = this.around;
    if (!covers(source, frequencyHz)) {
      emit('notice', `${this.name} asks for ${formatFrequency(frequencyHz)}, outside ${describeCoverage(source)}`);
    } else if (channel < this.instance.plan.frequenciesHz.length) this.instance.tune(frequencyHz, channel);
    emit('slots');
  }

  private take(report: Report): void {
    const { emit } = this.around;
    if (report.type === 'event') {
      const { event } = report;
      event.frequencyHz = onAir(this.around.source, this.instance.plan.input, event.frequencyHz);
      if (!this.around.admits(event, this)) return;
      this.heard ||= event.type !== 'status' && event.type !== 'audio-end';
      if (this.heard && this.onStandby) {
        this.onStandby = false;
        emit('slots');
      }
      if (event.type === 'audio') emit('sound', event, this);
      this.saver.take(event);
    } else if (report.type === 'append') {
      this.saver.append(report.fileName, report.text);
    } else if (['correct-clock', 'dial', 'set', 'unload'].includes(report.type)) {
      this.around.grant(report as Wish, this);
    } else if (report.type === 'held-back') {
      if (report.reason) emit('fault', `${this.name} is held back: ${report.reason}`);
      else emit('notice', `${this.name} is no longer held back`);
    } else if (report.type === 'log') {
      emit('notice', `${this.name}: ${report.text.trimEnd()}`);
    } else if (report.type === 'started' || report.type === 'panel') {
      this.around.emitReport(report, this);
    }
  }
}
