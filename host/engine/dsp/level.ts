import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../../sdk/channel/span.ts';
import { toDb } from '../../../sdk/dsp/math.ts';
import { scaleOf } from '../../files/formats/pcm.ts';

/** Enough values a second for a steady reading. */
const VALUES_PER_SECOND = 4000;
const LATELY_SECONDS = 3;
/** The top code of 8 bits is 127/128. */
const CLIPPED = 0.992;

/** How loud a source is, and how much of it is at full scale, from a thin sample of its values. */
export class LevelMeter {
  private readonly stride: number;
  private next = 0;
  private count = 0;
  private energy = 0;
  private clipped = 0;
  private lately = 0;

  constructor({ rateHz }: Sampling) {
    // Odd, so that it meets both I and Q.
    this.stride = Math.floor(rateHz / VALUES_PER_SECOND) | 1;
  }

  push(samples: RawSamples): void {
    const { zero, scale } = scaleOf(samples);
    for (; this.next < samples.length; this.next += this.stride) {
      const size = Math.abs(samples[this.next] - zero) * scale;
      this.energy += size * size;
      const clipped = +(size >= CLIPPED && size <= 1);
      this.clipped += clipped;
      this.lately += (clipped - this.lately) / Math.min(this.count + 1, LATELY_SECONDS * VALUES_PER_SECOND);
      this.count++;
    }
    this.next -= samples.length;
  }

  /** Against a full-scale sine. */
  get levelDb(): number {
    return toDb((2 * this.energy) / Math.max(1, this.count));
  }

  /** Over the last few seconds. */
  get latelyClippedShare(): number {
    return this.lately;
  }

  get clippedShare(): number {
    return this.clipped / Math.max(1, this.count);
  }
}
