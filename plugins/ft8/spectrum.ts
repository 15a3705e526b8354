/** One slot as one long FFT. Signals are cut out of it, and taken away from it, without going back to the audio. */
import { simd } from 'skywave/sdk';
import { type Mode, RATE_HZ } from './modes.ts';
import { Floats } from './native.ts';

/** Samples to the symbol in a signal's own baseband, which is therefore as many tones wide. */
export const PER_SYMBOL = 32;
/** The window begins this long before the earliest start that is sought. */
export const MARGIN_SYMBOLS = 2;

/** Where a signal lies in the window. */
export interface Place {
  /** The frequency of tone 0, in bins of the long FFT. */
  bin: number;
  /** The start of the first sync symbol, in baseband samples. */
  start: number;
}

export class SlotSpectrum {
  readonly binHz: number;
  readonly basebandLength: number;
  /** For each baseband sample, 1 if anything was recorded there. */
  readonly present: Uint8Array;
  /** What `narrow` or `wide` gave last, with tone 0 at zero hertz. */
  readonly baseband: Floats;
  private readonly size: number;
  private readonly bins: Floats;
  private readonly narrowShape: Shape;
  private readonly wideShape: Shape;

  constructor(readonly mode: Mode) {
    this.size = mode.windowSymbols * mode.symbolSamples;
    this.binHz = RATE_HZ / this.size;
    this.basebandLength = mode.windowSymbols * PER_SYMBOL;
    this.present = new Uint8Array(this.basebandLength);
    this.baseband = new Floats(2 * this.basebandLength);
    this.bins = new Floats(2 * this.size);
    this.narrowShape = shapeOf(mode, 1.5, 1);
    this.wideShape = shapeOf(mode, (PER_SYMBOL - mode.tones) / 2, 2);
  }

  /** Takes a window of audio, with zeros where there was none. False if it is all silence. */
  load(audio: Float32Array): boolean {
    const { size, present, bins } = this;
    const step = size / present.length;
    let energy = 0;
    for (let block = 0; block < present.length; block++) {
      let sum = 0;
      for (let n = block * step; n < (block + 1) * step; n++) sum += audio[n] * audio[n];
      present[block] = sum > 0 ? 1 : 0;
      energy += sum;
    }
    if (!(energy > 0)) return false;
    const scale = 1 / Math.sqrt(energy * size);
    const { values } = bins;
    for (let n = 0; n < size; n++) {
      values[2 * n] = scale * audio[n];
      values[2 * n + 1] = 0;
    }
    simd.transform(size, bins.address, bins.address, 'forward');
    return true;
  }

  /** What is left of the whole band, as complex samples at half the rate. */
  analytic(to: Floats): void {
    simd.transform(this.size / 2, this.bins.address, to.address, 'inverse');
  }

  /** The signal at `bin`, with its neighbours filtered off. */
  narrow(bin: number): void {
    this.extract(bin, this.narrowShape);
  }

  /** The signal at `bin`, with all its sidebands. */
  wide(bin: number): void {
    this.extract(bin, this.wideShape);
  }

  /** The spectrum of a signal's baseband, for `add`. */
  transformBaseband(): Float32Array {
    const { baseband, basebandLength } = this;
    simd.transform(basebandLength, baseband.address, baseband.address, 'forward');
    return baseband.values.slice();
  }

  add(bin: number, signal: Float32Array, sign: 1 | -1): void {
    const { basebandLength, wideShape } = this;
    const { values } = this.bins;
    const gain = sign / basebandLength;
    const end = wideShape.first + wideShape.gains.length;
    for (let offset = Math.max(wideShape.first, -bin); offset < end; offset++) {
      const from = 2 * (offset < 0 ? offset + basebandLength : offset);
      values[2 * (bin + offset)] += gain * signal[from];
      values[2 * (bin + offset) + 1] += gain * signal[from + 1];
    }
  }

  private extract(bin: number, { first, gains }: Shape): void {
    const { baseband, basebandLength } = this;
    const { values } = this.bins;
    const slice = baseband.values.fill(0);
    for (let offset = Math.max(first, -bin); offset < first + gains.length; offset++) {
      const to = 2 * (offset < 0 ? offset + basebandLength : offset);
      slice[to] = gains[offset - first] * values[2 * (bin + offset)];
      slice[to + 1] = gains[offset - first] * values[2 * (bin + offset) + 1];
    }
    simd.transform(basebandLength, baseband.address, baseband.address, 'inverse');
  }
}

interface Shape {
  /** The first bin that is passed, counted from tone 0. */
  first: number;
  gains: Float32Array;
}

/** A filter that closes `skirtTones` beyond the outer tones, over the last `slopeTones` of that. */
function shapeOf({ tones, windowSymbols: binsPerTone }: Mode, skirtTones: number, slopeTones: number): Shape {
  const skirt = Math.round(skirtTones * binsPerTone);
  const last = 2 * skirt + (tones - 1) * binsPerTone;
  const gain = (n: number): number => Math.sin((Math.PI / 2) * Math.min(1, n / (slopeTones * binsPerTone))) ** 2;
  return { first: -skirt, gains: Float32Array.from({ length: last + 1 }, (_, n) => gain(Math.min(n, last - n))) };
}
