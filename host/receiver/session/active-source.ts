import { UsageError } from '../../../sdk/errors.ts';
import { type Auto, autoOf } from '../../auto/auto.ts';
import { buildPipeline } from '../../auto/task.ts';
import { causeOf } from '../../common/errors.ts';
import type { Source } from '../../common/source.ts';
import type { SourceOptions } from '../../common/source-options.ts';
import type { Sound } from '../../common/view/frames.ts';
import type { RecordSpec } from '../../common/view/recorder.ts';
import type { SourceState, Update } from '../../common/view/state.ts';
import type { DecoderSpec } from '../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline, PipelineOptions } from '../../engine/pipeline/pipeline.ts';
import { Recorder } from '../../engine/pipeline/recorder/recorder.ts';
import { steer } from '../../engine/pipeline/steering.ts';
import type { Catalog } from '../../engine/plugins/catalog.ts';
import { openSource } from '../../engine/sources/index.ts';
import { coverage, isOffset } from '../../engine/sources/placement.ts';
import { Player } from '../../engine/sources/player.ts';
import { type Aim, unusualSettings } from '../../engine/sources/radios/radio.ts';
import { canFollow, followRig } from '../../engine/sources/rig/follow.ts';
import type { Rig } from '../../engine/sources/rig/rig.ts';
import { recordingsFolder } from '../store/recordings.ts';
import type { Setup } from '../store/settings.ts';
import { Monitor } from './monitor.ts';
import { Panels } from './panels.ts';

export type SavedSpec = Setup['plugins'][number];

export const toSpec = ({ plugin, ...rest }: SavedSpec): DecoderSpec => ({ pluginId: plugin, ...rest });
const toSaved = ({ pluginId, ...rest }: DecoderSpec): SavedSpec => ({ plugin: pluginId, ...rest }) as SavedSpec;

/** A recording, and where it goes. Default: among the console's recordings, under a name that tells time and centre. */
export interface RecordRequest {
  spec: RecordSpec;
  folder?: string;
  stem?: string;
}

export interface ActiveSourceOptions extends PipelineOptions {
  catalog: Catalog;
  /** True if there is a view or a speaker to hear it. */
  heard: boolean;
  /** True if something turns the dial, though there may be no view. */
  dialled: boolean;
  rig?: Rig;
  aim?: Aim;
  /** The first decoder that the command line names. A rig is turned to it before the source opens. */
  firstSpec?: DecoderSpec;
  onUpdate(update: Update): void;
  onSound(sound: Sound): void;
  /** Called when a recording has begun or ended. */
  onRecorded(): void;
  onRecordingFailed(): void;
}

/** What services need to know of the open source, beside the source itself. */
export interface SourceFacts extends Pick<ActiveSource, 'key' | 'serial' | 'ended' | 'followsRig' | 'rig'> {
  paused: boolean;
  /** How much of the source has been taken in. */
  seconds: number;
  /** True if every decoder has failed for good. */
  allAbandoned: boolean;
  recording: { spec: RecordSpec; file: string | null } | undefined;
}

type SourceSetup = Pick<Setup, 'gainDb' | 'listening'> & { options: SourceOptions };

interface Opened {
  source: Source;
  player?: Player;
  /** What it loads when nothing else is known. */
  defaultSpecs?: DecoderSpec[];
  followsRig?: boolean;
}

/** Turns the rig to what the command line names, before anything takes its dial. */
async function joinRig(
  source: Source,
  rig: Rig,
  { centerHz, converterHz }: SourceOptions,
  options: ActiveSourceOptions,
): Promise<Source> {
  const { firstSpec, catalog } = options;
  if (centerHz !== undefined) await rig.set({ dialHz: centerHz - (converterHz ?? 0) });
  else if (firstSpec?.frequencyHz !== undefined) {
    const { input } = catalog.get(firstSpec.pluginId).manifest;
    await steer(followRig(source, rig, converterHz, { waiting: false }), firstSpec.frequencyHz, input, []);
  }
  return followRig(source, rig, converterHz);
}

async function openFor(key: string, given: SourceOptions, options: ActiveSourceOptions): Promise<Opened> {
  const { catalog, aim, rig, heard } = options;
  const source = await openSource(key, given, catalog, aim);
  if ('stations' in source) {
    const defaultSpecs = source.stations.map(({ plugin, frequencyHz, settings }) => ({
      pluginId: plugin.manifest.id,
      frequencyHz,
      settings,
    }));
    return { source, defaultSpecs };
  }
  if (rig && canFollow(source)) {
    try {
      return { source: await joinRig(source, rig, given, options), followsRig: true };
    } catch (error) {
      await source.close();
      throw error;
    }
  }
  const player = heard && 'from' in source && source.progress ? new Player(source) : undefined;
  return { source: player?.source ?? source, player };
}

let opened = 0;

/** The part of a session that lasts as long as one source: its pipeline, and what the views show of it. */
export class ActiveSource {
  readonly serial = ++opened;
  readonly pipeline: Pipeline;
  readonly auto: Auto;
  readonly panels: Panels;
  /** The listener's view and sound; undefined when nobody can listen or tune. */
  readonly monitor: Monitor | undefined;
  readonly player: Player | undefined;
  readonly defaultSpecs: DecoderSpec[] | undefined;
  /** The rig whose dial is the listener's. A file and the demo have nothing to do with one. */
  readonly rig: Rig | undefined;
  /** The source's own frequency is the rig's too. */
  readonly followsRig: boolean;
  recorder: Recorder | undefined;
  /** The last one that was asked for. It outlasts the source, so that a radio that is opened again goes on recording. */
  recordRequest: RecordRequest | undefined;
  ended = false;
  /** True if its time and its past go on from those of the source before. */
  private continues = false;
  private gapSeconds = 0;
  private finished: Promise<Error | undefined> | undefined;
  /** Remembered plugins that could not be loaded this time. They stay in the settings. */
  private readonly unloadable: SavedSpec[] = [];

  private constructor(
    readonly key: string,
    { source, player, defaultSpecs, followsRig = false }: Opened,
    private readonly setup: SourceSetup,
    private readonly context: ActiveSourceOptions,
  ) {
    const { catalog, onUpdate, onSound, rig, heard, dialled } = context;
    this.player = player;
    this.defaultSpecs = defaultSpecs;
    this.followsRig = followsRig;
    this.rig = source.tuner && rig;
    this.pipeline = buildPipeline(source, catalog, context);
    this.pipeline.setGain(setup.gainDb);
    this.auto = autoOf(this.pipeline);
    this.panels = new Panels(this.pipeline, onUpdate);
    if (heard || dialled) this.monitor = new Monitor(this.pipeline, setup.listening, onSound);
  }

  static async open(key: string, setup: SourceSetup, options: ActiveSourceOptions): Promise<ActiveSource> {
    return new ActiveSource(key, await openFor(key, setup.options, options), setup, options);
  }

  /** The options with which the source would be opened again: a centre and settings that have been changed since are kept elsewhere. */
  get options(): SourceOptions {
    const { settings: _, centerHz, ...lasting } = this.setup.options;
    return { ...lasting, centerHz: this.pipeline.source.tuner ? undefined : centerHz };
  }

  continueFrom(before: ActiveSource): void {
    const { seconds } = before.pipeline;
    this.continues = true;
    this.pipeline.continueFrom(before.pipeline);
    this.monitor?.waterfall.past.push(...(before.monitor?.waterfall.past ?? []));
    this.gapSeconds = this.pipeline.seconds - seconds;
  }

  /** Loads what it can, and gives a notice for the rest. */
  async restore(specs: readonly DecoderSpec[]): Promise<void> {
    for (const spec of specs) {
      await this.pipeline.load(spec, { waiting: !isOffset(spec.frequencyHz ?? 0) }).catch((error) => {
        this.unloadable.push(toSaved(spec));
        this.pipeline.notify(`${spec.pluginId} was not loaded: ${causeOf(error)}`);
      });
    }
  }

  /** Resolves when the source has ended or was stopped; with the error, if it failed. */
  start(): Promise<Error | undefined> {
    this.monitor?.waterfall.idle(this.gapSeconds);
    this.finished = this.pipeline
      .run()
      .catch((error: Error) => error)
      .then(async (error) => {
        this.recorder?.stop();
        this.recorder = undefined;
        await this.pipeline.source.close();
        this.ended = true;
        return error ?? undefined;
      });
    return this.finished;
  }

  async stop(): Promise<void> {
    this.pipeline.stop();
    await this.finished;
  }

  /** Ends any recording, and starts this one. */
  record(request: RecordRequest | undefined): void {
    const { pipeline, context } = this;
    if (request && this.ended) throw new UsageError(`${pipeline.source.name} has ended: play it again first`);
    const onTake = (path: string, ended: boolean): void => {
      pipeline.notify(`${ended ? 'recorded' : 'recording to'} ${path}`);
      context.onRecorded();
    };
    const onError = (text: string): void => {
      this.recorder = this.recordRequest = undefined;
      context.onRecordingFailed();
      pipeline.reportFault(text);
    };
    const { folder = recordingsFolder(), stem } = request ?? {};
    const next = request && new Recorder(pipeline, request.spec, { folder, stem, onTake, onError });
    this.recorder?.stop();
    this.recorder = next;
    this.recordRequest = request;
  }

  get facts(): SourceFacts {
    const { key, serial, ended, followsRig, rig, recorder } = this;
    const { seconds, allAbandoned } = this.pipeline;
    const recording = recorder && { spec: recorder.spec, file: recorder.state.file };
    return {
      key,
      serial,
      ended,
      followsRig,
      rig,
      seconds,
      allAbandoned,
      recording,
      paused: !!this.player?.state.paused,
    };
  }

  /** The plugins that are loaded now, as they were asked for. */
  get specs(): DecoderSpec[] {
    const own = [...this.pipeline.decoders].filter(({ track, owner }) => track === 0 && owner === 'user');
    return own.map(({ spec }) => spec);
  }

  /** How to open it again as it is now. */
  get remembered(): Setup {
    const { instance: _, ...listening } = this.monitor?.listening ?? this.setup.listening;
    const plugins = [...this.specs.map(toSaved), ...this.unloadable];
    const { source, gainDb } = this.pipeline;
    const state = source.radio?.state();
    const centerHz = source.tuner && !this.followsRig ? source.centerHz : undefined;
    const radio = state && { centerHz, settings: unusualSettings(state.declared, state.settings) };
    return { options: this.options, gainDb, plugins, auto: this.auto.isOn, listening, radio };
  }

  state(id: string, name: string): SourceState {
    const { source, gainDb, seconds } = this.pipeline;
    const { kind, nature, rateHz, notes, tuner } = source;
    const { serial, continues, ended, options } = this;
    return {
      ...{ id, serial, name, kind, nature, rateHz, notes, ...coverage(source), gainDb, seconds, ended, options },
      continues,
      progress: source.progress?.() ?? null,
      centerHz: source.centerHz ?? null,
      tuner: tuner ? { lowHz: tuner.lowHz, highHz: tuner.highHz } : null,
      radio: source.radio?.state() ?? null,
      player: this.player?.state ?? null,
    };
  }
}
