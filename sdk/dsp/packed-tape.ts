import { Tape } from './tape.ts';

const PAGE_FLOATS = 4096;
/** So many floats share one scale, so a crash of static costs only its own moment any precision. */
const SCALE_FLOATS = 256;
const EXACT_SAMPLES = 1 << 12;
const FULL_SCALE = 32_767;

interface Page {
  values: Int16Array;
  scales: Float32Array;
}

function pack(floats: Float32Array, { values, scales }: Page): void {
  for (let first = 0; first < PAGE_FLOATS; first += SCALE_FLOATS) {
    let peak = 1e-30;
    for (let at = first; at < first + SCALE_FLOATS; at++) peak = Math.max(peak, Math.abs(floats[at]));
    const gain = FULL_SCALE / peak;
    scales[first / SCALE_FLOATS] = 1 / gain;
    // The offset makes truncation round, in half the time of `Math.round`.
    for (let at = first; at < first + SCALE_FLOATS; at++) values[at] = ((floats[at] * gain + 32_768.5) | 0) - 32_768;
  }
}

function unpack({ values, scales }: Page, from: number, to: number, output: Float32Array, offset: number): void {
  for (let at = from; at < to; at++) output[offset + at] = values[at] * scales[(at / SCALE_FLOATS) | 0];
}

/**
 * A `Tape` for the minutes that a picture lasts, in half the memory, which grows with no copying. All but the latest
 * 4,096 or so are kept in 16 bits, and reading those gives a copy.
 */
export class PackedTape extends Tape {
  private readonly latest: Tape;
  /** By their number, counted from position 0. */
  private readonly pages = new Map<number, Page>();
  private spare: Page | undefined;

  constructor(width: 1 | 2 = 1, start = 0) {
    super(width, start);
    this.latest = new Tape(width, start);
  }

  override extend(count: number): Float32Array {
    const { latest } = this;
    const length = PAGE_FLOATS / this.width;
    for (let index = Math.floor(latest.start / length); (index + 1) * length <= this.end - EXACT_SAMPLES; index++) {
      const page = this.spare ?? {
        values: new Int16Array(PAGE_FLOATS),
        scales: new Float32Array(PAGE_FLOATS / SCALE_FLOATS),
      };
      this.spare = undefined;
      pack(latest.read(index * length, (index + 1) * length), page);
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
    if (from >= latest.start) return latest.read(from, to);
    const output = new Float32Array(Math.max(0, to - from) * width);
    const end = Math.min(to, latest.start) * width;
    for (let at = Math.max(from, this.start) * width; at < end; ) {
      const index = Math.floor(at / PAGE_FLOATS);
      const first = index * PAGE_FLOATS;
      unpack(
        this.pages.get(index) as Page,
        at - first,
        Math.min(PAGE_FLOATS, end - first),
        output,
        first - from * width,
      );
      at = first + PAGE_FLOATS;
    }
    if (to > latest.start) output.set(latest.read(latest.start, Math.min(to, this.end)), (latest.start - from) * width);
    return output;
  }
}
