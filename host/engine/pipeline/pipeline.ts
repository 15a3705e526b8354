import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import { clamp } from '../../../sdk/dsp/math.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { UsageError } from '../../../sdk/errors.ts';
import type { DialReading, DialState } from '../../../sdk/harness/live-dial.ts';
import type { PluginRequest } from '../../../sdk/harness/run.ts';
import { findKey, type GivenSettings, resolveSettings } from '../../../sdk/harness/setting-values.ts';
import { inputFrom } from '../../../sdk/input.ts';
import { locatorOf } from '../../../sdk/locator.ts';
import type { Station } from '../../../sdk/plugin.ts';
import { causeOf } from '../../common/errors.ts';
import { type Break, isBreak } from '../../common/sample-stream.ts';
import type { Chunk, Source } from '../../common/source.ts';
import { collide } from '../../common/view/bands.ts';
import { Engine } from '../dsp/engine.ts';
import { LevelMeter } from '../dsp/level.ts';
import { type MovableTap, Replay } from '../dsp/replay.ts';
import { RewindBuffer } from '../dsp/rewind-buffer.ts';
import { BandSpectrum } from '../dsp/spectrum.ts';
import { type Catalog, inputFor } from '../plugins/catalog.ts';
import type { Plan } from '../plugins/instance.ts';
import { MAX_THREADS } from '../plugins/pool.ts';
import { canWait, checkedFrequency, covers, isDemodulated, place, soundsAlike } from '../sources/placement.ts';
import { bandAt } from '../sources/radios/centering.ts';
import { Amateurs } from './amateurs.ts';
import type { Attachment } from './attachment.ts';
import { EventQueue } from './event-queue.ts';
import {
  type DecoderContext,
  type DecoderSpec,
  LoadedDecoder,
  type Owner,
  type PipelineEvents,
} from './loaded-decoder.ts';
import { dialAdvice, makeRoom, moveDecoder } from './steering.ts';
import { Tracker } from './tracker.ts';

export interface PipelineOptions {
  /** Where pictures and sound are saved. */
  outFolder: string;
  /** Ends after this many seconds of samples. */
  durationSeconds?: number;
  /** A view draws the plugins' panels, and may load others later. */
  watched?: boolean;
  /** How much of the past is kept. Default: what its attachments ask for. */
  rewindSeconds?: number;
}

export interface LoadOptions {
  /** Default: the user. */
  owner?: Owner;
  /** If true, the decoder's frequency may be one that a radio is not tuned to. */
  waiting?: boolean;
  /** Default: each. */
  track?: number;
  /** The decoder first runs through the past from here, or from as far back as is kept. */
  fromSeconds?: number;
}

/** Threads are kept free for reloading and detecting. */
const MAX_DECODERS = MAX_THREADS / 2;
/** A file is read without waiting for anything, so timers and signals are given a turn this often. */
const TURN_MS = 20;
/** Attachments get their turn between pieces. */
const MAX_PIECE_SECONDS = 0.5;
/** After a longer gap, attachments start afresh. */
const MAX_BRIDGED_SECONDS = 5;
/** A source that can wait does so for a log that is this many events behind. */
const MAX_UNCOMMITTED = 5000;
/** The past that is kept for decoders in one thread, in case a fault ends it. A spin takes 5 s to be noticed. */
const RECOVERY = { values: 16e6, minSeconds: 15, maxSeconds: 300 };

/** One source and the plugins on it. Every view reads this state and sends these commands. */
export class Pipeline extends EventEmitter<PipelineEvents> {
  readonly decoders = new Set<LoadedDecoder>();
  readonly level: LevelMeter;
  /** The first track's average since the start, to tell what was there when nothing decodes. */
  readonly survey: BandSpectrum;
  gainDb = 0;
  /** `stop` was called before the source ended. */
  interrupted = false;
  /** There is one for each track. */
  readonly engines: readonly Engine[];
  readonly rewind: RewindBuffer;
  readonly attachments = new Set<Attachment>();
  readonly tracker = new Tracker<LoadedDecoder>();
  /** As the plugins know it. */
  station: Station = {};
  /** Gets each event first. The event is emitted, in its order, once the promise has resolved. */
  commit: ((...event: PipelineEvents['event']) => Promise<void> | undefined) | undefined;
  private readonly uncommitted = new EventQueue();
  /** The listener's dial; undefined when nobody can listen or tune. */
  private dial: DialReading | undefined;
  /** Plugins' own changes of their settings, one after another. */
  private granting = Promise.resolve();
  private readonly leaving = new Set<Promise<void>>();
  private readonly replays = new Set<Promise<void>>();
  /** By track, the replays that have yet to start. */
  private readonly gathering = new Map<number, { replay: Replay; joined: Promise<void> }>();
  private readonly around: DecoderContext;
  private samples = 0;
  private stopping = false;
  private interrupt = (): void => {};

  constructor(
    readonly source: Source,
    readonly catalog: Catalog,
    private readonly options: PipelineOptions,
  ) {
    super();
    const { outFolder, watched = false } = options;
    this.around = {
      source,
      outFolder,
      watched,
      amateurs: new Amateurs(),
      emit: this.emit.bind(this) as DecoderContext['emit'],
      emitEvent: (event, decoder) => {
        this.tracker.take(event, decoder);
        this.uncommitted.add(this.commit?.(event, decoder), () => this.emit('event', event, decoder));
      },
      // A panel may show a message too.
      emitReport: (report, decoder) => this.uncommitted.add(undefined, () => this.emit('report', report, decoder)),
      dial: () => this.dial,
      station: () => this.station,
      grant: (request, decoder) => this.grant(request, decoder),
      admits: (event, decoder) => [...this.attachments].every((attachment) => attachment.admits(event, decoder)),
      replay: ({ track }, fromSeconds, begin) => this.replay(track, fromSeconds, begin),
      makeRoom: (decoder, frequencyHz) => makeRoom(source, this.decoders, decoder, frequencyHz),
    };
    this.engines = Array.from({ length: source.tracks }, () => new Engine(source));
    this.rewind = new RewindBuffer(source, options.rewindSeconds);
    this.level = new LevelMeter(source);
    this.survey = new BandSpectrum(this.engine.channelizer, 4);
    this.engine.taps.add(this.survey);
    source.radio?.onNotice((text) => this.emit('notice', text));
  }

  /** The first track's. */
  get engine(): Engine {
    return this.engines[0];
  }

  /** How much of the source has been taken in. */
  get seconds(): number {
    return this.samples / this.source.rateHz;
  }

  get running(): boolean {
    return !this.stopping;
  }

  /** A decoder is still on its way from the past to the present. */
  get replaying(): boolean {
    return this.replays.size > 0;
  }

  async load(
    given: DecoderSpec,
    { owner = 'user', waiting, track, fromSeconds = Infinity }: LoadOptions = {},
  ): Promise<LoadedDecoder[]> {
    const { source } = this;
    const checked = given.frequencyHz !== undefined && canWait(source) && !waiting;
    const spec = { ...given, ...(checked && { frequencyHz: checkedFrequency(source, given.frequencyHz as number) }) };
    const plan = await this.plan(spec);
    spec.pluginId = plan.plugin.manifest.id;
    const advice = dialAdvice(source, spec.frequencyHz, plan.input);
    if (advice) this.notify(`${spec.pluginId}: ${advice}`);
    const tracks = track === undefined ? [...this.engines.keys()] : [track];
    const goesBack = fromSeconds < this.seconds && this.rewind.first < this.rewind.end;
    const decoders = tracks.map((one) => {
      const add = (engine: Engine): LoadedDecoder => this.addDecoder(engine, one, spec, owner, plan);
      return goesBack ? this.addInPast(one, fromSeconds, add) : add(this.engines[one]);
    });
    return Promise.all(decoders);
  }

  /** Makes a decoder of auto's the user's own. */
  adopt(decoder: LoadedDecoder): void {
    if (decoder.owner === 'auto') decoder.owner = 'user';
    this.emit('decoders');
  }

  /** Tells the user something that is no failure. */
  notify(text: string): void {
    this.emit('notice', text);
  }

  reportFault(text: string): void {
    this.emit('fault', text);
  }

  decodersChanged(): void {
    this.emit('decoders');
  }

  /** Closes the source and frees the rewind buffer. */
  async close(): Promise<void> {
    await this.source.close();
    this.rewind.release();
  }

  /** Resolves when the plugins that were unloaded have given their last events. */
  async unloaded(): Promise<void> {
    await Promise.all(this.leaving);
  }

  async unload(decoder: LoadedDecoder): Promise<void> {
    this.decoders.delete(decoder);
    this.keepPastForNeighbours();
    this.emit('decoders');
    const left = decoder
      .stop()
      .then(() => this.uncommitted.passed())
      .finally(() => this.leaving.delete(left));
    this.leaving.add(left);
    await left;
  }

  /** Tells the plugins of the dial. */
  showDial(state: DialState, levelDb: Float32Array): void {
    if (JSON.stringify(state) === JSON.stringify(this.dial?.state)) return;
    this.dial = { state, levelDb };
    for (const { instance } of this.decoders) instance.dialChanged(state);
  }

  /** Tells the plugins of the station. */
  showStation(station: Station): void {
    const { position } = this.source;
    this.station = { ...station, ...(position && { position, locator: locatorOf(position) }) };
    for (const { instance } of this.decoders) instance.stationChanged(this.station);
  }

  /** Moves a decoder's one channel. */
  tune(decoder: LoadedDecoder, frequencyHz: number): void {
    this.checkRunning();
    const { plan } = decoder.instance;
    if (isDemodulated(this.source, plan.input)) throw new UsageError(`${decoder.name} has no single frequency to tune`);
    const tunedHz = checkedFrequency(this.source, frequencyHz);
    // A preset can turn one channel into many, or many into one.
    const next = place(this.source, plan, tunedHz);
    const isReplaced = plan.searching || [plan, next].some(({ frequenciesHz }) => frequenciesHz.length > 1);
    const { corrects, ...spec } = decoder.spec;
    const staysOnSignal = corrects && collide(corrects, bandAt(tunedHz, plan.input));
    decoder.spec = { ...spec, frequencyHz: tunedHz, ...(staysOnSignal && { corrects }) };
    decoder.instance.dopplerHz = 0;
    if (isReplaced) decoder.instance.restart({ ...plan, ...next });
    else decoder.instance.tune(next.frequenciesHz[0], 0);
    this.adopt(decoder);
  }

  /** Changes some of a decoder's settings. */
  async set(decoder: LoadedDecoder, changes: GivenSettings, itsOwn = false): Promise<void> {
    const declared = decoder.instance.plan.plugin.manifest.settings;
    const given = [decoder.spec.settings ?? {}, changes].flatMap(Object.entries);
    const settings = Object.fromEntries(given.map(([typed, value]) => [findKey(declared, typed) ?? typed, value]));
    const spec = { ...decoder.spec, settings };
    const plan = await this.plan(spec);
    // What a plugin sets as it stops is still remembered.
    if (!itsOwn) this.checkRunning();
    if (!this.decoders.has(decoder)) return;
    decoder.spec = spec;
    if (this.stopping) return;
    const { input, frequenciesHz } = decoder.instance.plan;
    const sameInput = JSON.stringify(input) === JSON.stringify(plan.input);
    decoder.instance.configure(sameInput ? { ...plan, frequenciesHz } : plan, itsOwn);
    this.emit('decoders');
  }

  /** Starts a decoder afresh, with the catalog's present version of its plugin. */
  async reload(decoder: LoadedDecoder): Promise<void> {
    const declared = this.catalog.get(decoder.spec.pluginId).manifest.settings;
    // The new version may have dropped a setting.
    const kept = Object.entries(decoder.spec.settings ?? {}).filter(([key]) => findKey(declared, key));
    const spec = { ...decoder.spec, settings: Object.fromEntries(kept) };
    const plan = await this.plan(spec);
    this.checkRunning();
    if (!this.decoders.has(decoder)) return;
    decoder.spec = spec;
    decoder.instance.restart(plan);
    this.emit('decoders');
  }

  /** After the catalog has changed: reloads the plugins that were saved, and unloads those that have gone. */
  async followCatalog(): Promise<void> {
    for (const decoder of [...this.decoders]) {
      const plugin = this.catalog.plugins.get(decoder.spec.pluginId);
      if (plugin === decoder.instance.plan.plugin) continue;
      try {
        await (plugin ? this.reload(decoder) : this.unload(decoder));
        this.emit('notice', `${decoder.name} ${plugin ? 'was reloaded' : 'was unloaded: its plugin has gone'}`);
      } catch (error) {
        this.emit('notice', `${decoder.name} was not reloaded: ${causeOf(error)}`);
      }
    }
  }

  /** Takes over the time and the past of one that has stopped, on the same radio. Call it before loading decoders. */
  continueFrom(before: Pipeline): void {
    const { source, engine } = this;
    const { startMs = 0, rateHz } = source;
    const gapSeconds = Math.max(0, (startMs - (before.source.startMs ?? 0)) / 1000 - before.seconds);
    const blocks = Math.ceil((before.samples + gapSeconds * rateHz) / engine.channelizer.hop);
    engine.channelizer.skip(blocks);
    this.samples = blocks * engine.channelizer.hop;
    source.startMs = startMs - 1000 * this.seconds;
    this.rewind.takeOver(before.rewind);
    this.rewind.lose(this.samples - before.samples);
  }

  /** Runs until the source ends, the duration is over or `stop` is called. The plugins have stopped by then. */
  async run(): Promise<void> {
    for (const note of this.source.notes) this.emit('notice', `${this.source.name}: ${note}`);
    try {
      await this.pump();
    } finally {
      for (const attachment of this.attachments) await attachment.finish(!this.interrupted);
      this.stopping = true;
      for (const attachment of this.attachments) attachment.close();
      await Promise.all(this.replays);
      for (const engine of this.engines) await engine.finish();
      await Promise.all([...this.decoders].map((decoder) => decoder.stop()));
      await Promise.all([...this.leaving, this.granting, this.uncommitted.passed()]);
      this.tracker.finish();
    }
  }

  /** Multiplies the samples, as a radio's own gain would. */
  setGain(gainDb: number): void {
    this.gainDb = gainDb;
    for (const engine of this.engines) engine.channelizer.gain = 10 ** (gainDb / 20);
  }

  stop(): void {
    this.interrupted = true;
    this.stopping = true;
    for (const attachment of this.attachments) attachment.close();
    this.interrupt();
  }

  private async plan({ pluginId, frequencyHz, settings: given = {} }: DecoderSpec): Promise<Plan> {
    const plugin = this.catalog.get(pluginId);
    const { manifest } = plugin;
    const settings = resolveSettings(manifest.id, manifest.settings, given);
    const input = inputFrom(this.source, await inputFor(plugin, settings, this.source));
    return { plugin, settings, input, ...place(this.source, { plugin, settings, input }, frequencyHz) };
  }

  private grant(request: PluginRequest, decoder: LoadedDecoder): void {
    if (!this.decoders.has(decoder)) return;
    if (request.type === 'correct-clock') this.emit('correctClock', request.ppm);
    else if (request.type === 'dial') this.emit('turnDial', request.changes, decoder);
    else if (request.type === 'set') {
      const refused = (error: unknown): void =>
        void this.emit('notice', `${decoder.name} was not set: ${causeOf(error)}`);
      this.granting = this.granting.then(() => this.set(decoder, request.changes, true)).catch(refused);
    } else if (this.running) {
      this.emit('notice', `${decoder.name} has unloaded itself${request.reason && `: ${request.reason}`}`);
      this.unload(decoder);
    }
  }

  checkRunning(): void {
    if (this.stopping) throw new UsageError(`${this.source.name} has ended: play it again first`);
  }

  private addDecoder(engine: Engine, track: number, spec: DecoderSpec, owner: Owner, plan: Plan): LoadedDecoder {
    this.checkRunning();
    if (this.decoders.size >= MAX_DECODERS)
      throw new UsageError(`no more than ${MAX_DECODERS} plugins can run at once`);
    const decoder = new LoadedDecoder(this.around, engine, track, spec, owner, plan);
    this.decoders.add(decoder);
    this.keepPastForNeighbours();
    this.emit('decoders');
    return decoder;
  }

  private keepPastForNeighbours(): void {
    const { source, decoders, rewind } = this;
    const seconds = RECOVERY.values / (source.rateHz * floatsPerSample(source.kind));
    if ([...decoders].filter(({ instance }) => instance.sharesThread).length > 1)
      rewind.keep(this, clamp(seconds, RECOVERY.minSeconds, RECOVERY.maxSeconds));
    else if (!this.replaying) rewind.stopKeeping(this);
  }

  /** Decoders that go back in one turn of the event loop share a replay. Resolves when that has ended. */
  private replay(track: number, fromSeconds: number, begin: (engine: Engine) => MovableTap | undefined): Promise<void> {
    let gathered = this.gathering.get(track);
    if (!gathered) {
      const replay = new Replay(this.rewind, track, this.engines[track]);
      const joined: Promise<void> = setImmediate()
        .then(() => {
          this.gathering.delete(track);
          return replay.run(() => this.interrupted);
        })
        .finally(() => this.replays.delete(joined));
      gathered = { replay, joined };
      this.gathering.set(track, gathered);
      this.replays.add(joined);
    }
    gathered.replay.add(fromSeconds, begin);
    return gathered.joined;
  }

  private addInPast(
    track: number,
    fromSeconds: number,
    add: (engine: Engine) => LoadedDecoder,
  ): Promise<LoadedDecoder> {
    return new Promise((resolve, reject) =>
      this.replay(track, fromSeconds, (engine) => {
        try {
          const decoder = add(engine);
          resolve(decoder);
          return decoder.instance;
        } catch (error) {
          return void reject(error);
        }
      }),
    );
  }

  private async pump(): Promise<void> {
    const { source } = this;
    const width = floatsPerSample(source.kind);
    const maxSamples = Math.round((this.options.durationSeconds ?? Infinity) * source.rateHz);
    const chunks = source.chunks[Symbol.asyncIterator]();
    let turnMs = performance.now();
    while (!this.stopping && this.samples < maxSamples && !this.futile) {
      // A silent pipe must not keep `stop` waiting.
      const next = await new Promise<IteratorResult<Chunk>>((resolve, reject) => {
        this.interrupt = () => resolve({ done: true, value: undefined });
        chunks.next().then(resolve, reject);
      });
      if (next.done) return;
      if (isBreak(next.value)) await this.follow(next.value, maxSamples - this.samples);
      else {
        const end = Math.min(next.value[0].length, width * (maxSamples - this.samples));
        const step = width * Math.ceil(MAX_PIECE_SECONDS * source.rateHz);
        for (let at = 0; at < end && !this.stopping; at += step)
          await this.push(next.value.map((track) => track.subarray(at, Math.min(end, at + step))));
      }
      if (performance.now() - turnMs > TURN_MS) {
        await setImmediate();
        turnMs = performance.now();
      }
    }
  }

  /** Every plugin has failed for good. */
  get allAbandoned(): boolean {
    return (
      ![...this.attachments].some(({ loadsPlugins }) => loadsPlugins) &&
      this.decoders.size > 0 &&
      [...this.decoders].every(({ instance }) => instance.abandoned)
    );
  }

  /** No plugin is left, and nobody is there to load another. */
  private get futile(): boolean {
    return !this.source.paced && !this.options.watched && this.allAbandoned;
  }

  private async push(tracks: readonly RawSamples[]): Promise<void> {
    this.samples += tracks[0].length / floatsPerSample(this.source.kind);
    this.tracker.advanceTo(this.seconds);
    this.level.push(tracks[0]);
    this.emit('samples', tracks);
    this.rewind.push(tracks);
    for (const [track, engine] of this.engines.entries()) await engine.push(tracks[track]);
    const working = [...this.attachments].flatMap((attachment) => attachment.advance() ?? []);
    if (this.uncommitted.length > MAX_UNCOMMITTED) working.push(this.uncommitted.passed());
    // Where the source can wait, the same samples always give the same result.
    if (working.length + this.replays.size === 0 || (this.source.paced && !this.source.early?.())) return;
    await Promise.all(working);
    await Promise.all(this.replays);
  }

  private async follow(change: Break, maxLostSamples: number): Promise<void> {
    const { source } = this;
    const before = { ...source };
    const { centerHz = before.centerHz, modulation = before.modulation, timeMs, afresh } = change;
    const moved = centerHz !== before.centerHz || modulation !== before.modulation;
    // Before a fresh start, silence pushes out what the old runs have yet to hear.
    const lostSamples = Math.min(afresh ? this.engine.channelizer.size : (change.lostSamples ?? 0), maxLostSamples);
    const pastIsVoid = afresh || (moved && !soundsAlike(before, { modulation }));
    const cut = pastIsVoid || lostSamples > MAX_BRIDGED_SECONDS * source.rateHz;
    if (cut) {
      // Whoever turns a radio's dial should not wait for a look at where it was.
      for (const attachment of this.attachments) await attachment.finish(!source.paced);
      await Promise.all(this.replays);
    }
    this.samples += lostSamples;
    this.rewind.lose(lostSamples);
    for (const engine of lostSamples ? this.engines : []) await engine.lose(lostSamples);

    const startMs = timeMs === undefined ? undefined : Math.round(100 * (timeMs - 1000 * this.seconds)) / 100;
    const timed = startMs !== undefined && !(Math.abs(startMs - (before.startMs ?? Infinity)) < 1);
    if (timed) source.startMs = startMs;
    if (moved) this.move({ centerHz, modulation }, before);
    for (const { instance } of this.decoders) {
      if (afresh) instance.restart(instance.plan);
      else if (timed) instance.setClock(startMs);
    }
    if (afresh) this.tracker.clear();
    if (pastIsVoid) this.rewind.clear();
    if (cut) for (const attachment of this.attachments) attachment.reset();
    const told = {
      ...(moved && { centerHz, modulation }),
      ...(timed && { timeMs }),
      ...(lostSamples && { lostSamples }),
    };
    this.emit('break', { ...told, afresh });
    if (moved) this.emit('decoders');
  }

  private move(to: Pick<Source, 'centerHz' | 'modulation'>, before: Source): void {
    const { source } = this;
    Object.assign(source, to);
    for (const engine of this.engines) engine.channelizer.modulation = to.modulation;
    this.survey.reset();
    for (const decoder of [...this.decoders]) {
      const isLost = (): boolean => !decoder.instance.plan.frequenciesHz.every((hz) => covers(source, hz));
      // A decoder that auto has put on channels of its own must not go looking elsewhere.
      const notice =
        decoder.owner === 'auto' && source.kind === 'iq' && isLost() ? undefined : moveDecoder(decoder, source, before);
      if (notice) this.emit('notice', notice);
      if (decoder.owner === 'auto' && isLost()) this.unload(decoder);
    }
  }
}
