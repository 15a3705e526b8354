/** Lightning is the usual noise below 2 MHz. Its clicks are cut out here, while they are still short. */
import type { Iq } from 'skywave/sdk';

/** Times the frame's mean amplitude. Steady noise gets there in one sample of 15,000. */
const THRESHOLD = 3.5;
/** Anything longer is a neighbour's keying or speech, and cutting that would spread it over our signal. */
const LONGEST_CLICK_SECONDS = 0.004;

export class Blanker {
  private readonly amplitudes: Float32Array;
  private readonly longest: number;

  constructor(rateHz: number, frameSamples: number) {
    this.amplitudes = new Float32Array(frameSamples);
    this.longest = LONGEST_CLICK_SECONDS * rateHz;
  }

  /** In place. Samples that are no numbers go too, as they would stay in the filters for good. */
  clean(frame: Iq): void {
    const { amplitudes } = this;
    const count = frame.length / 2;
    let sum = 0;
    for (let n = 0; n < count; n++) {
      const power = frame[2 * n] * frame[2 * n] + frame[2 * n + 1] * frame[2 * n + 1];
      if (power < Infinity) amplitudes[n] = Math.sqrt(power);
      else amplitudes[n] = frame[2 * n] = frame[2 * n + 1] = 0;
      sum += amplitudes[n];
    }
    const limit = (THRESHOLD * sum) / count;
    for (let n = 0; n < count; n++) {
      if (amplitudes[n] <= limit) continue;
      let from = n;
      while (from > 0 && amplitudes[from - 1] > limit / 2) from--;
      while (n < count && amplitudes[n] > limit / 2) n++;
      // What touches the frame's edge may go on beyond it.
      if (from > 0 && n < count && n - from <= this.longest) frame.fill(0, 2 * from, 2 * n);
    }
  }
}
