import { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import { floatsPerSample } from '../../sdk/dsp/samples.ts';
import { UsageError } from '../../sdk/errors.ts';
import { findKey, type GivenSettings, resolveSettings } from '../../sdk/harness/setting-values.ts';
import { Engine } from '../engine/engine.ts';
import { LevelMeter } from '../engine/level.ts';
import { BandSpectrum } from '../engine/spectrum.ts';
import { causeOf } from '../errors.ts';
import { type Break, isBreak } from '../formats/stream.ts';
import { type Catalog, inputFor } from '../runtime/catalog.ts';
import type { Plan } from '../runtime/instance.ts';
import { MAX_THREADS } from '../runtime/pool.ts';
import type { Chunk, Source } from '../sources/source.ts';
import { canWait, checkedFrequency, covers, homeFrequency, isDemodulated, place } from './placement.ts';
import { type Lane, Search, type SearchOwner } from './search.ts';
import { Seeker } from './seeker.ts';
import { type Order, Slot, type StationEvents } from './slot.ts';
import { makeRoom, moveSlot } from './steering.ts';

export interface StationOptions {
  /** Where pictures and sound are saved. */
  outFolder: string;
  /** Ends after this many seconds of samples. */
  durationSeconds?: number;
  /** A view draws the plugins' panels, and may load others later. */
  watched?: boolean;
}

/** Threads are kept free for reloading and detecting. */
const MAX_SLOTS = MAX_THREADS / 2;
/** A file is read without waiting for anything, so timers and signals are given a turn this often. */
const TURN_MS = 20;

/** One source and the plugins on it. Every view reads this state and sends these commands. */
export class Station extends EventEmitter<StationEvents> {
  readonly slots = new Set<Slot>();
  readonly level: LevelMeter;
  /** The first track's average since the start, to tell what was there when nothing decodes. */
  readonly survey: BandSpectrum;
  gainDb = 0;
  /** `stop` was called before the source ended. */
  interrupted = false;
  /** One for each track, and then any that began in the past for a seeker's finds. */
  private lanes: Lane[];
  private searches: Search[] = [];
  private readonly around: SearchOwner;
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
      emit: this.emit.bind(this) as SearchOwner['emit'],
      makeRoom: (slot, frequencyHz) => makeRoom(source, this.slots, slot, frequencyHz),
      isRunning: (slot) => this.slots.has(slot) && !this.stopping,
      plan: (order) => this.plan(order),
      addSlot: (lane, order, plan) => this.addSlot(lane, order, plan),
      addLane: (lane) => this.lanes.push(lane),
    };
    this.lanes = Array.from({ length: source.tracks }, (_, track) => ({ engine: new Engine(source), track }));
    this.level = new LevelMeter(source);
    this.survey = new BandSpectrum(this.engine.channelizer, 4);
    this.engine.taps.add(this.survey);
    source.radio?.onNotice((text) => this.emit('notice', text));
  }

  /** The first track's. */
  get engine(): Engine {
    return this.lanes[0].engine;
  }

  /** How much of the source has been taken in. */
  get seconds(): number {
    return this.samples / this.source.rateHz;
  }

  /** Loads a plugin on each track. With `waiting`, its frequency may be one that a radio is not tuned to. */
  async load(given: Order, { waiting = false } = {}): Promise<Slot[]> {
    const { source } = this;
    const checked = given.frequencyHz !== undefined && canWait(source) && !waiting;
    const order = { ...given, ...(checked && { frequencyHz: checkedFrequency(source, given.frequencyHz as number) }) };
    const plan = await this.plan(order);
    order.pluginId = plan.plugin.manifest.id;
    const slots = this.lanes.slice(0, source.tracks).map((lane) => this.addSlot(lane, order, plan));
    for (const slot of slots) this.seek(slot);
    return slots;
  }

  async unload(slot: Slot): Promise<void> {
    this.slots.delete(slot);
    this.emit('slots');
    await slot.stop();
    this.lanes = this.lanes.filter(({ engine }, at) => at < this.source.tracks || engine.taps.size > 0);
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
    slot.order = { ...slot.order, frequencyHz: tunedHz, found: undefined };
    slot.instance.dopplerHz = 0;
    if (isReplaced) slot.instance.restart({ ...plan, ...next });
    else slot.instance.tune(next.frequenciesHz[0], 0);
    this.emit('slots');
  }

  /** Changes some of a slot's settings. */
  async set(slot: Slot, changes: GivenSettings): Promise<void> {
    const declared = slot.instance.plan.plugin.manifest.settings;
    const given = [slot.order.settings ?? {}, changes].flatMap(Object.entries);
    const settings = Object.fromEntries(given.map(([typed, value]) => [findKey(declared, typed) ?? typed, value]));
    const order = { ...slot.order, settings };
    const plan = await this.plan(order);
    this.checkRunning();
    if (!this.slots.has(slot)) return;
    slot.order = order;
    const { input, frequenciesHz } = slot.instance.plan;
    const sameInput = JSON.stringify(input) === JSON.stringify(plan.input);
    slot.instance.configure(sameInput ? { ...plan, frequenciesHz } : plan);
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
      for (const search of this.searches) if (!search.over) await search.look();
      this.stopping = true;
      for (const { engine } of this.lanes) await engine.finish();
      await Promise.all([...this.slots].map((slot) => slot.stop()));
    }
  }

  /** Multiplies the samples, as a radio's own gain would. */
  setGain(gainDb: number): void {
    this.gainDb = gainDb;
    for (const { engine } of this.lanes) engine.channelizer.gain = 10 ** (gainDb / 20);
  }

  stop(): void {
    this.interrupted = true;
    this.stopping = true;
    this.interrupt();
  }

  private async plan({ pluginId, frequencyHz, settings: given = {} }: Order): Promise<Plan> {
    const plugin = this.catalog.get(pluginId);
    const { manifest } = plugin;
    const settings = resolveSettings(manifest.id, manifest.settings, given);
    const input = await inputFor(plugin, settings);
    return { plugin, settings, input, ...place(this.source, manifest, input, frequencyHz) };
  }

  private seek(slot: Slot): void {
    const { source } = this;
    const { plan } = slot.instance;
    // A radio is asked for a plugin's own frequency and no more; a recording may hold its signal anywhere.
    const settled = source.paced && homeFrequency(source, plan.plugin.manifest) !== undefined;
    if (settled || !Seeker.isNeeded(source, plan)) return;
    this.searches.push(new Search(this.around, slot, this.lanes[slot.track].engine, this.seconds));
  }

  private checkRunning(): void {
    if (this.stopping) throw new UsageError(`${this.source.name} has ended: play it again first`);
  }

  private addSlot({ engine, track }: Lane, order: Order, plan: Plan): Slot {
    this.checkRunning();
    if (this.slots.size >= MAX_SLOTS) throw new UsageError(`no more than ${MAX_SLOTS} plugins can run at once`);
    const slot = new Slot(this.around, engine, track, order, plan);
    this.slots.add(slot);
    this.emit('slots');
    return slot;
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
        const count = Math.min(next.value[0].length / width, mostSamples - this.samples);
        this.samples += count;
        await this.push(next.value.map((track) => track.subarray(0, count * width)));
      }
      if (performance.now() - turnMs > TURN_MS) {
        await setImmediate();
        turnMs = performance.now();
      }
    }
  }

  /** Every plugin has failed for good. */
  get allAbandoned(): boolean {
    return this.slots.size > 0 && [...this.slots].every(({ instance }) => instance.abandoned);
  }

  /** No plugin is left, and nobody is there to load another. */
  private get futile(): boolean {
    return !this.source.paced && !this.options.watched && this.allAbandoned;
  }

  private async push(tracks: readonly RawSamples[]): Promise<void> {
    this.level.push(tracks[0]);
    this.emit('samples', tracks);
    this.searches = this.searches.filter(({ over }) => !over);
    const due = this.searches.filter((search) => search.push(tracks));
    for (const { engine, track } of [...this.lanes]) await engine.push(tracks[track]);
    for (const search of due) {
      const looked = search.look();
      if (!this.source.paced || this.source.early?.()) await looked;
    }
  }

  private async follow(change: Break, mostLostSamples: number): Promise<void> {
    const { source } = this;
    const before = { ...source };
    const { centerHz = before.centerHz, modulation = before.modulation, timeMs, afresh } = change;
    const moved = centerHz !== before.centerHz || modulation !== before.modulation;
    // Before a fresh start, silence pushes out what the old runs have yet to hear.
    const lostSamples = Math.min(afresh ? this.engine.channelizer.size : (change.lostSamples ?? 0), mostLostSamples);
    const seeking = new Set<Slot>();
    for (const search of moved || lostSamples ? this.searches.splice(0) : []) {
      if (!search.over && (await search.interrupt())) seeking.add(search.slot);
    }
    this.samples += lostSamples;
    for (const { engine } of lostSamples ? this.lanes : []) await engine.lose(lostSamples);

    const startMs = timeMs === undefined ? undefined : Math.round(100 * (timeMs - 1000 * this.seconds)) / 100;
    const timed = startMs !== undefined && !(Math.abs(startMs - (before.startMs ?? Infinity)) < 1);
    if (timed) source.startMs = startMs;
    if (moved) for (const slot of this.move({ centerHz, modulation }, before)) seeking.add(slot);
    for (const { instance } of this.slots) {
      if (afresh) instance.restart(instance.plan);
      else if (timed) instance.setClock(startMs);
    }
    for (const slot of seeking) this.seek(slot);
    const told = {
      ...(moved && { centerHz, modulation }),
      ...(timed && { timeMs }),
      ...(lostSamples && { lostSamples }),
    };
    this.emit('break', { ...told, afresh });
    if (moved) this.emit('slots');
  }

  /** Gives the slots that have to look for their signal anew. */
  private move(to: Pick<Source, 'centerHz' | 'modulation'>, before: Source): Slot[] {
    const { source } = this;
    Object.assign(source, to);
    for (const { engine } of this.lanes) engine.channelizer.modulation = to.modulation;
    this.survey.reset();
    for (const slot of [...this.slots]) {
      const notice = moveSlot(slot, source, before);
      if (notice) this.emit('notice', notice);
      if (slot.order.found && !covers(source, slot.instance.plan.frequenciesHz[0])) this.unload(slot);
    }
    const slots = [...this.slots];
    const isFound = ({ order }: Slot): boolean =>
      slots.some((other) => other.order.found && other.order.pluginId === order.pluginId);
    return slots.filter((slot) => slot.order.frequencyHz === undefined && !slot.heard && !isFound(slot));
  }
}
