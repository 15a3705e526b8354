/**
 * Reads one candidate: sync, demodulation, error correction, and the verdict.
 *
 * Ordered statistics always find some codeword with a good CRC, so each is judged by its margin:
 *
 *   ln P(signal | this message) + ln P(this message) − ln P(signal | any tones)
 *
 * Whatever the noise, one attempt gives a wrong message with a margin of m at most once in e^m times, as far as the code
 * behaves like a random one.
 */
import { codewordOf, MESSAGE_BITS, messageOf, tonesOfWord } from './code.ts';
import { type Clarity, Demodulator } from './demodulator.ts';
import type { Effort } from './depths.ts';
import { Fec, type Reach } from './fec.ts';
import { CQ_HINT, fits, type Hint, leaningsOf, NO_HINT } from './hints.ts';
import { surpriseNats } from './message/prior.ts';
import type { Mode } from './modes.ts';
import type { Place, SlotSpectrum } from './spectrum.ts';
import { FineSync } from './sync.ts';

const MIN_MARGIN_NATS = 10;
/**
 * A candidate is dropped if its sync symbols say less than this share of what they could, or its data less than this.
 * Better sync makes up for some of that.
 */
const MIN_SYNC_SHARE = 0.18;
const MIN_DATA_NATS = 45;
/** Before its frequency and delay are settled, a candidate needs this share of that clarity. */
const UNSETTLED_SHARE = 0.9;
/** Noise gives hundreds of lower scores, so those must be clear at the first look. A higher one may be drifting. */
const FAINT_SCORE = 3.5;
/** With its calls guessed, a signal needs only this share of the clarity. */
const EXPECTED_SHARE = 0.25;
/** Only a signal this clear can do without some of its symbols. */
const CLEAR_DATA_NATS = 90;
/**
 * A station may begin late, or change its message while sending, and samples that go missing put one end of every
 * signal out of step. It is read without these shares of either end.
 */
const LOST_SHARES = [0.2, 0.3, 0.38];
/** Ordered statistics start from the beliefs after these iterations: later ones are surer, but no more often right. */
const EARLY_ITERATIONS = [1, 3];

export interface Reading extends Place {
  message: bigint;
  marginNats: number;
  guessed: boolean;
}

export class Reader {
  private readonly sync: FineSync;
  private readonly demodulator: Demodulator;
  private readonly fec: Fec;
  private readonly priors: Float32Array;
  private readonly leanings = new WeakMap<Hint, Int8Array>();

  constructor(
    private readonly mode: Mode,
    private readonly spectrum: SlotSpectrum,
  ) {
    this.sync = new FineSync(mode);
    this.demodulator = new Demodulator(mode, spectrum);
    this.fec = new Fec(mode);
    this.priors = new Float32Array(mode.symbols * mode.tones);
  }

  /** `expected` are guesses for this place alone. */
  read(
    rough: Place & { score?: number },
    effort: Effort,
    iterations: number,
    expected: readonly Hint[] = [],
  ): Reading | undefined {
    const { demodulator } = this;
    const lenience = expected.length > 0 ? EXPECTED_SHARE : 1;
    const [params] = effort.paramSets;
    let clarity = demodulator.open(this.sync.refine(this.spectrum, rough), params, effort.fitted);
    const isFaint = rough.score !== undefined && rough.score < FAINT_SCORE;
    if (isFaint && !this.isClear(clarity, UNSETTLED_SHARE)) return undefined;
    clarity = demodulator.relevel(params);
    if (effort.fitted && this.isClear(clarity, lenience * UNSETTLED_SHARE)) clarity = demodulator.settle();
    if (!this.isClear(clarity, lenience)) return undefined;
    const hints = [NO_HINT, CQ_HINT, ...expected];
    const tried = expected.length > 0 ? expected : effort.guessesCq ? hints : [NO_HINT];
    for (const { path, whole } of this.views(effort, clarity.dataNats)) {
      for (const hint of whole ? tried : [NO_HINT]) {
        for (const word of this.wordsFor(hint, effort.reach, whole ? iterations : 1)) {
          const marginNats = this.marginOf(word, path, hints);
          if (!(marginNats >= MIN_MARGIN_NATS)) continue;
          return { ...demodulator.place, message: messageOf(this.mode, word), marginNats, guessed: hint !== NO_HINT };
        }
      }
    }
    return undefined;
  }

  /** Whether a candidate has this share of the least clarity at which messages are read. */
  private isClear({ syncNats, dataNats }: Clarity, share: number): boolean {
    const { symbols, dataSymbols, tones } = this.mode;
    const minSyncNats = MIN_SYNC_SHARE * (symbols - dataSymbols.length) * Math.log(tones);
    return syncNats >= share * minSyncNats && 2 * syncNats + dataNats >= share * (2 * minSyncNats + MIN_DATA_NATS);
  }

  /** Sets the demodulator up for each way of looking at the signal in turn. */
  private *views({ paramSets, paths }: Effort, dataNats: number): Generator<{ path: number; whole: boolean }> {
    const { demodulator } = this;
    for (const [at, params] of paramSets.entries()) {
      if (at > 0) demodulator.relevel(params);
      for (const [rank, path] of demodulator.paths.slice(0, paths).entries()) {
        if (rank > 0) demodulator.weigh(path);
        yield { path, whole: true };
      }
    }
    if (dataNats < CLEAR_DATA_NATS) return;
    if (paramSets.length > 1) demodulator.relevel(paramSets[0]);
    const { symbols } = this.mode;
    for (const share of LOST_SHARES) {
      const lost = Math.round(share * symbols);
      for (const first of [0, symbols - lost]) {
        demodulator.forget(first, first + lost);
        demodulator.weigh(demodulator.paths[0]);
        yield { path: demodulator.paths[0], whole: false };
      }
    }
  }

  /** Codewords worth judging, the cheapest first. */
  private *wordsFor(hint: Hint, reach: Reach, iterations: number): Generator<Uint8Array> {
    const { fec, mode } = this;
    fec.begin(this.demodulator.likelihoods.values, this.leaningsOf(hint));
    let done = 0;
    for (const until of [...EARLY_ITERATIONS.filter((early) => early < iterations), iterations]) {
      const word = fec.propagate(until - done);
      done = until;
      if (word && codewordOf(messageOf(mode, word) ^ mode.scrambler).every((bit, at) => bit === word[at])) {
        yield word;
        return;
      }
      if (EARLY_ITERATIONS.includes(until)) yield fec.nearest(reach);
    }
  }

  private marginOf(word: Uint8Array, path: number, hints: readonly Hint[]): number {
    const { demodulator, mode, priors } = this;
    // A bare carrier is the codeword of all zeros.
    if (!word.includes(1)) return -Infinity;
    priors.fill(0);
    const tones = tonesOfWord(mode, word);
    for (let symbol = 0; symbol < tones.length; symbol++) priors[symbol * mode.tones + tones[symbol]] = 1;
    const own = demodulator.evidence(path, priors);
    let rival = demodulator.evidence(path);
    if (own < rival) return -Infinity;
    const message = messageOf(mode, word);
    let savedNats = 0;
    // A wrong message must get no credit for the part that it shares with the right one.
    for (const hint of hints.filter((one) => one !== NO_HINT && fits(one, message))) {
      rival = Math.max(rival, demodulator.evidence(path, this.priorsOf(hint)) - hint.nats);
      savedNats = Math.max(savedNats, hint.savedNats);
    }
    return own - rival - surpriseNats(message) + savedNats;
  }

  /** Each tone's probability, if all that is known is the hint. */
  private priorsOf(hint: Hint): Float32Array {
    const { priors } = this;
    const { dataSymbols, bitsPerSymbol, gray, tones } = this.mode;
    const leanings = this.leaningsOf(hint);
    for (let n = 0; n < dataSymbols.length; n++) {
      for (let value = 0; value < tones; value++) {
        let chance = 1;
        for (let place = 0, bit = (n + 1) * bitsPerSymbol - 1; place < bitsPerSymbol; place++, bit--) {
          const leaning = bit < MESSAGE_BITS ? leanings[bit] : 0;
          chance *= (1 + ((value >> place) & 1 ? -leaning : leaning)) / 2;
        }
        priors[dataSymbols[n] * tones + gray[value]] = chance;
      }
    }
    return priors;
  }

  private leaningsOf(hint: Hint): Int8Array {
    const leanings = this.leanings.get(hint) ?? leaningsOf(this.mode, hint);
    this.leanings.set(hint, leanings);
    return leanings;
  }
}
