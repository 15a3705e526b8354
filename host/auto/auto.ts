import { EventEmitter } from 'node:events';
import type { Band } from '../../sdk/detection.ts';
import type { PluginEvent } from '../../sdk/events.ts';
import type { GivenSettings } from '../../sdk/harness/setting-values.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { causeOf, NotFound } from '../common/errors.ts';
import { holds, middleOf, widened } from '../common/view/bands.ts';
import { dialForInput } from '../common/view/listening.ts';
import type { Attachment } from '../engine/pipeline/attachment.ts';
import type { DecoderSpec, LoadedDecoder } from '../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import { isDemodulated } from '../engine/sources/placement.ts';
import { ChannelWatch } from './channel-watch.ts';
import { Classifier } from './classifier.ts';
import { DecoderAllocator } from './decoder-allocator.ts';
import { DuplicateFilter } from './duplicate-filter.ts';
import { IdentifiedSignal } from './identified-signal.ts';
import { Identifier, type Scope } from './identifier.ts';
import type { Signal } from './signal.ts';
import { type Sighting, SignalHistory } from './signal-history.ts';
import { profilesOf } from './signal-profile.ts';
import { SignalSearch } from './signal-search.ts';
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
  /** Settings by plugin, which overrule what its `detect` has found. */
  settings?: ReadonlyMap<string, GivenSettings>;
  /** Only the signal here is wanted. */
  focusHz?: number;
}

const attached = new WeakMap<Pipeline, Auto>();

/** The pipeline's auto, which attaches itself at the first call. It is off until it is turned on. */
export const autoOf = (pipeline: Pipeline): Auto => attached.get(pipeline) ?? new Auto(pipeline);

/**
 * Finds the signals of a pipeline, and keeps a decoder on each that some plugin knows. It knows no mode itself.
 * While it is off, it does the same for the modes that were named with no frequency.
 */
export class Auto extends EventEmitter<{ found: [signal: IdentifiedSignal] }> implements Attachment {
  readonly classifier: Classifier;
  /** Undefined while auto is off. */
  private options: AutoOptions | undefined;
  private watch: ChannelWatch | undefined;
  private readonly searches = new Map<LoadedDecoder, SignalSearch>();
  /** There is one for each track, while anything is looked for. */
  private identifiers: Identifier[] = [];
  private history = new SignalHistory();
  private readonly allocator: DecoderAllocator;
  private readonly duplicates = new DuplicateFilter();
  private round: Promise<void> | undefined;
  private lookedSeconds = 0;
  private toldBehind = false;

  constructor(private readonly pipeline: Pipeline) {
    super();
    const auto = this;
    this.classifier = new Classifier(pipeline);
    this.allocator = new DecoderAllocator(pipeline, {
      get cores() {
        return auto.options?.cores;
      },
      settingsFor: (pluginId) => this.settingsFor(pluginId),
      searchOf: (decoder) => this.searches.get(decoder),
      started: (signal) => this.announce(signal),
    });
    attached.set(pipeline, this);
    pipeline.attachments.add(this);
    pipeline.on('decoders', () => this.followDecoders());
    this.followDecoders();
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

  /** The signals that are there now and that no plugin knows. */
  get unidentified(): Signal[] {
    return this.identifiers.flatMap(({ unidentified }) => unidentified);
  }

  /** Every signal that auto has seen since it was turned on. */
  get sightings(): Sighting[] {
    return this.isOn ? this.history.sightings(this.identified) : [];
  }

  /** For how long the signal that has waited longest for its turn has done so. */
  get behindSeconds(): number {
    const { pipeline, round, lookedSeconds } = this;
    const since = this.identifiers.map(({ waitingSinceSeconds }) => waitingSinceSeconds);
    return Math.max(0, pipeline.seconds - Math.min(...since, round ? lookedSeconds + LOOK_SECONDS : Infinity));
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
    const { pipeline } = this;
    if (!options === !this.options) return;
    if (options) pipeline.checkRunning();
    this.options = options;
    this.watch?.close();
    this.watch =
      options &&
      new ChannelWatch(pipeline, {
        includes: (band) => this.includes(band),
        settingsFor: (pluginId) => this.settingsFor(pluginId),
      });
    if (!options) this.stopLooking();
    pipeline.decodersChanged();
    await this.watch?.update(pipeline.seconds);
    await pipeline.unloaded();
  }

  /** Makes its decoder the user's own, which stays when the signal has gone. */
  async pin(id: number): Promise<void> {
    const signal = this.signal(id);
    signal.dismissed = false;
    if (!signal.decoder) await this.allocator.allocate([signal]);
    if (!signal.decoder) await this.allocator.start(signal);
    if (signal.decoder) this.pipeline.adopt(signal.decoder);
  }

  /** Has the user's choice read it from its first second, in place of auto's or an earlier choice. */
  async correct(id: number, given: DecoderSpec): Promise<void> {
    const signal = this.signal(id);
    const { pipeline } = this;
    const { input } = pipeline.catalog.get(given.pluginId).manifest;
    const ownHz = isDemodulated(pipeline.source, input) ? undefined : Math.round(dialForInput(middleOf(signal), input));
    const corrects = { lowHz: Math.floor(signal.lowHz), highHz: Math.ceil(signal.highHz) };
    const spec = { ...given, frequencyHz: given.frequencyHz ?? ownHz, corrects };
    const [decoder] = await pipeline.load(spec, { track: signal.track, fromSeconds: signal.leadInSeconds });
    this.dismiss(id);
    Object.assign(signal, { decoder, dismissed: false });
  }

  /** Stops its decoder, and starts none while the signal lasts. One that reads other signals too runs on. */
  dismiss(id: number): void {
    const signal = this.signal(id);
    const { decoder } = signal;
    const isShared = decoder && (decoder.instance.plan.frequenciesHz.length > 1 || this.searches.has(decoder));
    signal.dismissed = true;
    if (decoder && decoder.owner !== 'auto' && !isShared) this.pipeline.unload(decoder);
    this.allocator.release(signal);
  }

  advance(): Promise<void> | undefined {
    const { pipeline } = this;
    this.tellIfBehind();
    if (this.round) return undefined;
    if (this.identifiers.length > 0)
      return pipeline.seconds < this.lookedSeconds + LOOK_SECONDS ? undefined : this.startRound(false);
    if (!pipeline.replaying && pipeline.rewind.stopKeeping(this)) this.classifier.rest();
    return undefined;
  }

  async finish(lastLook: boolean): Promise<void> {
    if (!lastLook) this.classifier.reset();
    await this.round;
    if (lastLook && this.identifiers.length > 0 && this.pipeline.seconds > MIN_LOOK_SECONDS)
      await this.startRound(true);
  }

  /** Decoders stay on what the source still holds. */
  reset(): void {
    const { source, decoders, seconds } = this.pipeline;
    this.lookedSeconds = seconds;
    this.classifier.reset();
    this.watch?.reset();
    for (const identifier of this.identifiers) {
      identifier.reset();
      for (const signal of identifier.identified)
        if (source.kind !== 'iq' || !signal.decoder || !decoders.has(signal.decoder)) identifier.end(signal);
    }
  }

  close(): void {
    this.classifier.close();
    for (const { tracker } of this.identifiers) tracker.close();
  }

  admits(event: PluginEvent, decoder: LoadedDecoder): boolean {
    if (this.identifiers.length === 0) return true;
    const search = this.searches.get(decoder);
    const own = this.allocator.dedicated.get(decoder);
    const signal = own ?? this.signalOf(event, decoder);
    const isAutos = decoder.owner === 'auto';
    // A watching decoder runs on where the user has dismissed or corrected a signal.
    if (isAutos && !own && signal?.decoder !== decoder) return false;
    const hasPrinted = (one: SignalSearch): boolean =>
      one.decoder.spec.pluginId === event.plugin &&
      one.decoder.track === decoder.track &&
      !!own &&
      one.hasPrinted(own, event.at);
    if (event.type === 'text' && [...this.searches.values()].some(hasPrinted)) return false;
    if (!this.duplicates.admits(event, decoder, !!own) && (isAutos || search)) return false;
    search?.hear(event);
    signal?.hear(event);
    return true;
  }

  /** For a decoder that was not started for one signal. What a watching one reads becomes a signal here. */
  private signalOf(event: PluginEvent, decoder: LoadedDecoder): IdentifiedSignal | undefined {
    const identifier = this.identifiers[decoder.track];
    const { identified, tracker } = identifier;
    if (!this.watch?.has(decoder)) {
      const own = identified.filter((signal) => signal.decoder === decoder);
      return own.find(({ claim }) => holds(claim, event.frequencyHz)) ?? (own.length === 1 ? own[0] : undefined);
    }
    const result = this.watch.resultFor(decoder, event);
    const known = identified.find((signal) => signal.isSameAs(result));
    if (known && !known.decoder && !known.dismissed) known.decoder = this.allocator.correctionOf(known) ?? decoder;
    const isImage = (): boolean => result.request.profile.brief && tracker.wasImage(result, event.at);
    if (known || event.type === 'status' || isImage()) return known;
    const signal = new IdentifiedSignal(result, tracker.signals, event.at, true);
    signal.decoder = this.allocator.correctionOf(signal) ?? decoder;
    identified.push(signal);
    if (signal.decoder === decoder) this.announce(signal);
    return signal;
  }

  /** Gives a notice once when auto falls behind, and once when it has caught up. */
  private tellIfBehind(): void {
    const text = this.toldBehind ? this.behindSeconds === 0 && 'auto has caught up' : this.behindWarning;
    if (!text) return;
    this.toldBehind = !this.toldBehind;
    this.pipeline.notify(text);
  }

  private announce(signal: IdentifiedSignal): void {
    if (this.isOn) this.emit('found', signal);
    else this.pipeline.notify(`found ${signal.pluginId} at ${formatFrequency(signal.frequencyHz)}`);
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

  private settingsFor(pluginId: string): DecoderSpec['settings'] {
    const named = [...this.searches.keys()].find(({ spec }) => spec.pluginId === pluginId);
    return { ...this.options?.settings?.get(pluginId), ...named?.spec.settings };
  }

  private followDecoders(): void {
    const { pipeline, searches } = this;
    const { source, decoders, engines, rewind } = pipeline;
    if (!pipeline.running) return;
    const needed = [...decoders].filter((decoder) => SignalSearch.isNeeded(source, decoder));
    for (const decoder of searches.keys()) if (!needed.includes(decoder)) searches.delete(decoder);
    for (const decoder of needed) if (!searches.has(decoder)) searches.set(decoder, new SignalSearch(decoder));
    if (!this.isOn && searches.size === 0) return void this.stopLooking();
    rewind.keep(this, this.isOn ? KEPT_SECONDS.auto : KEPT_SECONDS.search);
    if (this.identifiers.length > 0) return;
    const release = (signal: IdentifiedSignal): void => this.allocator.release(signal);
    this.history = new SignalHistory();
    this.identifiers = engines.map(
      (_, track) => new Identifier(pipeline, track, this.classifier, this.history, release),
    );
    this.lookedSeconds = pipeline.seconds;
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
    const { isOn, watch, pipeline } = this;
    const searches = [...this.searches.values()].filter(({ decoder }) => decoder.track === track);
    const profiles = [...pipeline.catalog.plugins.values()].flatMap((plugin) => {
      const search = searches.find(({ decoder }) => decoder.instance.plan.plugin === plugin);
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
        return searches.some(
          (one) => one.decoder.instance.plan.plugin === profile.plugin && one.reads(profile, subject),
        );
      },
      crowded: watch?.crowded(nowSeconds) ?? [],
      measuresAll: isOn,
    };
  }

  private startRound(last: boolean): Promise<void> {
    const { pipeline } = this;
    this.lookedSeconds = pipeline.seconds;
    this.round = this.look(last)
      .catch((error) => {
        if (pipeline.running) pipeline.reportFault(`looking for signals has failed: ${causeOf(error)}`);
      })
      .finally(() => {
        this.round = undefined;
      });
    return this.round;
  }

  private async look(last: boolean): Promise<void> {
    const { source, rewind } = this.pipeline;
    const nowSeconds = rewind.endSeconds;
    const isHurried = source.paced && !last && !source.early?.();
    const allowedMs = isHurried ? (1000 * ROUND_SHARE * LOOK_SECONDS) / source.tracks : Infinity;
    for (const identifier of [...this.identifiers]) {
      const round = { nowSeconds, last, deadlineMs: performance.now() + allowedMs };
      await identifier.look(this.scopeOf(identifier.track, nowSeconds), round);
      if (this.isOn) continue;
      const sought = [...this.searches.keys()].map(({ spec }) => spec.pluginId);
      for (const signal of identifier.identified) if (!sought.includes(signal.pluginId)) identifier.end(signal);
    }
    await this.watch?.update(Math.max(rewind.firstSeconds, nowSeconds - 2 * LOOK_SECONDS));
    await this.allocator.allocate(this.identified);
  }
}
