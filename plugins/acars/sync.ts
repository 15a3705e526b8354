/** Finds the 40 bits that open a block, at any phase and level. The pre-key is not needed. */
import { peakOffset } from 'skywave/sdk';
import { SYNC } from './code.ts';
import { MatchedFilter, SAMPLES_PER_BIT, tapAt } from './msk.ts';

/** The share of the energy that the sync bits must explain. A clean signal has 0.83, and noise 0.025. */
const MIN_MATCH = 0.28;
/** The audio that `find` needs before its first sample and after its last. */
export const SYNC_REACH = (SYNC.length + 4) * SAMPLES_PER_BIT;
/** A peak must be the highest within a bit. */
const PEAK_REACH = SAMPLES_PER_BIT;

const [BITS, STRIDE, SIGNS] = [SYNC.length, SAMPLES_PER_BIT, Float64Array.from(SYNC)];
const [[, C0], [S1, C1], [S2, C2], [S3, C3], [S4, C4]] = [0, 1, 2, 3, 4].map(tapAt);

/** The matched filter's power on a whole sample, where its taps are symmetric. */
function powerAt(x: Float32Array | Float64Array, n: number): number {
  const re =
    S1 * (x[n + 1] - x[n - 1]) + S2 * (x[n + 2] - x[n - 2]) + S3 * (x[n + 3] - x[n - 3]) + S4 * (x[n + 4] - x[n - 4]);
  const im =
    C0 * x[n] +
    C1 * (x[n + 1] + x[n - 1]) +
    C2 * (x[n + 2] + x[n - 2]) +
    C3 * (x[n + 3] + x[n - 3]) +
    C4 * (x[n + 4] + x[n - 4]);
  return re * re + im * im;
}

export interface Sync {
  /** The middle of the first bit, in samples. */
  time: number;
  /** The matched filter's mean over the bits, signs removed: the signal's height and phase. */
  re: number;
  im: number;
}

export class SyncFinder {
  private readonly filter = new MatchedFilter();
  private sums = new Float64Array(0);
  private energies = new Float64Array(0);
  private matches = new Float64Array(0);

  /** The syncs that begin from sample `from` up to `to`. */
  find(audio: Float32Array, from: number, to: number): Sync[] {
    const first = from - PEAK_REACH;
    this.correlate(audio, first, to - from + 2 * PEAK_REACH);
    const { matches } = this;
    const syncs: Sync[] = [];
    for (let at = PEAK_REACH; at < to - first; at++) {
      const match = matches[at];
      if (!(match >= MIN_MATCH)) continue;
      if (matches.subarray(at - PEAK_REACH, at + PEAK_REACH + 1).some((other) => other > match)) continue;
      syncs.push(this.measure(audio, first + at + peakOffset(matches[at - 1], match, matches[at + 1])));
    }
    return syncs;
  }

  /** Filter and correlation commute, so the long one of the two runs on real samples. */
  private correlate(audio: Float32Array, first: number, count: number): void {
    const span = BITS * STRIDE;
    const length = count + span + 2 * STRIDE;
    if (this.sums.length < length) {
      [this.sums, this.energies, this.matches] = [0, 1, 2].map(() => new Float64Array(length));
    }
    const { sums, energies, matches } = this;
    const start = first - STRIDE;
    for (let at = 0; at < count + 2 * STRIDE; at++) {
      let sum = 0;
      for (let bit = 0, n = start + at; bit < BITS; bit += 4, n += 4 * STRIDE) {
        sum +=
          SIGNS[bit] * audio[n] +
          SIGNS[bit + 1] * audio[n + STRIDE] +
          (SIGNS[bit + 2] * audio[n + 2 * STRIDE] + SIGNS[bit + 3] * audio[n + 3 * STRIDE]);
      }
      sums[at] = sum;
    }
    // Running totals, bit by bit: two of them give the energy under any sync.
    energies.fill(0, 0, STRIDE);
    for (let at = 0; at < count + span; at++) energies[at + STRIDE] = energies[at] + powerAt(audio, first + at);
    for (let at = 0; at < count; at++) {
      const energy = energies[at + span] - energies[at];
      matches[at] = energy > 1e-12 * energies[at] ? powerAt(sums, at + STRIDE) / energy / BITS : 0;
    }
  }

  private measure(audio: Float32Array, time: number): Sync {
    const { filter } = this;
    const sync = { time, re: 0, im: 0 };
    for (const [bit, sign] of SYNC.entries()) {
      filter.at(audio, time + bit * SAMPLES_PER_BIT);
      sync.re += (sign * filter.re) / SYNC.length;
      sync.im += (sign * filter.im) / SYNC.length;
    }
    return sync;
  }
}
