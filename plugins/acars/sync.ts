/** Finds the 40 bits that open a block, at any phase and level. The pre-key is not needed. */
import { peakOffset } from 'skywave/sdk';
import { SYNC } from './code.ts';
import { MatchedFilter, SAMPLES_PER_BIT } from './msk.ts';

/** The share of the energy that the sync bits must explain. A clean signal has 0.83, and noise 0.025. */
const LEAST_MATCH = 0.28;
/** The audio that `findSyncs` needs before its first sample and after its last. */
export const SYNC_REACH = (SYNC.length + 3) * SAMPLES_PER_BIT;
/** A peak must be the highest within a bit. */
const PEAK_REACH = SAMPLES_PER_BIT;

export interface Sync {
  /** The middle of the first bit, in samples. */
  time: number;
  /** The matched filter's mean over the bits, signs removed: the signal's height and phase. */
  re: number;
  im: number;
  match: number;
}

export class SyncFinder {
  private readonly filter = new MatchedFilter();
  private re = new Float32Array(0);
  private im = new Float32Array(0);
  private matches = new Float32Array(0);

  /** The syncs that begin from sample `from` up to `to`. */
  find(audio: Float32Array, from: number, to: number): Sync[] {
    const first = from - PEAK_REACH;
    this.correlate(audio, first, to - from + 2 * PEAK_REACH);
    const { matches } = this;
    const syncs: Sync[] = [];
    for (let at = PEAK_REACH; at < to - first; at++) {
      const match = matches[at];
      if (match < LEAST_MATCH) continue;
      if (matches.subarray(at - PEAK_REACH, at + PEAK_REACH + 1).some((other) => other > match)) continue;
      syncs.push(this.measure(audio, first + at + peakOffset(matches[at - 1], match, matches[at + 1]), match));
    }
    return syncs;
  }

  private correlate(audio: Float32Array, first: number, count: number): void {
    const length = count + SYNC.length * SAMPLES_PER_BIT;
    if (this.re.length < length) [this.re, this.im, this.matches] = [0, 1, 2].map(() => new Float32Array(length));
    const { filter, re, im, matches } = this;
    for (let at = 0; at < length; at++) {
      filter.at(audio, first + at);
      re[at] = filter.re;
      im[at] = filter.im;
    }
    for (let at = 0; at < count; at++) {
      let sumRe = 0;
      let sumIm = 0;
      let energy = 0;
      for (let bit = 0, n = at; bit < SYNC.length; bit++, n += SAMPLES_PER_BIT) {
        sumRe += SYNC[bit] * re[n];
        sumIm += SYNC[bit] * im[n];
        energy += re[n] * re[n] + im[n] * im[n];
      }
      matches[at] = energy > 0 ? (sumRe * sumRe + sumIm * sumIm) / energy / SYNC.length : 0;
    }
  }

  private measure(audio: Float32Array, time: number, match: number): Sync {
    const { filter } = this;
    const sync = { time, re: 0, im: 0, match };
    for (const [bit, sign] of SYNC.entries()) {
      filter.at(audio, time + bit * SAMPLES_PER_BIT);
      sync.re += (sign * filter.re) / SYNC.length;
      sync.im += (sign * filter.im) / SYNC.length;
    }
    return sync;
  }
}
