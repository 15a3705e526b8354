import { envelopeSnr, FmVideo, listeningWidthHz, newPlane, type Plane, rowOf, scanRow, type Tape } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { DEFAULTS, RATE_HZ } from './format.ts';

const SNR_PIECE = RATE_HZ / 40;
/** Full amplitude is remembered this long: longer than any line, each of which has some white. */
const PEAK_SECONDS = 20;
/** A chart's thin lines need more of the sidebands than a photograph does. */
const THIN_LINES_HZ = 200;

/** Where black and white lie. */
export interface Levels {
  centerHz: number;
  deviationHz: number;
}

/** Brightness over time, in hertz. AM is put on the scale of the usual FM, so that nothing after this need know. */
export class Video extends FmVideo {
  private peak = 0;

  constructor(
    readonly iq: Tape,
    start: number,
    private readonly modulation: Settings['modulation'],
  ) {
    super(iq, RATE_HZ, start);
  }

  /** Goes on to the sample `end`, and gives the SNR of that stretch in the whole channel. */
  advance(end: number, { centerHz, deviationHz }: Levels): number {
    const from = this.frequency.end;
    const snr = envelopeSnr(this.iq.read(from, Math.max(from + 1, Math.round(end))), SNR_PIECE);
    this.demodulate(end, centerHz, listeningWidthHz(snr, deviationHz) + THIN_LINES_HZ);
    if (this.modulation === 'am') this.detectAmplitude(from, this.frequency.end);
    return snr;
  }

  /** Lines of `width` pixels that begin at these samples. */
  rows(starts: readonly number[], period: number, width: number): Plane {
    const plane = newPlane(width, starts.length);
    for (const [y, start] of starts.entries()) scanRow(this.frequency, start, period, rowOf(plane, y));
    return plane;
  }

  private detectAmplitude(from: number, to: number): void {
    const [signal, output] = [this.iq.read(from, to), this.frequency.read(from, to)];
    this.peak *= Math.exp((from - to) / RATE_HZ / PEAK_SECONDS);
    for (let n = 0, smooth = 0; n < output.length; n++) {
      output[n] = Math.sqrt(signal[2 * n] ** 2 + signal[2 * n + 1] ** 2);
      smooth += 0.04 * (output[n] - smooth);
      this.peak = Math.max(this.peak, smooth);
    }
    for (let n = 0; n < output.length; n++) output[n] = DEFAULTS.deviationHz * ((2 * output[n]) / (this.peak || 1) - 1);
  }
}

export const evenLines = (first: number, period: number, count: number): number[] =>
  Array.from({ length: Math.max(0, Math.floor(count)) }, (_, line) => first + line * period);

/** The means of `cell` samples each, from `from` up to `to`. */
export function cellsOf(tape: Tape, from: number, to: number, cell: number): Float32Array {
  const cells = new Float32Array(Math.max(0, Math.floor((to - from) / cell)));
  scanRow(tape, from, cells.length * cell, cells);
  return cells;
}

/** In place: takes from each value the mean of those within `reach`, which leaves the lines and edges. */
export function keepDetail(values: Float32Array, reach: number): Float32Array {
  const sums = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) sums[at + 1] = sums[at] + values[at];
  for (let at = 0; at < values.length; at++) {
    const from = Math.max(0, at - reach);
    const to = Math.min(values.length, at + reach + 1);
    values[at] -= (sums[to] - sums[from]) / (to - from);
  }
  return values;
}

/** The correlation of two rows of detail, from −1 to 1. */
export function likeness(a: Float32Array, b: Float32Array): number {
  let both = 0;
  let first = 1e-9;
  let second = 1e-9;
  for (let x = 0; x < a.length; x++) {
    both += a[x] * b[x];
    first += a[x] * a[x];
    second += b[x] * b[x];
  }
  return both / Math.sqrt(first * second);
}
