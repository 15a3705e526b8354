import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import type { Band } from '../../../sdk/detection.ts';
import type { DialSettings } from '../../../sdk/dial.ts';
import type { Fields, PluginEvent } from '../../../sdk/events.ts';
import type { DialReading } from '../../../sdk/harness/live-dial.ts';
import type { SequenceReport } from '../../../sdk/harness/live-sequence.ts';
import type { PluginRequest } from '../../../sdk/harness/run.ts';
import type { GivenSettings } from '../../../sdk/harness/setting-values.ts';
import type { Station } from '../../../sdk/plugin.ts';
import { formatFrequency } from '../../../sdk/units.ts';
import type { Break } from '../../common/sample-stream.ts';
import type { Source } from '../../common/source.ts';
import type { StationEvent } from '../../common/view/event.ts';
import type { Engine } from '../dsp/engine.ts';
import { Instance, type InstanceOwner, type Plan } from '../plugins/instance.ts';
import type { Report } from '../plugins/protocol.ts';
import { covers, describeCoverage, onAir } from '../sources/placement.ts';
import type { Amateurs } from './amateurs.ts';
import { Saver } from './saver.ts';
import { TrackAlerts } from './track-alerts.ts';

/** What a user asks to have loaded. */
export interface DecoderSpec {
  pluginId: string;
  frequencyHz?: number;
  settings?: GivenSettings;
  /** The signal for which the user has chosen this plugin in place of auto's choice. */
  corrects?: Band;
}

/** Who asked for a decoder. Only the user's are remembered. The scanner counts as the schedule. */
export type Owner = 'user' | 'auto' | 'schedule';

/** What a pipeline tells its views. */
export interface PipelineEvents {
  event: [event: StationEvent, decoder: LoadedDecoder];
  /** Worth saying, but nothing has failed. */
  notice: [text: string];
  /** A plugin has failed, or a result could not be saved. The pipeline goes on. */
  fault: [text: string, error?: Error];
  /** For views that draw panels: everything else that a running plugin reports. */
  report: [report: Extract<Report, { type: 'started' | 'panel' }>, decoder: LoadedDecoder];
  /** Sound as a plugin makes it, for playing. */
  sound: [sound: Extract<PluginEvent, { type: 'audio' }>, decoder: LoadedDecoder];
  /** A plugin has measured how fast the clock still runs, and the user wants that corrected. */
  correctClock: [ppm: number];
  /** A plugin wants the dial turned. What it asks for has not been checked. */
  turnDial: [changes: Partial<DialSettings>, decoder: LoadedDecoder];
  /** A plugin has something for the transmitter. It has not been checked. */
  sequence: [report: SequenceReport, decoder: LoadedDecoder];
  /** A decoder has come, gone, moved, failed or taken other settings. */
  decoders: [];
  /** The source's next samples, valid during the call. */
  samples: [tracks: readonly RawSamples[]];
  /** What has changed in the source; the pipeline has followed it. */
  break: [change: Break];
}

export interface DecoderContext {
  source: Source;
  outFolder: string;
  watched: boolean;
  amateurs: Amateurs;
  dial(): DialReading | undefined;
  station(): Station;
  grant(request: PluginRequest, decoder: LoadedDecoder): void;
  admits(event: PluginEvent, decoder: LoadedDecoder): boolean;
  /** Moves the source to hold this frequency for the decoder, if it can without taking another decoder's away. */
  makeRoom(decoder: LoadedDecoder, frequencyHz: number): Promise<void>;
  replay(decoder: LoadedDecoder, ...spec: Parameters<InstanceOwner['replay']>): Promise<void>;
  emitEvent(...event: PipelineEvents['event']): void;
  emitReport(...report: PipelineEvents['report']): void;
  emit<Name extends keyof PipelineEvents>(name: Name, ...details: PipelineEvents[Name]): void;
}

let decodersMade = 0;

/** A plugin instance as the pipeline knows it: what was asked for, and where its results go. */
export class LoadedDecoder {
  readonly id = ++decodersMade;
  readonly instance: Instance;
  /** True once the plugin has decoded something. */
  heard = false;
  /** It has said that it found its signal, whether or not anything came of that. */
  hasLocked = false;
  private toldOfMirror = false;
  /** True if the decoder waits on a channel that may stay empty, and views leave it out until it has locked or decoded. */
  onStandby = false;
  private readonly saver: Saver;
  private readonly alerts = new TrackAlerts();

  constructor(
    private readonly around: DecoderContext,
    engine: Engine,
    readonly track: number,
    public spec: DecoderSpec,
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
      station: around.station,
      report: (report) => this.take(report),
      fault: (error, retrySeconds) => {
        const sequel = retrySeconds === undefined ? '' : `; starting it again in ${retrySeconds} s`;
        emit('fault', `${this.name} stopped: ${error.message}${sequel}`, error);
        emit('decoders');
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
    const { pluginId, frequencyHz } = this.spec;
    const track = this.around.source.tracks > 1 ? ` on track ${this.track + 1}` : '';
    return `${pluginId}${frequencyHz === undefined ? '' : ` at ${formatFrequency(frequencyHz)}`}${track}`;
  }

  /** The frequency that was asked for, or else that of the plugin's first channel. */
  get channelHz(): number {
    return this.spec.frequencyHz ?? this.instance.plan.frequenciesHz[0];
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
    emit('decoders');
  }

  /** The two fields that mean the same in every mode. */
  private note({ locked, mirrored }: Fields): void {
    this.hasLocked ||= locked === true;
    if (mirrored !== true || this.toldOfMirror) return;
    this.toldOfMirror = true;
    const cause =
      this.around.source.kind === 'iq' ? 'I and Q are swapped, or the sideband is wrong' : 'the sideband is wrong';
    this.around.emit('notice', `${this.name}: the signal is mirrored (${cause}), and is read the other way round`);
  }

  private take(report: Report): void {
    const { emit } = this.around;
    if (report.type === 'event') {
      const { event } = report;
      event.frequencyHz = onAir(this.around.source, this.instance.plan.input, event.frequencyHz);
      if (!this.around.admits(event, this)) return;
      const { amateur } = this.instance.plan.plugin.manifest;
      if (amateur) this.around.amateurs.mark(event, this, amateur, this.around.station().position);
      this.heard ||= event.type !== 'status' && event.type !== 'audio-end';
      if (event.type === 'message' || event.type === 'status') this.note(event.fields);
      if ((this.heard || this.hasLocked) && this.onStandby) {
        this.onStandby = false;
        emit('decoders');
      }
      if (event.type === 'audio') emit('sound', event, this);
      this.saver.take(event);
      const alert = this.alerts.messageFor(event);
      if (alert) this.saver.take(alert);
    } else if (report.type === 'append') {
      this.saver.append(report.fileName, report.text);
    } else if (['correct-clock', 'dial', 'set', 'unload'].includes(report.type)) {
      this.around.grant(report as PluginRequest, this);
    } else if (report.type === 'sequence') {
      emit('sequence', report.report, this);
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
