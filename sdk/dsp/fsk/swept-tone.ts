import type { Iq } from '../samples.ts';

/** One bit as a decoder has read it. */
export interface KeyedBit {
  /** The middle of the bit. */
  sample: number;
  /** In the matched filter of the tone that was taken as sent, and of the other. */
  keyedPower: number;
  strayPower: number;
}

/** The variance of the power that changes place, as a share of the keyed power squared. Clean FSK has under 0.005. */
const MIN_EXCHANGE = 0.02;
/** Edges that come early or late move power too. It shows in the other tone, and goes only so far. */
const MAX_EDGE_EXCHANGE = 0.04;
/** Behind a limiter, what noise adds to a tone is taken from the rest: this many times its share of the keyed power. */
const EXCHANGE_PER_NOISE = 2;
/** Noise fills at least this share of the channel. Stray power beyond what that allows is not noise. */
const MIN_NOISE_WIDTH = 0.3;
/** Noise and neighbours rise as the tones fall by chance alone: this closely, or by this many standard errors. */
const CHANCE_CORRELATION = 0.35;
const CHANCE_ERRORS = 3;

function meanPower(samples: Iq, from: number, count: number): number {
  let energy = 0;
  for (let at = 2 * from; at < 2 * (from + count); at++) energy += samples[at] * samples[at];
  return energy / count;
}

/**
 * Whether what was read as two tones is a signal that only passes through them, as a picture, a sweep or much faster
 * keying does. Power that FSK loses to a fade is gone; power that such a signal takes from the tones turns up
 * elsewhere in the channel, in the same bit.
 */
export function isSweptTone(channel: Iq, bits: Iterable<KeyedBit>, samplesPerBit: number): boolean {
  const length = Math.round(samplesPerBit);
  let [count, keyed, stray, rest, keyedSquares, restSquares, products] = [0, 0, 0, 0, 0, 0, 0];
  for (const { sample, keyedPower, strayPower } of bits) {
    const from = Math.round(sample - length / 2);
    if (from < 0 || 2 * (from + length) > channel.length) continue;
    const restPower = meanPower(channel, from, length) - keyedPower;
    count++;
    keyed += keyedPower;
    stray += strayPower;
    rest += restPower;
    keyedSquares += keyedPower ** 2;
    restSquares += restPower ** 2;
    products += keyedPower * restPower;
  }
  const exchange = keyed * rest - count * products;
  const correlation = exchange / Math.sqrt((count * keyedSquares - keyed ** 2) * (count * restSquares - rest ** 2));
  const noise = Math.min(stray, rest / (MIN_NOISE_WIDTH * length));
  const allowed = MIN_EXCHANGE + (EXCHANGE_PER_NOISE * noise) / keyed + Math.min(MAX_EDGE_EXCHANGE, stray / keyed);
  return (
    exchange > allowed * keyed ** 2 && correlation > Math.max(CHANCE_CORRELATION, CHANCE_ERRORS / Math.sqrt(count))
  );
}
