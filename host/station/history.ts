import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../sdk/channel/span.ts';
import { floatsPerSample } from '../../sdk/dsp/samples.ts';

const PAGE_VALUES = 1 << 15;

/** A copy of the latest samples, in their own format, in pages that are used again once forgotten. */
export class History {
  private readonly pages: RawSamples[] = [];
  private readonly spare: RawSamples[] = [];
  private filled = PAGE_VALUES;
  private forgottenPages = 0;
  private readonly valuesPerSecond: number;

  constructor({ kind, rateHz }: Sampling) {
    this.valuesPerSecond = rateHz * floatsPerSample(kind);
  }

  /** Its first sample, in seconds from the first that was pushed. */
  get startSeconds(): number {
    return (this.forgottenPages * PAGE_VALUES) / this.valuesPerSecond;
  }

  get seconds(): number {
    return ((this.pages.length - 1) * PAGE_VALUES + this.filled) / this.valuesPerSecond;
  }

  get bytes(): number {
    return this.pages.length * (this.pages[0]?.byteLength ?? 0);
  }

  push(samples: RawSamples): void {
    for (let at = 0; at < samples.length; ) {
      if (this.filled === PAGE_VALUES) {
        this.pages.push(
          this.spare.pop() ?? new (samples.constructor as new (length: number) => RawSamples)(PAGE_VALUES),
        );
        this.filled = 0;
      }
      const count = Math.min(PAGE_VALUES - this.filled, samples.length - at);
      this.pages[this.pages.length - 1].set(samples.subarray(at, at + count), this.filled);
      this.filled += count;
      at += count;
    }
  }

  /** All of it, valid until it is forgotten. */
  chunks(): RawSamples[] {
    return this.pages.map((page, at) => (at === this.pages.length - 1 ? page.subarray(0, this.filled) : page));
  }

  /** Forgets all but about this share of it, the latest. */
  keep(share: number): void {
    const old = this.pages.splice(0, Math.floor((1 - share) * (this.pages.length - 1)));
    this.spare.push(...old);
    this.forgottenPages += old.length;
  }
}
