import { Fft, fftSize, type Iq } from 'skywave/sdk';

/** Keying is read in steps of 5 ms, four to a dot at 60 WPM. */
export const STEP_HZ = 200;
/** A frame is twice this long, and its middle half is used. */
export const FRAME_STEPS = 32;
export const FRAME_SECONDS = FRAME_STEPS / STEP_HZ;
export const BIN_HZ = STEP_HZ / (2 * FRAME_STEPS);
/** Noise is measured in cells of this many bins. */
export const CELL_BINS = 8;
const KEPT_FRAMES = 48;
/** Below the strongest tone by this much are only the receiver's own products, and rounding. */
const DYNAMIC_RANGE = 1e-8;
/** The noise bandwidth of a bin under Hann's window. */
export const BIN_NOISE_HZ = 1.5 * BIN_HZ;

/** The lowest rate that `Spectra` takes and that passes a band this wide. */
export const rateFor = (widthHz: number): number => STEP_HZ * (fftSize((16 * (widthHz / 0.9 + 400)) / STEP_HZ) / 16);

export interface Frame {
  /** The plain transform, lowest frequency first, from which channels are cut. */
  readonly bins: Iq;
  /** Under Hann's window; a steady tone shows its own power. */
  readonly power: Float32Array;
  /** The mean power of each cell. */
  readonly cells: Float32Array;
}

/** The band's last seconds as overlapping transforms. One FFT serves both the search and every station's filter. */
export class Spectra {
  readonly size: number;
  /** Frames so far. */
  count = 0;
  private readonly fft: Fft;
  private readonly frames: Frame[] = [];

  constructor(rateHz: number) {
    this.size = Math.round(rateHz / BIN_HZ);
    this.fft = new Fft(this.size);
  }

  get oldest(): number {
    return Math.max(0, this.count - KEPT_FRAMES);
  }

  at(index: number): Frame {
    return this.frames[index % KEPT_FRAMES];
  }

  binOf(offsetHz: number): number {
    return Math.round(offsetHz / BIN_HZ) + this.size / 2;
  }

  offsetOf(bin: number): number {
    return (bin - this.size / 2) * BIN_HZ;
  }

  add(samples: Iq): void {
    const { size } = this;
    this.frames[this.count % KEPT_FRAMES] ??= {
      bins: new Float32Array(2 * size),
      power: new Float32Array(size),
      cells: new Float32Array(size / CELL_BINS),
    };
    const { bins, power, cells } = this.at(this.count++);
    // Alternating signs move zero hertz to the middle bin.
    for (let at = 0; at < bins.length; at++) bins[at] = samples[at] * (at & 2 ? -1 / size : 1 / size);
    this.fft.forward(bins);
    let most = 0;
    for (let bin = 1, at = 2; bin < size - 1; bin++, at += 2) {
      const re = bins[at] - 0.5 * (bins[at - 2] + bins[at + 2]);
      const im = bins[at + 1] - 0.5 * (bins[at - 1] + bins[at + 3]);
      power[bin] = re * re + im * im;
      if (power[bin] > most) most = power[bin];
    }
    for (let cell = 0; cell < cells.length; cell++) {
      let sum = 0;
      for (let bin = cell * CELL_BINS; bin < (cell + 1) * CELL_BINS; bin++) sum += power[bin];
      cells[cell] = Math.max(sum / CELL_BINS, most * DYNAMIC_RANGE, 1e-24);
    }
  }
}

/** What taking the lower of two averaged cells loses. */
const LOWER_CELL_BIAS = 1.1;

/** The noise in a bin, from the cells within 75 Hz: close enough to be inside a receiver's narrowest filter. */
export function noiseAround(cellPower: (cell: number) => number, bin: number): number {
  const cell = Math.floor(bin / CELL_BINS);
  const lowerHalf = bin % CELL_BINS < CELL_BINS / 2;
  const below = cell - (lowerHalf ? 2 : 1);
  const above = cell + (lowerHalf ? 1 : 2);
  const sides = Math.min(cellPower(below), cellPower(below - 1)) * Math.min(cellPower(above), cellPower(above + 1));
  return LOWER_CELL_BIAS * Math.sqrt(sides);
}
