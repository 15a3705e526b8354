const [WRITTEN, READ, CLOSED] = [0, 1, 2];
const HEADER_BYTES = 12;

/** Floats from one thread to another, in shared memory, for up to 2³¹ of them. Either side may close it. */
export class SharedQueue {
  private readonly counts: Int32Array;
  private readonly values: Float32Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.counts = new Int32Array(memory, 0, HEADER_BYTES / 4);
    this.values = new Float32Array(memory, HEADER_BYTES);
  }

  static holding(count: number): SharedQueue {
    return new SharedQueue(new SharedArrayBuffer(HEADER_BYTES + 4 * Math.ceil(count)));
  }

  /** How many have been read so far. */
  get taken(): number {
    return Atomics.load(this.counts, READ);
  }

  get length(): number {
    return Atomics.load(this.counts, WRITTEN) - this.taken;
  }

  get closed(): boolean {
    return Atomics.load(this.counts, CLOSED) === 1;
  }

  /** Closed, and read to its end. */
  get spent(): boolean {
    return this.closed && this.length === 0;
  }

  /** Gives how many there was room for. */
  write(block: Float32Array): number {
    const { values } = this;
    const count = Math.min(block.length, values.length - this.length);
    const start = Atomics.load(this.counts, WRITTEN) % values.length;
    const first = Math.min(count, values.length - start);
    values.set(block.subarray(0, first), start);
    values.set(block.subarray(first, count));
    Atomics.add(this.counts, WRITTEN, count);
    return count;
  }

  read(most: number): Float32Array {
    const { values } = this;
    const block = new Float32Array(Math.min(most, this.length));
    const start = this.taken % values.length;
    const first = Math.min(block.length, values.length - start);
    block.set(values.subarray(start, start + first));
    block.set(values.subarray(0, block.length - first), first);
    Atomics.add(this.counts, READ, block.length);
    Atomics.notify(this.counts, READ);
    return block;
  }

  /** Blocks the thread, so it is for a worker alone. */
  waitForRoom(maxMs: number): void {
    const { taken } = this;
    if (this.length === this.values.length) Atomics.wait(this.counts, READ, taken, maxMs);
  }

  close(): void {
    Atomics.store(this.counts, CLOSED, 1);
    Atomics.notify(this.counts, READ);
  }
}
