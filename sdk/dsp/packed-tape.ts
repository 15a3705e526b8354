import { PageFile } from './page-file.ts';
import { Tape } from './tape.ts';

const PAGE_FLOATS = 4096;
/** The latest samples are read most often, so they stay unpacked. */
const UNPACKED_SAMPLES = 1 << 12;
/** 2 MB, which is more than a decoder keeps while it waits for a picture. So an idle one never writes to the disk. */
const MEMORY_PAGES = 256;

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
 * A `Tape` for the minutes that a picture lasts. It keeps 2 MB in memory, and what is older in a temporary file. Each
 * value is kept to one part in a thousand, and reading any but the latest 4,096 samples or so gives a copy.
 */
export class PackedTape extends Tape {
  private readonly latest: Tape;
  /** Each page or its place in the file, by its number, counted from position 0. */
  private readonly pages = new Map<number, Uint16Array | number>();
  private readonly file = new PageFile();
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
      this.moveToFile(index - MEMORY_PAGES);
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
      if (typeof page === 'number') this.file.free(page);
      else this.spare = page;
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
      const page = this.pageAt(index);
      const last = Math.min(end, first + PAGE_FLOATS);
      for (; at < last; at++) bits[at - from * width] = unpack(page[at - first]);
    }
    if (to > latest.start) output.set(latest.read(latest.start, Math.min(to, this.end)), (latest.start - from) * width);
    return output;
  }

  private moveToFile(index: number): void {
    const page = this.pages.get(index);
    if (typeof page !== 'object') return;
    const place = this.file.write(page);
    if (place === undefined) return;
    this.pages.set(index, place);
    this.spare = page;
  }

  /** Valid until the next call. */
  private pageAt(index: number): Uint16Array {
    const page = this.pages.get(index) as Uint16Array | number;
    if (typeof page === 'object') return page;
    this.spare ??= new Uint16Array(PAGE_FLOATS);
    return this.file.read(page, this.spare);
  }

  /** A sample must read the same before and after it is packed, or a picture would depend on the size of the blocks. */
  private roundLatest(): void {
    if (this.roundedUpTo === this.end) return;
    const bits = bitsOf(this.latest.read(Math.max(this.roundedUpTo, this.latest.start), this.end));
    for (let at = 0; at < bits.length; at++) bits[at] = unpack(pack(bits[at]));
    this.roundedUpTo = this.end;
  }
}
