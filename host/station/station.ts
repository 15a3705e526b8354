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
import { type Catalog, inputFor } from '../runtime/catalog.ts';
import type { Plan } from '../runtime/instance.ts';
import { MAX_THREADS } from '../runtime/pool.ts';
import type { Source } from '../sources/source.ts';
import { checkedFrequency, homeFrequency, isTunable, place } from './placement.ts';
import { type Lane, Search, type SearchOwner } from './search.ts';
import { Seeker } from './seeker.ts';
import { type Order, Slot, type StationEvents } from './slot.ts';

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
      isRunning: (slot) => this.slots.has(slot) && !this.stopping,
      plan: (order) => this.plan(order),
      addSlot: (lane, order, plan) => this.addSlot(lane, order, plan),
      addLane: (lane) => this.lanes.push(lane),
    };
    this.lanes = Array.from({ length: source.tracks }, (_, track) => ({ engine: new Engine(source), track }));
    this.level = new LevelMeter(source);
    this.survey = new BandSpectrum(this.engine.channelizer, 4);
    this.engine.taps.add(this.survey);
  }

  /** The first track's. */
  get engine(): Engine {
    return this.lanes[0].engine;
  }

  /** How much of the source has been taken in. */
  get seconds(): number {
    return this.samples / this.source.rateHz;
  }

  /** Loads a plugin on each track. */
  async load(given: Order): Promise<Slot[]> {
    const { source } = this;
    const plan = await this.plan(given);
    const order = { ...given, pluginId: plan.plugin.manifest.id };
    // A radio is asked for a plugin's own frequency and no more; a recording may hold its signal anywhere.
    const settled = source.paced && homeFrequency(source, plan.plugin.manifest) !== undefined;
    return this.lanes.slice(0, source.tracks).map((lane) => {
      const slot = this.addSlot(lane, order, plan);
      if (!settled && Seeker.isNeeded(source, plan)) {
        this.searches.push(new Search(this.around, slot, lane.engine, this.seconds));
      }
      return slot;
    });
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
    if (!isTunable(this.source, plan)) {
      throw new UsageError(`${slot.name} has no single frequency to tune`);
    }
    const tunedHz = checkedFrequency(this.source, frequencyHz);
    slot.order = { ...slot.order, frequencyHz: tunedHz, found: undefined };
    if (plan.searching) slot.instance.restart({ ...plan, frequenciesHz: [tunedHz], searching: false });
    else slot.instance.tune(tunedHz, 0);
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
      const next = await new Promise<IteratorResult<readonly RawSamples[]>>((resolve, reject) => {
        this.interrupt = () => resolve({ done: true, value: undefined });
        chunks.next().then(resolve, reject);
      });
      if (next.done) return;
      const count = Math.min(next.value[0].length / width, mostSamples - this.samples);
      this.samples += count;
      await this.push(next.value.map((track) => track.subarray(0, count * width)));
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
    this.searches = this.searches.filter(({ over }) => !over);
    const due = this.searches.filter((search) => search.push(tracks));
    for (const { engine, track } of [...this.lanes]) await engine.push(tracks[track]);
    for (const search of due) {
      const looked = search.look();
      if (!this.source.paced) await looked;
    }
  }
}
