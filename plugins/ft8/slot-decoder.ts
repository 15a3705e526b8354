/** Everything in one window of audio: search, read, subtract, and again on what is left. */
import { clamp, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import { tonesOf } from './code.ts';
import { DEPTHS, type Depth, type Stage } from './depths.ts';
import { fits, sequelsOf } from './hints.ts';
import { Leveller } from './leveller.ts';
import type { Mode } from './modes.ts';
import { NoiseMeter } from './noise-meter.ts';
import { Reader, type Reading } from './reader.ts';
import { type Passband, Search } from './search.ts';
import { MARGIN_SYMBOLS, PER_SYMBOL, type Place, SlotSpectrum } from './spectrum.ts';
import { type Replica, Subtractor } from './subtractor.ts';

/** This bounds the time that one pass takes, whatever is on the band. */
const MAX_CANDIDATES = 600;
/** A copy may come by a second path, or as an image in the sender's audio. It is subtracted, but not reported. */
const MAX_COPIES = 3;
/** A message with a smaller margin is marked as doubtful. */
const SURE_NATS = 12;
/** Mirrored signals are sought among this many candidates that score this much: noise gives one or two. */
const MIRRORED = { most: 6, minScore: 4.5 };
/** Of a signal's power symbol by symbol, this many times the noise of a tone is put down to noise. */
const TONE_NOISE = 1.5;
/** The range of SNR that a signal report can carry. */
const [MIN_DB, MAX_DB] = [-30, 49];

export interface Transmission {
  message: bigint;
  /** The frequency of tone 0: the lowest, or if it is `mirrored`, the highest. */
  frequencyHz: number;
  mirrored: boolean;
  /** The time of the first sync symbol, from the start of the window. */
  startSeconds: number;
}

export interface Signal extends Transmission {
  snrDb: number;
  guessed: boolean;
  doubtful: boolean;
}

export interface Request extends Passband {
  depth: Depth;
  iterations: number;
  /** Whether most signals are expected to be mirrored. */
  mirrored: boolean;
  /** What was heard in earlier slots, timed as if it were sent again in this one. */
  earlier: readonly Transmission[];
}

interface Found {
  reading: Reading;
  tones: Uint8Array;
  replica: Replica;
  /** How many signals had been found when it was last fitted. */
  when: number;
}

/** How long before a signal is due its window begins. */
export const leadSeconds = (mode: Mode): number => mode.reachSeconds + MARGIN_SYMBOLS * mode.symbolSeconds;

export class SlotDecoder {
  private readonly leveller = new Leveller();
  private readonly spectrum: SlotSpectrum;
  private readonly search: Search;
  private readonly reader: Reader;
  private readonly subtractor: Subtractor;
  private readonly noise: NoiseMeter;
  /** What has been found with the spectrum as it lies now, and with it turned over. */
  private found: Found[] = [];
  private opposite: Found[] = [];

  constructor(private readonly mode: Mode) {
    this.spectrum = new SlotSpectrum(mode);
    this.search = new Search(mode, this.spectrum);
    this.noise = new NoiseMeter(mode, this.spectrum);
    this.reader = new Reader(mode, this.spectrum);
    this.subtractor = new Subtractor(mode, this.spectrum);
  }

  /** `audio` is the mode's window, with zeros where nothing was recorded; it is changed. Yields between candidates. */
  *decode(audio: Float32Array, request: Request): Generator<void, Signal[]> {
    const { spectrum } = this;
    const stages = DEPTHS[request.depth];
    this.leveller.level(audio);
    if (!spectrum.load(audio)) return [];
    [this.found, this.opposite] = [[], []];
    if (request.mirrored) this.mirror();
    yield* this.run(stages[0], request);
    yield* this.tryMirrored(stages[stages.length - 1], request);
    const isTurned = spectrum.mirrored !== request.mirrored;
    for (const stage of isTurned ? stages : stages.slice(1)) yield* this.run(stage, request);
    const signals = this.signals();
    if (this.opposite.length === 0) return signals;
    this.mirror();
    return [...signals, ...this.signals().filter((one) => !signals.some(({ message }) => message === one.message))];
  }

  private mirror(): void {
    this.spectrum.mirror();
    [this.found, this.opposite] = [this.opposite, this.found];
  }

  /** Reads the likeliest signals that are the other way round, and leaves the spectrum the way that has given more. */
  private *tryMirrored(stage: Stage, request: Request): Generator<void> {
    const { reader, search, spectrum } = this;
    const places = search.find(request, { ...stage, minScore: MIRRORED.minScore, fewest: 0 }, true);
    if (places.length === 0) return;
    this.mirror();
    for (const { bin, start } of places.slice(0, MIRRORED.most)) {
      this.take(reader.read({ bin: spectrum.mirrorOf(bin), start }, stage, request.iterations), stage);
      yield;
    }
    if (this.found.length <= this.opposite.length) this.mirror();
  }

  private signals(): Signal[] {
    const { found, noise, spectrum, mode } = this;
    if (found.length === 0) return [];
    noise.measure(found.map(({ replica }) => replica.start).sort((a, b) => a - b)[found.length >> 1]);
    const firsts = found.filter((one) => this.copiesOf(one.reading.message)[0] === one);
    return firsts.map(({ reading, replica }) => {
      const frequencyHz = replica.bin * spectrum.binHz;
      const toneNoise = noise.powerAt(frequencyHz + (mode.spacingHz * (mode.tones - 1)) / 2);
      const toneSnr = Math.max(replica.power / toneNoise, replica.tonePower / toneNoise - TONE_NOISE);
      return {
        message: reading.message,
        frequencyHz: spectrum.audioHzOf(frequencyHz),
        mirrored: spectrum.mirrored,
        startSeconds: (replica.start / PER_SYMBOL) * mode.symbolSeconds,
        snrDb: clamp(toDb((toneSnr * mode.spacingHz) / SNR_BANDWIDTH_HZ), MIN_DB, MAX_DB),
        guessed: reading.guessed,
        doubtful: reading.marginNats < SURE_NATS,
      };
    });
  }

  private *run(stage: Stage, request: Request): Generator<void> {
    const { found, reader, search } = this;
    const tried: (Place & { when: number })[] = [];
    const isNew = (place: Place): boolean => {
      if (tried.some((other) => this.isAt(other, place) && !this.changedNear(other))) return false;
      tried.push({ ...place, when: found.length });
      return true;
    };
    for (let pass = 0; pass < stage.passes; pass++) {
      const before = found.length;
      for (const place of search.find(request, stage).slice(0, MAX_CANDIDATES)) {
        if (isNew(place)) this.take(reader.read(place, stage, request.iterations), stage);
        yield;
      }
      if (stage.recalls && (found.length === before || pass + 1 === stage.passes)) yield* this.recall(stage, request);
      if (found.length === before) return;
      for (const one of stage.fitted ? found : []) {
        if (!this.changedNear({ ...one.replica, when: one.when })) continue;
        one.replica = this.subtractor.refit(one.tones, one.replica);
        one.when = found.length;
        yield;
      }
    }
  }

  /** Looks for each station that is missing where it was heard before, with its calls as a guess. */
  private *recall(stage: Stage, { earlier, iterations, lowHz, highHz }: Request): Generator<void> {
    const { mode, spectrum } = this;
    const asked = new Set<bigint>();
    for (const { message, frequencyHz, mirrored, startSeconds } of earlier) {
      if (mirrored !== spectrum.mirrored) continue;
      const hints = sequelsOf(message);
      const sender = hints.at(-1);
      const inReach = Math.abs(startSeconds - leadSeconds(mode)) <= mode.reachSeconds;
      if (!sender || !inReach || frequencyHz < lowHz || frequencyHz > highHz || asked.has(sender.bits)) continue;
      asked.add(sender.bits);
      if (this.found.some(({ reading }) => fits(sender, reading.message))) continue;
      const place = {
        bin: Math.round(spectrum.audioHzOf(frequencyHz) / spectrum.binHz),
        start: (PER_SYMBOL * startSeconds) / mode.symbolSeconds,
      };
      this.take(this.reader.read(place, stage, iterations, hints), stage);
      yield;
    }
  }

  private take(reading: Reading | undefined, { fitted }: Stage): void {
    if (!reading || this.copiesOf(reading.message).length >= MAX_COPIES) return;
    const tones = tonesOf(this.mode, reading.message);
    const replica = this.subtractor.remove(tones, reading, fitted);
    this.found.push({ reading, tones, replica, when: this.found.length + 1 });
  }

  private copiesOf(message: bigint): Found[] {
    return this.found.filter(({ reading }) => reading.message === message);
  }

  private isAt(a: Place, b: Place): boolean {
    return Math.abs(a.bin - b.bin) < 0.15 * this.mode.windowSymbols && Math.abs(a.start - b.start) < PER_SYMBOL / 8;
  }

  /** Whether a signal that overlaps this bin's has been taken out since `when`. */
  private changedNear({ bin, when }: { bin: number; when: number }): boolean {
    const reachBins = (this.mode.tones + 1) * this.mode.windowSymbols;
    return this.found.slice(when).some(({ replica }) => Math.abs(replica.bin - bin) < reachBins);
  }
}
