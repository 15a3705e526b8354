const PIECE_SAMPLES = 1 << 13;

/** A stretch of a stream that can be read again. Positions count samples from the stream's first. */
export class Tape {
  /** The first sample that is still held, and the one after the last. */
  start: number;
  end: number;
  private store = new Float32Array(0);
  /** The sample that `store` begins with. */
  private base: number;

  /** `width` is 2 for IQ. */
  constructor(
    readonly width: 1 | 2 = 1,
    start = 0,
  ) {
    this.start = this.end = this.base = start;
  }

  /** Samples that are NaN or infinite are taken as silence. */
  push(block: Float32Array): void {
    const room = this.extend(block.length / this.width);
    for (let at = 0; at < block.length; at++) room[at] = Number.isFinite(block[at]) ? block[at] : 0;
  }

  /** Adds `count` samples, to be written through the result before the tape is next changed. */
  extend(count: number): Float32Array {
    const { width } = this;
    if ((this.end + count - this.base) * width > this.store.length) {
      const held = this.store.subarray((this.start - this.base) * width, (this.end - this.base) * width);
      const needed = held.length + count * width;
      const fits = 1.25 * needed < this.store.length && this.store.length < 4 * needed;
      if (!fits) this.store = new Float32Array(Math.ceil(1.5 * needed));
      this.store.set(held);
      this.base = this.start;
    }
    this.end += count;
    return this.read(this.end - count, this.end);
  }

  forget(before: number): void {
    this.start = Math.min(this.end, Math.max(this.start, Math.floor(before)));
  }

  /** Whole samples from `from` up to `to`; what is not held reads as silence. Valid until the tape grows. */
  read(from: number, to: number): Float32Array {
    const { width, base } = this;
    if (from >= this.start && to <= this.end) return this.store.subarray((from - base) * width, (to - base) * width);
    const padded = new Float32Array(Math.max(0, to - from) * width);
    const [first, last] = [Math.max(from, this.start), Math.min(to, this.end)];
    if (first < last) padded.set(this.read(first, last), (first - from) * width);
    return padded;
  }

  /** The same samples in short pieces, each valid until the next. */
  *pieces(from: number, to: number): Generator<Float32Array> {
    for (let at = from; at < to; at += PIECE_SAMPLES) yield this.read(at, Math.min(to, at + PIECE_SAMPLES));
  }
}

/**
 * Counts a decoder's samples with the lost ones among them, as a picture needs in order to keep its place, and
 * turns such a position back into the `sample` of an event.
 */
export class GapCounter {
  private readonly gaps: { position: number; lostBefore: number; lost: number }[] = [];

  add(position: number, lost: number): void {
    const last = this.gaps.at(-1);
    if (this.gaps.push({ position, lost, lostBefore: last ? last.lostBefore + last.lost : 0 }) > 1000)
      this.gaps.shift();
  }

  sampleAt(position: number): number {
    const gap = this.gaps.findLast((one) => one.position <= position);
    const lost = gap ? gap.lostBefore + Math.min(gap.lost, position - gap.position) : 0;
    return Math.max(0, Math.round(position - lost));
  }
}
