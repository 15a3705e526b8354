/** From IQ at 2 to 2.4 MS/s to checked frames. */
import { simd, toDb } from 'skywave/sdk';
import { lengthOf } from './formats.ts';
import { kernels, store } from './native.ts';
import { BAUD, LONG_BITS, PREAMBLE_BITS, preambleTemplate, SHORT_BITS } from './pulses.ts';
import { Slicer } from './slicer.ts';
import { type CheckedFrame, MIN_FIT, Validator } from './validator.ts';

export interface Frame extends CheckedFrame {
  /** Where its preamble begins, in samples and their fractions. */
  sample: number;
  /** The pulses against full scale. */
  levelDb: number;
}

/** Samples are worked on in chunks of this many, so that the host's block size makes no difference. */
const CHUNK = 8192;
/** The kernel sums the magnitudes in runs of this many. */
const RUN = 16;
/** What a frame that begins in one chunk may need of the next. */
const OVERLAP = 336;
/** The noise floor and the DC offset are means over about so many chunks. */
const FLOOR_CHUNKS = 4;
const DC_CHUNKS = 256;

export class Demodulator {
  private readonly perBit: number;
  private readonly template: number;
  private readonly slicer: Slicer;
  private readonly validator = new Validator();
  private readonly iq = simd.allocateFloats(this, 2 * CHUNK);
  private readonly magnitudes = simd.allocateFloats(this, OVERLAP + CHUNK);
  private readonly sums = simd.allocateFloats(this, (OVERLAP + CHUNK) / RUN);
  private readonly dc = simd.allocateFloats(this, 4);
  private filled = 0;
  private chunks = 0;
  private floor = 0;
  /** The sample that the magnitudes begin with, and where among them the search goes on. */
  private firstSample = -OVERLAP;
  private next = RUN;

  constructor(
    private readonly rateHz: number,
    private readonly onFrame: (frame: Frame) => void,
  ) {
    this.perBit = rateHz / BAUD;
    this.template = store(this, preambleTemplate(this.perBit));
    this.slicer = new Slicer(this.perBit);
  }

  process(block: Float32Array): void {
    for (let at = 0; at < block.length; ) {
      const piece = block.subarray(at, at + 2 * (CHUNK - this.filled));
      simd.floats(this.iq + 8 * this.filled, piece.length).set(piece);
      at += piece.length;
      this.filled += piece.length / 2;
      if (this.filled === CHUNK) this.readChunk(CHUNK);
    }
  }

  /** Reads what is held back, before a gap or at the end. */
  flush(): void {
    const end = this.firstSample + OVERLAP + this.filled;
    // The second chunk of silence pushes out the overlap.
    for (const filled of [this.filled, 0]) {
      simd.floats(this.iq, 2 * CHUNK).fill(0, 2 * filled);
      this.readChunk(filled);
    }
    this.firstSample = end - OVERLAP;
  }

  private readChunk(count: number): void {
    const { magnitudes, sums } = this;
    // The first chunk is measured twice, so that its floor is that without the offset.
    if (count === CHUNK && this.chunks === 0) this.follow(this.measure(), 1);
    const quietest = this.measure();
    if (count === CHUNK) this.follow(quietest, ++this.chunks);
    this.search();
    simd.floats(magnitudes, OVERLAP + CHUNK).copyWithin(0, CHUNK);
    simd.floats(sums, (OVERLAP + CHUNK) / RUN).copyWithin(0, CHUNK / RUN);
    this.firstSample += CHUNK;
    this.next = Math.max(RUN, this.next - CHUNK);
    this.filled = 0;
  }

  private measure(): number {
    return kernels.envelope(this.magnitudes + 4 * OVERLAP, this.sums + (4 * OVERLAP) / RUN, this.iq, CHUNK, this.dc);
  }

  /** Follows the noise floor and the DC offset. */
  private follow(quietest: number, chunks: number): void {
    const dc = simd.floats(this.dc, 4);
    // Neither digital silence nor a NaN may spoil the means.
    if (!(quietest > 0 && Number.isFinite(quietest + dc[2] + dc[3]))) return;
    this.floor += (quietest - this.floor) / Math.min(chunks, FLOOR_CHUNKS);
    for (let part = 0; part < 2; part++) dc[part] += dc[2 + part] / Math.min(chunks, DC_CHUNKS);
  }

  private search(): void {
    const { magnitudes, slicer, perBit } = this;
    this.validator.advanceTo(this.firstSample / this.rateHz);
    for (;;) {
      const quarter = kernels.findPreamble(
        magnitudes,
        this.sums,
        this.next,
        CHUNK + RUN,
        this.floor,
        perBit,
        this.template,
      );
      if (quarter < 0) return;
      const checked = this.read(quarter);
      const start = (quarter + 1.5) / 4;
      this.next = Math.max(
        this.next + 1,
        Math.floor(start + (checked ? (PREAMBLE_BITS + slicer.bits - 1) * perBit : 2)),
      );
      if (!checked) continue;
      const { bytes, address, repairedBits } = checked;
      this.onFrame({
        bytes,
        address,
        repairedBits,
        sample: this.firstSample + start,
        levelDb: toDb(4 * slicer.level ** 2),
      });
    }
  }

  private read(quarter: number): CheckedFrame | undefined {
    const { slicer } = this;
    slicer.slice(this.magnitudes, quarter, SHORT_BITS);
    const lane = slicer.bestLane;
    if (!(slicer.fit(lane) >= MIN_FIT.known)) return undefined;
    if (lengthOf(slicer.format(lane)) === LONG_BITS) slicer.slice(this.magnitudes, quarter, LONG_BITS);
    return this.validator.check(slicer);
  }
}
