/** How likely each of the 128 symbols is in each slot of a burst. */
import { type Correlations, phaseSteps } from './burst.ts';
import { SYMBOL_COUNT, WORD_BITS, WORDS } from './symbols.ts';

/** Natural logarithms, by slot and then by symbol. */
export type Likelihoods = Float64Array[];

/** What is assumed of the radio path. */
export interface PathModel {
  /** Phase holds for this many bits; it divides a word. */
  coherentBits: number;
  /** Levels hold for this many bits either side of a word. */
  levelBits: number;
  /** The steps of phase hold for this many. */
  phaseBits: number;
  /** Levels taken from a few bits of an earlier reading flatter that reading, so its scores are scaled by this. */
  trust: number;
}

export const STEADY: PathModel = { coherentBits: 10, levelBits: 25, phaseBits: Infinity, trust: 0.8 };
export const FADING: PathModel = { coherentBits: 5, levelBits: 15, phaseBits: 40, trust: 0.6 };
/** For fast fading, and for transmitters whose phase jumps between bits. */
export const ROUGH: PathModel = { coherentBits: 1, levelBits: 12, phaseBits: Infinity, trust: 0.6 };

/** Beyond this signal-to-noise ratio in a bit, distortion decides and not noise. */
const MAX_BIT_SNR = 30;
/** Interference can make one copy sure and wrong, so no copy counts against a symbol by more nats than this. */
const MAX_VETO = 14;

export interface Levels {
  /** The powers of tones 0 and 1 while they are on. */
  powers: [number, number];
  noise: number;
}

/** Levels over bits `from` to `to`. Noise is what the idle tone holds beyond its leak from the other. */
export function measureLevels(tones: Correlations, bits: readonly number[], from = 0, to = bits.length): Levels {
  const [counts, onSums, offSums, leakRe, leakIm] = Array.from({ length: 5 }, () => [0, 0]);
  for (let bit = Math.max(0, from); bit < Math.min(to, bits.length); bit++) {
    const tone = bits[bit];
    const on = 4 * bit + 2 * tone;
    const off = on ^ 2;
    counts[tone]++;
    onSums[tone] += tones[on] ** 2 + tones[on + 1] ** 2;
    offSums[tone] += tones[off] ** 2 + tones[off + 1] ** 2;
    leakRe[tone] += tones[off] * tones[on] + tones[off + 1] * tones[on + 1];
    leakIm[tone] += tones[off + 1] * tones[on] - tones[off] * tones[on + 1];
  }
  const unexplained = (tone: number): number =>
    offSums[tone] - (leakRe[tone] ** 2 + leakIm[tone] ** 2) / (onSums[tone] + Number.MIN_VALUE);
  const noise = Math.max(0, unexplained(0) + unexplained(1)) / Math.max(1, counts[0] + counts[1] - 2);
  const power = (tone: number): number => Math.max(0.1 * noise, onSums[tone] / Math.max(1, counts[tone]) - noise);
  return { powers: [power(0), power(1)], noise };
}

/** ln I₀(x), within 0.06. */
const logBessel = (x: number): number =>
  x < 1.5 ? (x * x) / (4 + (x * x) / 4) : x - 0.5 * Math.log(2 * Math.PI * x) + 0.15 / x;

function unitLength(steps: Float64Array): Float64Array {
  return steps.map((value, at) => value / (Math.hypot(value, steps[at ^ 1]) + Number.MIN_VALUE));
}

const PATTERNS = Int32Array.from(WORDS, (word) => word.reduce((pattern, bit, at) => pattern | (bit << at), 0));
/** Words share the patterns of short runs, so each is matched once. */
const matches = new Float64Array(2 ** WORD_BITS);

function addRun(
  scores: Float64Array,
  tones: Correlations,
  first: number,
  length: number,
  { amplitudes, noise }: { amplitudes: Float64Array; noise: number },
  steps: Float64Array,
): void {
  matches.fill(Infinity, 0, 1 << length);
  for (let symbol = 0; symbol < SYMBOL_COUNT; symbol++) {
    const pattern = (PATTERNS[symbol] >> first) & ((1 << length) - 1);
    if (matches[pattern] === Infinity) {
      let re = 0;
      let im = 0;
      let energy = 0;
      for (let bit = 0, before = 0; bit < length; bit++) {
        const tone = (pattern >> bit) & 1;
        const pair = 4 * before + 2 * tone;
        const at = 4 * (first + bit) + 2 * tone;
        const turnedRe = re * steps[pair] - im * steps[pair + 1];
        im = re * steps[pair + 1] + im * steps[pair] + amplitudes[tone] * tones[at + 1];
        re = turnedRe + amplitudes[tone] * tones[at];
        energy += amplitudes[tone] * amplitudes[tone];
        before = tone;
      }
      matches[pattern] = logBessel((2 * Math.sqrt(re * re + im * im)) / noise) - energy / noise;
    }
    scores[symbol] += matches[pattern];
  }
}

/**
 * Matches each word's waveform to the slot, with phase unknown at the start of each coherent run:
 *
 *   ln L = Σ runs ln I₀(2 |Σ a·c·e^(−jφ)| / N) − Σ a² / N
 *
 * `bits` are an earlier reading, which gives the levels a, the noise N and the steps of φ.
 */
export function likelihoods(tones: Correlations, bits: readonly number[], path: PathModel): Likelihoods {
  const wholeSteps = phaseSteps(tones, bits);
  return Array.from({ length: bits.length / WORD_BITS }, (_, slot) => {
    const [from, to] = [slot * WORD_BITS, (slot + 1) * WORD_BITS];
    const { levelBits, phaseBits, coherentBits } = path;
    const { powers, noise: measured } = measureLevels(tones, bits, from - levelBits, to + levelBits);
    const noise = Math.max(measured, Math.max(...powers) / MAX_BIT_SNR, 1e-30);
    const weights = { amplitudes: Float64Array.from(powers, Math.sqrt), noise };
    const around = phaseBits === Infinity ? wholeSteps : phaseSteps(tones, bits, from - phaseBits, to + phaseBits);
    // A slot's own earlier reading must not vouch for itself.
    const own = phaseSteps(tones, bits, from, to);
    const steps = unitLength(around.map((value, at) => value - own[at]));

    const scores = new Float64Array(SYMBOL_COUNT);
    for (let first = 0; first < WORD_BITS; first += coherentBits) {
      addRun(scores, tones.subarray(4 * from), first, coherentBits, weights, steps);
    }
    const top = Math.max(...scores);
    return scores.map((score) => Math.max(-MAX_VETO, path.trust * (score - top)));
  });
}
