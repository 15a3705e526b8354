/** How likely each of the 128 symbols is in each slot of a burst. */
import { type Correlations, phaseSteps } from './burst.ts';
import { SYMBOL_COUNT, WORD_BITS, WORDS } from './symbols.ts';

/** Natural logarithms, by slot and then by symbol. */
export type Likelihoods = Float64Array[];

/** What is assumed of the way from the transmitter. */
export interface PathModel {
  /** Phase holds for this many bits; it divides a word. */
  coherentBits: number;
  /** Levels hold for this many bits either side of a word. */
  levelBits: number;
  /** The steps of phase hold for this many. */
  phaseBits: number;
}

export const STEADY: PathModel = { coherentBits: 10, levelBits: Infinity, phaseBits: Infinity };
export const FADING: PathModel = { coherentBits: 5, levelBits: 15, phaseBits: 40 };
/** For fast fading, and for transmitters whose phase jumps between bits. */
export const ROUGH: PathModel = { coherentBits: 1, levelBits: 12, phaseBits: Infinity };

/** Beyond this signal-to-noise ratio in a bit, distortion decides and not noise. */
const MOST_BIT_SNR = 30;

export interface Levels {
  /** Of tones 0 and 1 while they are on. */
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

/** A first look, which needs no knowledge of the bits: amplitudes alone, on no particular scale. */
export function roughScores(tones: Correlations): Likelihoods {
  const amplitudes = Array.from({ length: tones.length / 2 }, (_, at) =>
    Math.sqrt(tones[2 * at] ** 2 + tones[2 * at + 1] ** 2),
  );
  const means = [0, 1].map((tone) => amplitudes.reduce((sum, value, at) => sum + (at % 2 === tone ? value : 0), 1e-30));
  return Array.from({ length: tones.length / 4 / WORD_BITS }, (_, slot) => {
    const scores = new Float64Array(SYMBOL_COUNT);
    for (let bit = 0; bit < WORD_BITS; bit++) {
      const at = 2 * (slot * WORD_BITS + bit);
      const contrast = amplitudes[at + 1] / means[1] - amplitudes[at] / means[0];
      for (let symbol = 0; symbol < SYMBOL_COUNT; symbol++) scores[symbol] += WORDS[symbol][bit] * contrast;
    }
    return scores;
  });
}

function unitLength(steps: Float64Array): Float64Array {
  return steps.map((value, at) => value / (Math.hypot(value, steps[at ^ 1]) + Number.MIN_VALUE));
}

/**
 * Matches each word's waveform to the slot, with phase unknown at the start of each coherent run:
 *
 *   ln L = Σ runs ln I₀(2 |Σ a·c·e^(−jφ)| / N) − Σ a² / N
 *
 * `bits` are an earlier reading, which gives the levels a, the noise N and the steps of φ.
 */
export function likelihoods(tones: Correlations, bits: readonly number[], path: PathModel): Likelihoods {
  const wholeLevels = measureLevels(tones, bits);
  const wholeSteps = phaseSteps(tones, bits);
  return Array.from({ length: bits.length / WORD_BITS }, (_, slot) => {
    const [from, to] = [slot * WORD_BITS, (slot + 1) * WORD_BITS];
    const { levelBits, phaseBits, coherentBits } = path;
    const { powers, noise: measured } =
      levelBits === Infinity ? wholeLevels : measureLevels(tones, bits, from - levelBits, to + levelBits);
    const noise = Math.max(measured, Math.max(...powers) / MOST_BIT_SNR, 1e-30);
    const amplitudes = powers.map(Math.sqrt);
    const around = phaseBits === Infinity ? wholeSteps : phaseSteps(tones, bits, from - phaseBits, to + phaseBits);
    // A slot's own earlier reading must not vouch for itself.
    const own = phaseSteps(tones, bits, from, to);
    const steps = unitLength(around.map((value, at) => value - own[at]));

    const matchRun = (word: readonly number[], first: number): number => {
      let [re, im, energy] = [0, 0, 0];
      for (let bit = first; bit < first + coherentBits; bit++) {
        const tone = word[bit];
        const pair = bit === first ? 0 : 4 * word[bit - 1] + 2 * tone;
        const at = 4 * (from + bit) + 2 * tone;
        const turnedRe = re * steps[pair] - im * steps[pair + 1];
        im = re * steps[pair + 1] + im * steps[pair] + amplitudes[tone] * tones[at + 1];
        re = turnedRe + amplitudes[tone] * tones[at];
        energy += powers[tone];
      }
      return logBessel((2 * Math.sqrt(re * re + im * im)) / noise) - energy / noise;
    };
    const scores = new Float64Array(SYMBOL_COUNT);
    for (let symbol = 0; symbol < SYMBOL_COUNT; symbol++) {
      for (let first = 0; first < WORD_BITS; first += coherentBits) scores[symbol] += matchRun(WORDS[symbol], first);
    }
    return scores;
  });
}
