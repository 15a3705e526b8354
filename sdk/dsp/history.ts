import { type Iq, OutputBuffer } from './samples.ts';

/** The latest IQ samples, by their count since the first: a decoder that locks late replays them from here. */
export class IqHistory {
  /** The count of samples pushed so far. */
  end = 0;
  private readonly ring: Iq;
  private readonly output = new OutputBuffer();
  private clearedAt = 0;

  constructor(private readonly capacitySamples: number) {
    this.ring = new Float32Array(2 * capacitySamples);
  }

  /** The oldest sample still held. */
  get start(): number {
    return Math.max(this.clearedAt, this.end - this.capacitySamples);
  }

  push(input: Iq): void {
    for (let at = 0; at < input.length; ) {
      const head = 2 * (this.end % this.capacitySamples);
      const count = Math.min(input.length - at, this.ring.length - head);
      this.ring.set(input.subarray(at, at + count), head);
      at += count;
      this.end += count / 2;
    }
  }

  /** Samples `from` up to `to`, both between `start` and `end`. The result is valid until the next call. */
  read(from: number, to = this.end): Iq {
    if (!(Number.isInteger(from) && Number.isInteger(to) && this.start <= from && from <= to && to <= this.end)) {
      throw new RangeError(`the history holds samples ${this.start} to ${this.end}, not ${from} to ${to}`);
    }
    const output = this.output.take(2 * (to - from));
    const head = 2 * (from % this.capacitySamples);
    const first = this.ring.subarray(head, head + output.length);
    output.set(first);
    output.set(this.ring.subarray(0, output.length - first.length), first.length);
    return output;
  }

  /** Forgets the samples, as after a gap. The count runs on. */
  clear(): void {
    this.clearedAt = this.end;
  }
}
