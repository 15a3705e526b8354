import type { Iq } from 'skywave/sdk';

/** A stretch of an IQ stream, whose samples go by their number in that stream. */
export class Backlog {
  private store = new Float32Array(0);
  /** Where `start` lies in the store, in floats. */
  private offset = 0;
  end: number;

  constructor(public start = 0) {
    this.end = start;
  }

  push(iq: Iq): void {
    const held = 2 * (this.end - this.start);
    if (this.offset + held + iq.length > this.store.length) {
      const kept = this.from(this.start);
      if (1.5 * (held + iq.length) > this.store.length) this.store = new Float32Array(2 * (held + iq.length));
      this.store.set(kept);
      this.offset = 0;
    }
    this.store.set(iq, this.offset + held);
    this.end += iq.length / 2;
  }

  /** All from this sample on; valid until the next push. */
  from(sample: number): Iq {
    return this.store.subarray(this.offset + 2 * (sample - this.start), this.offset + 2 * (this.end - this.start));
  }

  dropBefore(sample: number): void {
    const count = Math.max(0, Math.min(Math.floor(sample), this.end) - this.start);
    this.start += count;
    this.offset += 2 * count;
  }
}
