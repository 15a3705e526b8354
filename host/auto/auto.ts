import { EventEmitter } from 'node:events';
import type { Band } from '../../sdk/detection.ts';
import type { PluginEvent } from '../../sdk/events.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { causeOf, NotFound } from '../errors.ts';
import type { Attachment } from '../station/attachment.ts';
import { isDemodulated } from '../station/placement.ts';
import type { Order, Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { holds, middleOf, widened } from '../view/bands.ts';
import { dialForInput } from '../view/listening.ts';
import { ChannelWatch } from './channel-watch.ts';
import { Classifier } from './classifier.ts';
import { DecoderAllocator } from './decoder-allocator.ts';
import { DuplicateFilter } from './duplicate-filter.ts';
import { IdentifiedSignal } from './identified-signal.ts';
import { Identifier, type Scope } from './identifier.ts';
import { type Sighting, SignalHistory } from './signal-history.ts';
import { profilesOf } from './signal-profile.ts';
import { SignalSearch } from './signal-search.ts';
import type { Signal } from './signal-tracker.ts';
import { LOOK_SECONDS } from './turns.ts';

/** On a source that cannot wait, a round may take this share of the time until the next. */
const ROUND_SHARE = 0.6;
/** A wait of a look or two is usual when a band is first opened. */
const BEHIND_SECONDS = 10;
const FOCUS_HZ = 60;
/** For auto, longer than the longest wait between two turns, with the lead of a decoder. */
const KEPT_SECONDS = { auto: 120, search: 30 };
/** A scanner's short visits have nothing that is worth a look. */
const MIN_LOOK_SECONDS = 0.05;

export interface AutoOptions {
  cores?: number;
  /** By plugin. They overrule what its `detect` has found. */
  settings?: ReadonlyMap<string, GivenSettings>;
  /** Only the signal here is wanted. */
  focusHz?: number;
}

const attached = new WeakMap<Station, Auto>();

/** The station's auto, which attaches itself at the first call. It is off until it is turned on. */
export const autoOf = (station: Station): Auto => attached.get(station) ?? new Auto(station);

/**
 * Finds the signals of a station, and keeps a decoder on each that some plugin knows. It knows no mode itself.
 * While it is off, it does the same for the modes that were named with no frequency.
 */
export class Auto extends EventEmitter<{ found: [signal: IdentifiedSignal] }> implements Attachment {
  readonly classifier: Classifier;
  /** While it is on. */
  private options: AutoOptions | undefined;
  private watch: ChannelWatch | undefined;
  private readonly searches = new Map<Slot, SignalSearch>();
  /** One for each track, while anything is looked for. */
  private identifiers: Identifier[] = [];
  private history = new SignalHistory();
  private readonly allocator: DecoderAllocator;
  private readonly duplicates = new DuplicateFilter();
  private round: Promise<void> | undefined;
  private lookedSeconds = 0;
  private toldBehind = false;

  constructor(private readonly station: Station) {
    super();
    const auto = this;
    this.classifier = new Classifier(station);
    this.allocator = new DecoderAllocator(station, {
      get cores() {
        return auto.options?.cores;
      },
      settingsFor: (pluginId) => this.settingsFor(pluginId),
      searchOf: (slot) => this.searches.get(slot),
      started: (signal) => this.announce(signal),
    });
    attached.set(station, this);
    station.attachments.add(this);
    station.on('slots', () => this.followSlots());
    this.followSlots();
  }

  get isOn(): boolean {
    return this.options !== undefined;
  }

  get loadsPlugins(): boolean {
    return this.isOn;
  }

  get identified(): IdentifiedSignal[] {
    return this.identifiers.flatMap(({ identified }) => identified);
  }

  /** Those that are there now and that no plugin knows. */
  get unidentified(): Signal[] {
    return this.identifiers.flatMap(({ unidentified }) => unidentified);
  }

  /** All that it has seen since it was turned on. */
  get sightings(): Sighting[] {
    return this.isOn ? this.history.sightings(this.identified) : [];
  }

  /** For how long the signal that has waited longest for its turn has done so. */
  get behindSeconds(): number {
    const { station, round, lookedSeconds } = this;
    const since = this.identifiers.map(({ waitingSinceSeconds }) => waitingSinceSeconds);
    return Math.max(0, station.seconds - Math.min(...since, round ? lookedSeconds + LOOK_SECONDS : Infinity));
  }

  get behindWarning(): string | undefined {
    const seconds = Math.floor(this.behindSeconds);
    return seconds < BEHIND_SECONDS ? undefined : `auto is ${seconds} s behind in identifying signals`;
  }

  get memoryWarning(): string | undefined {
    return this.isOn ? this.allocator.memoryWarning : undefined;
  }

  /** Starts auto. Pass undefined to stop it and unload its decoders. */
  async turn(options: AutoOptions | undefined): Promise<void> {
    const { station } = this;
    if (!options === !this.options) return;
    if (options) station.checkRunning();
    this.options = options;
    this.watch?.close();
    this.watch =
      options &&
      new ChannelWatch(station, {
        includes: (band) => this.includes(band),
        settingsFor: (pluginId) => this.settingsFor(pluginId),
      });
    if (!options) this.stopLooking();
    station.emit('slots');
    await this.watch?.update(station.seconds);
    await station.unloaded();
  }

  /** Makes its decoder the user's own, which stays when the signal has gone. */
  async pin(id: number): Promise<void> {
    const signal = this.signal(id);
    signal.dismissed = false;
    if (!signal.slot) await this.allocator.allocate([signal]);
    if (!signal.slot) await this.allocator.start(signal);
    if (signal.slot) this.station.adopt(signal.slot);
  }

  /** Has the user's choice read it from its first second, in place of auto's or an earlier choice. */
  async correct(id: number, given: Order): Promise<void> {
    const signal = this.signal(id);
    const { station } = this;
    const { input } = station.catalog.get(given.pluginId).manifest;
    const ownHz = isDemodulated(station.source, input) ? undefined : Math.round(dialForInput(middleOf(signal), input));
    const corrects = { lowHz: Math.floor(signal.lowHz), highHz: Math.ceil(signal.highHz) };
    const order = { ...given, frequencyHz: given.frequencyHz ?? ownHz, corrects };
    const [slot] = await station.load(order, { track: signal.track, fromSeconds: signal.leadInSeconds });
    this.dismiss(id);
    Object.assign(signal, { slot, dismissed: false });
  }

  /** Stops its decoder, and starts none while the signal lasts. One that reads other signals too runs on. */
  dismiss(id: number): void {
    const signal = this.signal(id);
    const { slot } = signal;
    const isShared = slot && (slot.instance.plan.frequenciesHz.length > 1 || this.searches.has(slot));
    signal.dismissed = true;
    if (slot && slot.owner !== 'auto' && !isShared) this.station.unload(slot);
    this.allocator.release(signal);
  }

  advance(): Promise<void> | undefined {
    const { station } = this;
    this.tellIfBehind();
    if (this.round) return undefined;
    if (this.identifiers.length > 0)
      return station.seconds < this.lookedSeconds + LOOK_SECONDS ? undefined : this.startRound(false);
    if (!station.replaying && station.tape.stopKeeping(this)) this.classifier.rest();
    return undefined;
  }

  async finish(lastLook: boolean): Promise<void> {
    if (!lastLook) this.classifier.reset();
    await this.round;
    if (lastLook && this.identifiers.length > 0 && this.station.seconds > MIN_LOOK_SECONDS) await this.startRound(true);
  }

  /** Decoders stay on what the source still holds. */
  reset(): void {
    const { source, slots, seconds } = this.station;
    this.lookedSeconds = seconds;
    this.classifier.reset();
    this.watch?.reset();
    for (const identifier of this.identifiers) {
      identifier.reset();
      for (const signal of identifier.identified)
        if (source.kind !== 'iq' || !signal.slot || !slots.has(signal.slot)) identifier.end(signal);
    }
  }

  close(): void {
    this.classifier.close();
    for (const { tracker } of this.identifiers) tracker.close();
  }

  admits(event: PluginEvent, slot: Slot): boolean {
    if (this.identifiers.length === 0) return true;
    const search = this.searches.get(slot);
    const own = this.allocator.dedicated.get(slot);
    const signal = own ?? this.signalOf(event, slot);
    const isAutos = slot.owner === 'auto';
    // A watching decoder runs on where the user has dismissed or corrected a signal.
    if (isAutos && !own && signal?.slot !== slot) return false;
    const hasPrinted = (one: SignalSearch): boolean =>
      one.slot.order.pluginId === event.plugin &&
      one.slot.track === slot.track &&
      !!own &&
      one.hasPrinted(own, event.at);
    if (event.type === 'text' && [...this.searches.values()].some(hasPrinted)) return false;
    if (!this.duplicates.admits(event, slot, !!own) && (isAutos || search)) return false;
    search?.hear(event);
    signal?.hear(event);
    return true;
  }

  /** For a decoder that was not started for one signal. What a watching one reads becomes a signal here. */
  private signalOf(event: PluginEvent, slot: Slot): IdentifiedSignal | undefined {
    const identifier = this.identifiers[slot.track];
    const { identified, tracker } = identifier;
    if (!this.watch?.has(slot)) {
      const own = identified.filter((signal) => signal.slot === slot);
      return own.find(({ claim }) => holds(claim, event.frequencyHz)) ?? (own.length === 1 ? own[0] : undefined);
    }
    const result = this.watch.resultFor(slot, event);
    const known = identified.find((signal) => signal.isSameAs(result));
    if (known && !known.slot && !known.dismissed) known.slot = this.allocator.correctionOf(known) ?? slot;
    const isImage = (): boolean => result.request.profile.brief && tracker.wasImage(result, event.at);
    if (known || event.type === 'status' || isImage()) return known;
    const signal = new IdentifiedSignal(result, tracker.signals, event.at, true);
    signal.slot = this.allocator.correctionOf(signal) ?? slot;
    identified.push(signal);
    if (signal.slot === slot) this.announce(signal);
    return signal;
  }

  /** Once when it falls behind, and once when it has caught up. */
  private tellIfBehind(): void {
    const text = this.toldBehind ? this.behindSeconds === 0 && 'auto has caught up' : this.behindWarning;
    if (!text) return;
    this.toldBehind = !this.toldBehind;
    this.station.emit('notice', text);
  }

  private announce(signal: IdentifiedSignal): void {
    if (this.isOn) this.emit('found', signal);
    else this.station.emit('notice', `found ${signal.pluginId} at ${formatFrequency(signal.frequencyHz)}`);
  }

  private signal(id: number): IdentifiedSignal {
    const signal = this.identified.find((one) => one.id === id);
    if (!signal) throw new NotFound(`there is no signal ${id}`);
    return signal;
  }

  private includes(band: Band): boolean {
    const focusHz = this.options?.focusHz;
    return focusHz === undefined || holds(widened(band, FOCUS_HZ), focusHz);
  }

  private settingsFor(pluginId: string): Order['settings'] {
    const named = [...this.searches.keys()].find(({ order }) => order.pluginId === pluginId);
    return { ...this.options?.settings?.get(pluginId), ...named?.order.settings };
  }

  private followSlots(): void {
    const { station, searches } = this;
    const { source, slots, engines, tape } = station;
    if (!station.running) return;
    const needed = [...slots].filter((slot) => SignalSearch.isNeeded(source, slot));
    for (const slot of searches.keys()) if (!needed.includes(slot)) searches.delete(slot);
    for (const slot of needed) if (!searches.has(slot)) searches.set(slot, new SignalSearch(slot));
    if (!this.isOn && searches.size === 0) return void this.stopLooking();
    tape.keep(this, this.isOn ? KEPT_SECONDS.auto : KEPT_SECONDS.search);
    if (this.identifiers.length > 0) return;
    const release = (signal: IdentifiedSignal): void => this.allocator.release(signal);
    this.history = new SignalHistory();
    this.identifiers = engines.map(
      (_, track) => new Identifier(station, track, this.classifier, this.history, release),
    );
    this.lookedSeconds = station.seconds;
  }

  private stopLooking(): void {
    const identifiers = this.identifiers.splice(0);
    if (identifiers.length > 0) this.classifier.reset();
    for (const identifier of identifiers) {
      identifier.tracker.close();
      for (const signal of identifier.identified) identifier.end(signal);
    }
  }

  private scopeOf(track: number, nowSeconds: number): Scope {
    const { isOn, watch, station } = this;
    const searches = [...this.searches.values()].filter(({ slot }) => slot.track === track);
    const profiles = [...station.catalog.plugins.values()].flatMap((plugin) => {
      const search = searches.find(({ slot }) => slot.instance.plan.plugin === plugin);
      return search?.profiles ?? (isOn ? profilesOf(plugin) : []);
    });
    return {
      profiles,
      includes: (band) => this.includes(band),
      // With auto on, what a named decoder reads is still identified, so that it gets its label.
      isReadAlready: (request) => {
        const { profile, signal, about, fromSeconds, toSeconds } = request;
        const subject = signal ?? { ...about, startSeconds: fromSeconds, endSeconds: toSeconds };
        if (watch) return watch.reads(request);
        return searches.some((one) => one.slot.instance.plan.plugin === profile.plugin && one.reads(profile, subject));
      },
      crowded: watch?.crowded(nowSeconds) ?? [],
      measuresAll: isOn,
    };
  }

  private startRound(last: boolean): Promise<void> {
    const { station } = this;
    this.lookedSeconds = station.seconds;
    this.round = this.look(last)
      .catch((error) => {
        if (station.running) station.emit('fault', `looking for signals has failed: ${causeOf(error)}`);
      })
      .finally(() => {
        this.round = undefined;
      });
    return this.round;
  }

  private async look(last: boolean): Promise<void> {
    const { source, tape } = this.station;
    const nowSeconds = tape.endSeconds;
    const isHurried = source.paced && !last && !source.early?.();
    const allowedMs = isHurried ? (1000 * ROUND_SHARE * LOOK_SECONDS) / source.tracks : Infinity;
    for (const identifier of [...this.identifiers]) {
      const round = { nowSeconds, last, deadlineMs: performance.now() + allowedMs };
      await identifier.look(this.scopeOf(identifier.track, nowSeconds), round);
      if (this.isOn) continue;
      const sought = [...this.searches.keys()].map(({ order }) => order.pluginId);
      for (const signal of identifier.identified) if (!sought.includes(signal.pluginId)) identifier.end(signal);
    }
    await this.watch?.update(Math.max(tape.firstSeconds, nowSeconds - 2 * LOOK_SECONDS));
    await this.allocator.allocate(this.identified);
  }
}
