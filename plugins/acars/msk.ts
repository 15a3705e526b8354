/**
 * The audio: MSK at 2400 bit/s, with 2400 Hz for a bit like the last and 1200 Hz for a change.
 *
 * A bit lasts 3/4 cycle of the 1800 Hz centre, so the wave is a plain sum of one pulse for each bit a = ±1:
 *
 *   x(t) = Σ a[k] · g(t − kT),   g(t) = cos(πt / 2T) · sin(2π · 1800 Hz · t)  for |t| < T
 *
 * Hence the carrier's phase and the bit clock are one unknown, and a linear equalizer undoes any audio filter.
 */
import { TAU } from 'skywave/sdk';

export const BAUD = 2400;
export const SAMPLES_PER_BIT = 5;
export const RATE_HZ = BAUD * SAMPLES_PER_BIT;
export const RADIANS_PER_SAMPLE = (TAU * 1800) / RATE_HZ;

/** The pulse's envelope, `offset` samples from its middle. */
const envelope = (offset: number): number => Math.cos((Math.PI * offset) / 2 / SAMPLES_PER_BIT);

/** The matched filter's tap, as real and imaginary part. */
export function tapAt(offset: number): number[] {
  const height = (2 / SAMPLES_PER_BIT) * envelope(offset);
  return [height * Math.sin(RADIANS_PER_SAMPLE * offset), height * Math.cos(RADIANS_PER_SAMPLE * offset)];
}

const TAPS = 2 * SAMPLES_PER_BIT;
const PHASES = 64;

/** For each fraction of a sample, the taps from 4 samples before to 5 after, as real and imaginary parts. */
const FILTERS = Float32Array.from({ length: PHASES * TAPS * 2 }, (_, at) => {
  const offset = ((at >> 1) % TAPS) - (SAMPLES_PER_BIT - 1) - Math.floor(at / 2 / TAPS) / PHASES;
  return tapAt(offset)[at % 2];
});

/**
 * The matched filter at any time. A pulse of height 1 centred there gives `re` = 1; one that is d samples later
 * turns the result by −d · RADIANS_PER_SAMPLE. A steady level falls in the filter's null.
 */
export class MatchedFilter {
  re = 0;
  im = 0;

  at(audio: Float32Array, time: number): void {
    const step = Math.round(time * PHASES);
    const first = Math.floor(step / PHASES) - (SAMPLES_PER_BIT - 1);
    const row = 2 * TAPS * (step % PHASES);
    let re = 0;
    let im = 0;
    if (first >= 0 && first + TAPS <= audio.length) {
      for (let tap = 0; tap < TAPS; tap++) {
        re += audio[first + tap] * FILTERS[row + 2 * tap];
        im += audio[first + tap] * FILTERS[row + 2 * tap + 1];
      }
    }
    this.re = re;
    this.im = im;
  }
}

/** The audio of these bits (±1), of height 1. Bit k is centred on sample (k + 1) · SAMPLES_PER_BIT. */
export function modulate(signs: ArrayLike<number>): Float32Array {
  const audio = new Float32Array((signs.length + 1) * SAMPLES_PER_BIT);
  for (let offset = 1 - SAMPLES_PER_BIT; offset < SAMPLES_PER_BIT; offset++) {
    const pulse = envelope(offset) * Math.sin(RADIANS_PER_SAMPLE * offset);
    for (let bit = 0; bit < signs.length; bit++) audio[(bit + 1) * SAMPLES_PER_BIT + offset] += signs[bit] * pulse;
  }
  return audio;
}
