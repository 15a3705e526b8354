/** A first look at a burst, by amplitudes alone: is it a call, and roughly what does it say? */
import type { Correlations } from './burst.ts';
import type { Likelihoods } from './likelihood.ts';
import { firstSlot, PHASING_BITS, repeatSlot, SYMBOL_COUNT, WORD_BITS, WORDS } from './symbols.ts';

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** For each bit, tone 1's amplitude less tone 0's, each by its own mean. */
export function contrasts(tones: Correlations): number[] {
  const [zeros, ones] = [0, 2].map((tone) =>
    Array.from({ length: tones.length / 4 }, (_, bit) =>
      Math.sqrt(tones[4 * bit + tone] ** 2 + tones[4 * bit + tone + 1] ** 2),
    ),
  );
  const [zero, one] = [mean(zeros) + 1e-30, mean(ones) + 1e-30];
  return ones.map((amplitude, bit) => amplitude / one - zeros[bit] / zero);
}

function correlation(first: readonly number[], second: readonly number[]): number {
  const covariance = (a: readonly number[], b: readonly number[]): number =>
    mean(a.map((value, at) => value * b[at])) - mean(a) * mean(b);
  return covariance(first, second) / Math.sqrt(covariance(first, first) * covariance(second, second) + 1e-30);
}

/** The correlation with the phasing, from −1 to 1. */
export const phasingFit = (bits: readonly number[]): number =>
  correlation(bits.slice(0, PHASING_BITS.length), PHASING_BITS);

/** The correlation of the first copies with their repeats. */
export function repeatFit(bits: readonly number[]): number {
  const count = Math.ceil((bits.length / WORD_BITS - repeatSlot(0)) / 2);
  const [first, repeat] = [firstSlot, repeatSlot].map((slotOf) =>
    Array.from({ length: count }, (_, at) => bits.slice(slotOf(at) * WORD_BITS, (slotOf(at) + 1) * WORD_BITS)).flat(),
  );
  return correlation(first, repeat);
}

/** The correlation of the message with itself twice as far on as its repeats. Only what goes round and round has any. */
export function cycleFit(bits: readonly number[]): number {
  const message = bits.slice(PHASING_BITS.length);
  const lag = 2 * (repeatSlot(0) - firstSlot(0)) * WORD_BITS;
  return correlation(message.slice(0, -lag), message.slice(lag));
}

/** Symbols in their order of likelihood, on no particular scale. */
export function roughScores(bits: readonly number[]): Likelihoods {
  return Array.from({ length: bits.length / WORD_BITS }, (_, slot) => {
    const scores = new Float64Array(SYMBOL_COUNT);
    for (let symbol = 0; symbol < SYMBOL_COUNT; symbol++) {
      for (let bit = 0; bit < WORD_BITS; bit++) scores[symbol] += WORDS[symbol][bit] * bits[slot * WORD_BITS + bit];
    }
    return scores;
  });
}
