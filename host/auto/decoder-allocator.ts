import { availableParallelism } from 'node:os';
import { clamp } from '../../sdk/dsp/math.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { causeOf } from '../common/errors.ts';
import { MEMORY_BYTES, memoryShare } from '../common/memory-limit.ts';
import { isWithin, likeness } from '../common/view/bands.ts';
import type { DecoderSpec, LoadedDecoder } from '../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import { isDemodulated } from '../engine/sources/placement.ts';
import type { IdentifiedSignal } from './identified-signal.ts';
import { channelAt } from './signal-profile.ts';
import type { SignalSearch } from './signal-search.ts';

/** On a source that cannot wait, auto's decoders together get this many cores, unless the user says otherwise. */
const DEFAULT_CORES = availableParallelism() / 2;
/** Auto needs about this much before its first decoder, besides the rewind buffer, and a decoder about this much. */
const NEEDED_MB = { base: 160, decoder: 6 };
const MAX_DECODERS = clamp(
  Math.floor(((7 / 8) * (MEMORY_BYTES / 2 ** 20) - NEEDED_MB.base) / NEEDED_MB.decoder),
  2,
  48,
);
/** Shares of the process's memory limit: above the first share one decoder is stopped in each look, and below the second one more may start. */
const MEMORY_SHARE = { tight: 0.9, easy: 0.75 };
/** What a decoder is taken to need until it has been measured. */
const GUESSED_LOAD = 0.02;
const LOAD_WEIGHT = 0.2;
/** Only a signal this much stronger takes another's decoder, so that two do not trade places. */
const TAKEOVER_DB = 6;
/** A correction holds for signals that are this much like the one that was corrected. */
const CORRECTED_LIKENESS = 0.3;

export interface AllocatorOwner {
  readonly cores: number | undefined;
  /** The user's, which overrule what `detect` has found. */
  settingsFor(pluginId: string): DecoderSpec['settings'];
  searchOf(decoder: LoadedDecoder): SignalSearch | undefined;
  started(signal: IdentifiedSignal): void;
}

/** Gives identified signals their decoders: one that is running already, or else one of their own. */
export class DecoderAllocator {
  /** The decoders that were started for one signal. Their last events may come after they have been stopped. */
  readonly dedicated = new WeakMap<LoadedDecoder, IdentifiedSignal>();
  /** Fewer than usual while memory is short. */
  private maxDecoders = MAX_DECODERS;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly owner: AllocatorOwner,
  ) {}

  get memoryWarning(): string | undefined {
    if (this.maxDecoders === MAX_DECODERS) return undefined;
    return `memory is near its limit of ${Math.round(MEMORY_BYTES / 2 ** 20)} MB, so auto stops the decoders of its weakest signals`;
  }

  /** To as many as the budget allows, strongest first. */
  async allocate(signals: readonly IdentifiedSignal[]): Promise<void> {
    for (const signal of signals) this.follow(signal);
    const byLevel = signals.filter(({ dismissed }) => !dismissed).sort((a, b) => b.levelDb - a.levelDb);
    const starting: IdentifiedSignal[] = [];
    const running = (): IdentifiedSignal[] => byLevel.filter((signal) => this.hasOwnDecoder(signal));
    const exceeds = (...more: IdentifiedSignal[]): boolean => this.isTooMuch([...running(), ...starting, ...more]);
    this.followMemory(running().length);
    if (exceeds()) this.release(running().at(-1) as IdentifiedSignal);
    for (const signal of byLevel) {
      if (signal.decoder || !signal.trusted || !this.pipeline.running) continue;
      signal.decoder = this.correctionOf(signal) ?? this.readerOf(signal);
      if (signal.decoder) continue;
      signal.load ||= GUESSED_LOAD;
      const weaker = running().filter(({ levelDb }) => levelDb < signal.levelDb - TAKEOVER_DB);
      while (exceeds(signal) && weaker.length > 0) this.release(weaker.pop() as IdentifiedSignal);
      if (!exceeds(signal)) starting.push(signal);
    }
    await Promise.all(starting.map((signal) => this.start(signal)));
  }

  /** Stops its decoder, unless that is the user's or reads other signals too. */
  release(signal: IdentifiedSignal): void {
    if (this.hasOwnDecoder(signal)) this.pipeline.unload(signal.decoder as LoadedDecoder);
    signal.decoder = undefined;
    signal.readFromSeconds = this.pipeline.seconds;
  }

  /** The decoder that the user has chosen for this signal, in this run or an earlier one. */
  correctionOf(signal: IdentifiedSignal): LoadedDecoder | undefined {
    return [...this.pipeline.decoders].find(
      ({ spec: { corrects }, track }) =>
        corrects && track === signal.track && likeness(corrects, signal) > CORRECTED_LIKENESS,
    );
  }

  /** Whatever the budget. */
  async start(signal: IdentifiedSignal): Promise<void> {
    const { pipeline, owner } = this;
    const { pluginId, frequencyHz, profile, track } = signal;
    const fromSeconds = Math.max(signal.readFromSeconds, signal.leadInSeconds);
    const spec: DecoderSpec = {
      pluginId,
      frequencyHz: isDemodulated(pipeline.source, profile.input) ? undefined : frequencyHz,
      settings: { ...signal.settings, ...owner.settingsFor(pluginId) },
    };
    try {
      [signal.decoder] = await pipeline.load(spec, { owner: 'auto', track, fromSeconds });
      this.dedicated.set(signal.decoder, signal);
      owner.started(signal);
    } catch (error) {
      signal.dismissed = true;
      if (pipeline.running)
        pipeline.notify(`${pluginId} was not started at ${formatFrequency(frequencyHz)}: ${causeOf(error)}`);
    }
  }

  private hasOwnDecoder({ decoder }: IdentifiedSignal): boolean {
    return decoder?.owner === 'auto' && this.dedicated.has(decoder);
  }

  private followMemory(running: number): void {
    const [share, before] = [memoryShare(), this.memoryWarning];
    if (share > MEMORY_SHARE.tight) this.maxDecoders = Math.max(1, Math.min(this.maxDecoders, running) - 1);
    else if (share < MEMORY_SHARE.easy && before)
      this.maxDecoders = running < this.maxDecoders ? MAX_DECODERS : this.maxDecoders + 1;
    if (this.memoryWarning && !before) this.pipeline.notify(this.memoryWarning);
  }

  /** One decoder is always allowed. */
  private isTooMuch(signals: IdentifiedSignal[]): boolean {
    const cores = this.pipeline.source.paced ? (this.owner.cores ?? DEFAULT_CORES) : Infinity;
    const load = signals.reduce((sum, signal) => sum + signal.load, 0);
    return signals.length > this.maxDecoders || (signals.length > 1 && load > cores);
  }

  /** The user may have closed its decoder's panel or moved it. */
  private follow(signal: IdentifiedSignal): void {
    const { decoder } = signal;
    if (!decoder) return;
    if (!this.pipeline.decoders.has(decoder)) Object.assign(signal, { decoder: undefined, dismissed: true });
    else if (decoder.owner !== 'auto' && decoder !== this.correctionOf(signal) && !this.reads(decoder, signal))
      signal.decoder = undefined;
    else if (!decoder.instance.behind) signal.load += LOAD_WEIGHT * (decoder.instance.cpuShare - signal.load);
  }

  private reads(decoder: LoadedDecoder, signal: IdentifiedSignal): boolean {
    const { input, frequenciesHz, searching, settings } = decoder.instance.plan;
    const { profile, frequencyHz, claim } = signal;
    if (decoder.spec.pluginId !== signal.pluginId || decoder.track !== signal.track) return false;
    if (decoder.owner === 'auto' && Object.entries(signal.settings).some(([key, value]) => settings[key] !== value))
      return false;
    if (isDemodulated(this.pipeline.source, input)) return true;
    const search = this.owner.searchOf(decoder);
    if (search) return search.reads(profile, signal);
    const isNarrow = input.kind === 'iq' && !searching && !profile.brief;
    const reachHz = Math.max(Math.abs(frequencyHz - claim.lowHz), Math.abs(frequencyHz - claim.highHz));
    return frequenciesHz.some((hz) =>
      isNarrow ? Math.abs(hz - frequencyHz) < reachHz : isWithin(signal, channelAt({ input }, hz)),
    );
  }

  private readerOf(signal: IdentifiedSignal): LoadedDecoder | undefined {
    return [...this.pipeline.decoders].find(
      (decoder) => !(decoder.owner === 'auto' && this.dedicated.has(decoder)) && this.reads(decoder, signal),
    );
  }
}
