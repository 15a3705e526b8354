import { Tape } from './tape.ts';

const PAGE_FLOATS = 4096;
/** The latest samples are read most often, so they stay unpacked. */
const UNPACKED_SAMPLES = 1 << 12;

// A packed value is a float of 16 bits: the sign, 6 bits of exponent (2^-44 to 2^19) and 9 of the 23 of fraction.
const DROPPED_BITS = 14;
const EXPONENT_OFFSET = (127 - 45) << 9;

function pack(bits: number): number {
  const size = (((bits & 0x7fffffff) + (1 << (DROPPED_BITS - 1))) >>> DROPPED_BITS) - EXPONENT_OFFSET;
  return size <= 0 ? 0 : ((bits >>> 16) & 0x8000) | Math.min(size, 0x7fff);
}

const unpack = (packed: number): number =>
  packed && ((packed & 0x8000) << 16) | (((packed & 0x7fff) + EXPONENT_OFFSET) << DROPPED_BITS);

const bitsOf = (floats: Float32Array): Int32Array => new Int32Array(floats.buffer, floats.byteOffset, floats.length);

/**
 * A `Tape` for the minutes that a picture lasts, in half the memory, which grows with no copying. Each value is kept
 * to one part in a thousand, and reading any but the latest 4,096 samples or so gives a copy.
 */
export class PackedTape extends Tape {
  private readonly latest: Tape;
  /** By their number, counted from position 0. */
  private readonly pages = new Map<number, Uint16Array>();
  private spare: Uint16Array | undefined;
  private roundedUpTo: number;

  constructor(width: 1 | 2 = 1, start = 0) {
    super(width, start);
    this.latest = new Tape(width, start);
    this.roundedUpTo = start;
  }

  override extend(count: number): Float32Array {
    const { latest } = this;
    const length = PAGE_FLOATS / this.width;
    for (let index = Math.floor(latest.start / length); (index + 1) * length <= this.end - UNPACKED_SAMPLES; index++) {
      const page = this.spare ?? new Uint16Array(PAGE_FLOATS);
      this.spare = undefined;
      const bits = bitsOf(latest.read(index * length, (index + 1) * length));
      for (let at = 0; at < PAGE_FLOATS; at++) page[at] = pack(bits[at]);
      this.pages.set(index, page);
      latest.forget((index + 1) * length);
    }
    this.end += count;
    return latest.extend(count);
  }

  override forget(before: number): void {
    super.forget(before);
    this.latest.forget(before);
    for (const [index, page] of this.pages) {
      if ((index + 1) * PAGE_FLOATS > this.start * this.width) break;
      this.pages.delete(index);
      this.spare = page;
    }
  }

  override read(from: number, to: number): Float32Array {
    const { latest, width } = this;
    this.roundLatest();
    if (from >= latest.start) return latest.read(from, to);
    const output = new Float32Array(Math.max(0, to - from) * width);
    const bits = bitsOf(output);
    const end = Math.min(to, latest.start) * width;
    for (let at = Math.max(from, this.start) * width; at < end; ) {
      const index = Math.floor(at / PAGE_FLOATS);
      const first = index * PAGE_FLOATS;
      const page = this.pages.get(index) as Uint16Array;
      const last = Math.min(end, first + PAGE_FLOATS);
      for (; at < last; at++) bits[at - from * width] = unpack(page[at - first]);
    }
    if (to > latest.start) output.set(latest.read(latest.start, Math.min(to, this.end)), (latest.start - from) * width);
    return output;
  }

  /** A sample must read the same before and after it is packed, or a picture would depend on the size of the blocks. */
  private roundLatest(): void {
    if (this.roundedUpTo === this.end) return;
    const bits = bitsOf(this.latest.read(Math.max(this.roundedUpTo, this.latest.start), this.end));
    for (let at = 0; at < bits.length; at++) bits[at] = unpack(pack(bits[at]));
    this.roundedUpTo = this.end;
  }
}
