import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import { clamp } from '../../sdk/dsp/math.ts';
import { floatsPerSample } from '../../sdk/dsp/samples.ts';
import { UsageError } from '../../sdk/errors.ts';
import type { DialReading, DialState } from '../../sdk/harness/live-dial.ts';
import type { Wish } from '../../sdk/harness/run.ts';
import { findKey, type GivenSettings, resolveSettings } from '../../sdk/harness/setting-values.ts';
import { Engine } from '../engine/engine.ts';
import { LevelMeter } from '../engine/level.ts';
import { BandSpectrum } from '../engine/spectrum.ts';
import { causeOf } from '../errors.ts';
import { type Break, isBreak } from '../formats/stream.ts';
import { type Latecomer, Replay } from '../rewind/replay.ts';
import { Tape } from '../rewind/tape.ts';
import { type Catalog, inputFor } from '../runtime/catalog.ts';
import type { Plan } from '../runtime/instance.ts';
import { MAX_THREADS } from '../runtime/pool.ts';
import type { Chunk, Source } from '../sources/source.ts';
import { collide } from '../view/bands.ts';
import type { Attachment } from './attachment.ts';
import { bandAt } from './centering.ts';
import { EventQueue } from './event-queue.ts';
import { canWait, checkedFrequency, covers, isDemodulated, place, soundsAlike } from './placement.ts';
import { type Order, type Owner, Slot, type SlotSurroundings, type StationEvents } from './slot.ts';
import { makeRoom, moveSlot } from './steering.ts';

export interface StationOptions {
  /** Where pictures and sound are saved. */
  outFolder: string;
  /** Ends after this many seconds of samples. */
  durationSeconds?: number;
  /** A view draws the plugins' panels, and may load others later. */
  watched?: boolean;
  /** How much of the past is kept. Default: what its attachments ask for. */
  rewindSeconds?: number;
}

export interface Loading {
  /** Default: the user. */
  owner?: Owner;
  /** Its frequency may be one that a radio is not tuned to. */
  waiting?: boolean;
  /** Default: each. */
  track?: number;
  /** It first runs through the past from here, or from as far back as is kept. */
  fromSeconds?: number;
}

/** Threads are kept free for reloading and detecting. */
const MAX_SLOTS = MAX_THREADS / 2;
/** A file is read without waiting for anything, so timers and signals are given a turn this often. */
const TURN_MS = 20;
/** Attachments get their turn between pieces. */
const MOST_PIECE_SECONDS = 0.5;
/** After a longer gap, what came before is no longer worth going back to. */
const MOST_BRIDGED_SECONDS = 5; /** A source that can wait does so for a log that is this many events behind. */
const MAX_UNCOMMITTED = 5000;
/** The past that is kept for decoders in one thread, in case a fault ends it. A spin takes 5 s to be noticed. */
const RECOVERY = { values: 16e6, minSeconds: 15, maxSeconds: 300 };

/** One source and the plugins on it. Every view reads this state and sends these commands. */
export class Station extends EventEmitter<StationEvents> {
  readonly slots = new Set<Slot>();
  readonly level: LevelMeter;
  /** The first track's average since the start, to tell what was there when nothing decodes. */
  readonly survey: BandSpectrum;
  gainDb = 0;
  /** `stop` was called before the source ended. */
  interrupted = false;
  /** One for each track. */
  readonly engines: readonly Engine[];
  readonly tape: Tape;
  readonly attachments = new Set<Attachment>();
  /** Gets each event first. The event is emitted, in its order, once the promise has resolved. */
  commit: ((...event: StationEvents['event']) => Promise<void> | undefined) | undefined;
  private readonly uncommitted = new EventQueue();
  /** The listener's dial; undefined when nobody can listen or tune. */
  private dial: DialReading | undefined;
  /** Plugins' own changes of their settings, one after another. */
  private granting = Promise.resolve();
  private readonly leaving = new Set<Promise<void>>();
  private readonly replays = new Set<Promise<void>>();
  /** By track, the replays that have yet to start. */
  private readonly gathering = new Map<number, { replay: Replay; joined: Promise<void> }>();
  private readonly around: SlotSurroundings;
  private samples = 0;
  private stopping = false;
  private interrupt = (): void => {};

  constructor(
    readonly source: Source,
    readonly catalog: Catalog,
    private readonly options: StationOptions,
  ) {
    super();
    const { outFolder, watched = false } = options;
    this.around = {
      source,
      outFolder,
      watched,
      emit: this.emit.bind(this) as SlotSurroundings['emit'],
      emitEvent: (event, slot) =>
        this.uncommitted.add(this.commit?.(event, slot), () => this.emit('event', event, slot)),
      // A panel may show a message too.
      emitReport: (report, slot) => this.uncommitted.add(undefined, () => this.emit('report', report, slot)),
      dial: () => this.dial,
      grant: (wish, slot) => this.grant(wish, slot),
      admits: (event, slot) => [...this.attachments].every((attachment) => attachment.admits(event, slot)),
      replay: ({ track }, fromSeconds, begin) => this.replay(track, fromSeconds, begin),
      makeRoom: (slot, frequencyHz) => makeRoom(source, this.slots, slot, frequencyHz),
    };
    this.engines = Array.from({ length: source.tracks }, () => new Engine(source));
    this.tape = new Tape(source, options.rewindSeconds);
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

  async load(given: Order, { owner = 'user', waiting, track, fromSeconds = Infinity }: Loading = {}): Promise<Slot[]> {
    const { source } = this;
    const checked = given.frequencyHz !== undefined && canWait(source) && !waiting;
    const order = { ...given, ...(checked && { frequencyHz: checkedFrequency(source, given.frequencyHz as number) }) };
    const plan = await this.plan(order);
    order.pluginId = plan.plugin.manifest.id;
    const tracks = track === undefined ? [...this.engines.keys()] : [track];
    const goesBack = fromSeconds < this.seconds && this.tape.first < this.tape.end;
    const slots = tracks.map((one) => {
      const add = (engine: Engine): Slot => this.addSlot(engine, one, order, owner, plan);
      return goesBack ? this.addInPast(one, fromSeconds, add) : add(this.engines[one]);
    });
    return Promise.all(slots);
  }

  /** Makes a decoder of auto's the user's own. */
  adopt(slot: Slot): void {
    if (slot.owner === 'auto') slot.owner = 'user';
    this.emit('slots');
  }

  /** Resolves when the plugins that were unloaded have given their last events. */
  async unloaded(): Promise<void> {
    await Promise.all(this.leaving);
  }

  async unload(slot: Slot): Promise<void> {
    this.slots.delete(slot);
    this.keepPastForNeighbours();
    this.emit('slots');
    const left = slot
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
    for (const { instance } of this.slots) instance.dialChanged(state);
  }

  /** Moves a slot's one channel. */
  tune(slot: Slot, frequencyHz: number): void {
    this.checkRunning();
    const { plan } = slot.instance;
    if (isDemodulated(this.source, plan.input)) throw new UsageError(`${slot.name} has no single frequency to tune`);
    const tunedHz = checkedFrequency(this.source, frequencyHz);
    // A preset can turn one channel into many, or many into one.
    const next = place(this.source, plan.plugin.manifest, plan.input, tunedHz);
    const isReplaced = plan.searching || [plan, next].some(({ frequenciesHz }) => frequenciesHz.length > 1);
    const { corrects, ...order } = slot.order;
    const staysOnSignal = corrects && collide(corrects, bandAt(tunedHz, plan.input));
    slot.order = { ...order, frequencyHz: tunedHz, ...(staysOnSignal && { corrects }) };
    slot.instance.dopplerHz = 0;
    if (isReplaced) slot.instance.restart({ ...plan, ...next });
    else slot.instance.tune(next.frequenciesHz[0], 0);
    this.adopt(slot);
  }

  /** Changes some of a slot's settings. */
  async set(slot: Slot, changes: GivenSettings, itsOwn = false): Promise<void> {
    const declared = slot.instance.plan.plugin.manifest.settings;
    const given = [slot.order.settings ?? {}, changes].flatMap(Object.entries);
    const settings = Object.fromEntries(given.map(([typed, value]) => [findKey(declared, typed) ?? typed, value]));
    const order = { ...slot.order, settings };
    const plan = await this.plan(order);
    // What a plugin sets as it stops is still remembered.
    if (!itsOwn) this.checkRunning();
    if (!this.slots.has(slot)) return;
    slot.order = order;
    if (this.stopping) return;
    const { input, frequenciesHz } = slot.instance.plan;
    const sameInput = JSON.stringify(input) === JSON.stringify(plan.input);
    slot.instance.configure(sameInput ? { ...plan, frequenciesHz } : plan, itsOwn);
    this.emit('slots');
  }

  /** Starts a slot afresh, with the catalog's present version of its plugin. */
  async reload(slot: Slot): Promise<void> {
    const declared = this.catalog.get(slot.order.pluginId).manifest.settings;
    // The new version may have dropped a setting.
    const kept = Object.entries(slot.order.settings ?? {}).filter(([key]) => findKey(declared, key));
    const order = { ...slot.order, settings: Object.fromEntries(kept) };
    const plan = await this.plan(order);
    this.checkRunning();
    if (!this.slots.has(slot)) return;
    slot.order = order;
    slot.instance.restart(plan);
    this.emit('slots');
  }

  /** After the catalog has changed: reloads the plugins that were saved, and unloads those that have gone. */
  async followCatalog(): Promise<void> {
    for (const slot of [...this.slots]) {
      const plugin = this.catalog.plugins.get(slot.order.pluginId);
      if (plugin === slot.instance.plan.plugin) continue;
      try {
        await (plugin ? this.reload(slot) : this.unload(slot));
        this.emit('notice', `${slot.name} ${plugin ? 'was reloaded' : 'was unloaded: its plugin has gone'}`);
      } catch (error) {
        this.emit('notice', `${slot.name} was not reloaded: ${causeOf(error)}`);
      }
    }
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
      await Promise.all([...this.slots].map((slot) => slot.stop()));
      await Promise.all([...this.leaving, this.granting, this.uncommitted.passed()]);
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

  private async plan({ pluginId, frequencyHz, settings: given = {} }: Order): Promise<Plan> {
    const plugin = this.catalog.get(pluginId);
    const { manifest } = plugin;
    const settings = resolveSettings(manifest.id, manifest.settings, given);
    const input = await inputFor(plugin, settings, this.source);
    return { plugin, settings, input, ...place(this.source, manifest, input, frequencyHz) };
  }

  private grant(wish: Wish, slot: Slot): void {
    if (!this.slots.has(slot)) return;
    if (wish.type === 'correct-clock') this.emit('correctClock', wish.ppm);
    else if (wish.type === 'dial') this.emit('turnDial', wish.changes, slot);
    else if (wish.type === 'set') {
      const refused = (error: unknown): void => void this.emit('notice', `${slot.name} was not set: ${causeOf(error)}`);
      this.granting = this.granting.then(() => this.set(slot, wish.changes, true)).catch(refused);
    } else if (this.running) {
      this.emit('notice', `${slot.name} has unloaded itself${wish.reason && `: ${wish.reason}`}`);
      this.unload(slot);
    }
  }

  checkRunning(): void {
    if (this.stopping) throw new UsageError(`${this.source.name} has ended: play it again first`);
  }

  private addSlot(engine: Engine, track: number, order: Order, owner: Owner, plan: Plan): Slot {
    this.checkRunning();
    if (this.slots.size >= MAX_SLOTS) throw new UsageError(`no more than ${MAX_SLOTS} plugins can run at once`);
    const slot = new Slot(this.around, engine, track, order, owner, plan);
    this.slots.add(slot);
    this.keepPastForNeighbours();
    this.emit('slots');
    return slot;
  }

  private keepPastForNeighbours(): void {
    const { source, slots, tape } = this;
    const seconds = RECOVERY.values / (source.rateHz * floatsPerSample(source.kind));
    if ([...slots].filter(({ instance }) => instance.sharesThread).length > 1)
      tape.keep(this, clamp(seconds, RECOVERY.minSeconds, RECOVERY.maxSeconds));
    else if (!this.replaying) tape.stopKeeping(this);
  }

  /** Those that go back in one turn of the event loop share a replay. Resolves when that has ended. */
  private replay(track: number, fromSeconds: number, begin: (engine: Engine) => Latecomer | undefined): Promise<void> {
    let gathered = this.gathering.get(track);
    if (!gathered) {
      const replay = new Replay(this.tape, track, this.engines[track]);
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

  private addInPast(track: number, fromSeconds: number, add: (engine: Engine) => Slot): Promise<Slot> {
    return new Promise((resolve, reject) =>
      this.replay(track, fromSeconds, (engine) => {
        try {
          const slot = add(engine);
          resolve(slot);
          return slot.instance;
        } catch (error) {
          return void reject(error);
        }
      }),
    );
  }

  private async pump(): Promise<void> {
    const { source } = this;
    const width = floatsPerSample(source.kind);
    const mostSamples = Math.round((this.options.durationSeconds ?? Infinity) * source.rateHz);
    const chunks = source.chunks[Symbol.asyncIterator]();
    let turnMs = performance.now();
    while (!this.stopping && this.samples < mostSamples && !this.futile) {
      // A silent pipe must not keep `stop` waiting.
      const next = await new Promise<IteratorResult<Chunk>>((resolve, reject) => {
        this.interrupt = () => resolve({ done: true, value: undefined });
        chunks.next().then(resolve, reject);
      });
      if (next.done) return;
      if (isBreak(next.value)) await this.follow(next.value, mostSamples - this.samples);
      else {
        const end = Math.min(next.value[0].length, width * (mostSamples - this.samples));
        const step = width * Math.ceil(MOST_PIECE_SECONDS * source.rateHz);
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
      this.slots.size > 0 &&
      [...this.slots].every(({ instance }) => instance.abandoned)
    );
  }

  /** No plugin is left, and nobody is there to load another. */
  private get futile(): boolean {
    return !this.source.paced && !this.options.watched && this.allAbandoned;
  }

  private async push(tracks: readonly RawSamples[]): Promise<void> {
    this.samples += tracks[0].length / floatsPerSample(this.source.kind);
    this.level.push(tracks[0]);
    this.emit('samples', tracks);
    this.tape.push(tracks);
    for (const [track, engine] of this.engines.entries()) await engine.push(tracks[track]);
    const working = [...this.attachments].flatMap((attachment) => attachment.advance() ?? []);
    if (this.uncommitted.length > MAX_UNCOMMITTED) working.push(this.uncommitted.passed());
    // Where the source can wait, the same samples always give the same result.
    if (working.length + this.replays.size === 0 || (this.source.paced && !this.source.early?.())) return;
    await Promise.all(working);
    await Promise.all(this.replays);
  }

  private async follow(change: Break, mostLostSamples: number): Promise<void> {
    const { source } = this;
    const before = { ...source };
    const { centerHz = before.centerHz, modulation = before.modulation, timeMs, afresh } = change;
    const moved = centerHz !== before.centerHz || modulation !== before.modulation;
    // Before a fresh start, silence pushes out what the old runs have yet to hear.
    const lostSamples = Math.min(afresh ? this.engine.channelizer.size : (change.lostSamples ?? 0), mostLostSamples);
    const cut =
      afresh || (moved && !soundsAlike(before, { modulation })) || lostSamples > MOST_BRIDGED_SECONDS * source.rateHz;
    if (cut) {
      // Whoever turns a radio's dial should not wait for a look at where it was.
      for (const attachment of this.attachments) await attachment.finish(!source.paced);
      await Promise.all(this.replays);
    }
    this.samples += lostSamples;
    this.tape.lose(lostSamples);
    for (const engine of lostSamples ? this.engines : []) await engine.lose(lostSamples);

    const startMs = timeMs === undefined ? undefined : Math.round(100 * (timeMs - 1000 * this.seconds)) / 100;
    const timed = startMs !== undefined && !(Math.abs(startMs - (before.startMs ?? Infinity)) < 1);
    if (timed) source.startMs = startMs;
    if (moved) this.move({ centerHz, modulation }, before);
    for (const { instance } of this.slots) {
      if (afresh) instance.restart(instance.plan);
      else if (timed) instance.setClock(startMs);
    }
    if (cut) {
      // The past has nothing to do with what comes now.
      this.tape.clear();
      for (const attachment of this.attachments) attachment.reset();
    }
    const told = {
      ...(moved && { centerHz, modulation }),
      ...(timed && { timeMs }),
      ...(lostSamples && { lostSamples }),
    };
    this.emit('break', { ...told, afresh });
    if (moved) this.emit('slots');
  }

  private move(to: Pick<Source, 'centerHz' | 'modulation'>, before: Source): void {
    const { source } = this;
    Object.assign(source, to);
    for (const engine of this.engines) engine.channelizer.modulation = to.modulation;
    this.survey.reset();
    for (const slot of [...this.slots]) {
      const isLost = (): boolean => !slot.instance.plan.frequenciesHz.every((hz) => covers(source, hz));
      // A decoder that auto has put on channels of its own must not go looking elsewhere.
      const notice =
        slot.owner === 'auto' && source.kind === 'iq' && isLost() ? undefined : moveSlot(slot, source, before);
      if (notice) this.emit('notice', notice);
      if (slot.owner === 'auto' && isLost()) this.unload(slot);
    }
  }
}
