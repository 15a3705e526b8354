/** FIR filters for data: two pulse shapes, and a filter for any taps. For a plain low-pass, use `Resampler`. */
import { TAU } from './math.ts';
import { floatsPerSample, OutputBuffer, type SampleKind } from './samples.ts';
import { allocateFloats, floats, kernels, scratch } from './simd.ts';

/** An odd number of taps that sum to 1. `pulse` takes the time from the middle, in symbols. */
function tapsOf(samplesPerSymbol: number, symbols: number, pulse: (time: number) => number): Float32Array {
  const half = Math.round((symbols * samplesPerSymbol) / 2);
  const taps = new Float32Array(2 * half + 1).map((_, at) => pulse((at - half) / samplesPerSymbol));
  const sum = taps.reduce((all, tap) => all + tap);
  return taps.map((tap) => tap / sum);
}

/** With one of these at each end of the link, no symbol disturbs its neighbours. */
export const rootRaisedCosine = (samplesPerSymbol: number, rollOff: number, symbols = 12): Float32Array =>
  tapsOf(samplesPerSymbol, symbols, (exactTime) => {
    // The formula is 0 / 0 at three times, and smooth around them.
    const time = Math.abs(exactTime) + 1e-7;
    const [angle, edge] = [Math.PI * time, 4 * rollOff * time];
    return (Math.sin(angle * (1 - rollOff)) + edge * Math.cos(angle * (1 + rollOff))) / (angle * (1 - edge * edge));
  });

/** GFSK's low-pass, which is 3 dB down at `bt` times the symbol rate. */
export const gaussianTaps = (samplesPerSymbol: number, bt: number, symbols = 4): Float32Array =>
  tapsOf(samplesPerSymbol, symbols, (time) => Math.exp(-((TAU * bt * time) ** 2) / (2 * Math.LN2)));

/**
 * A filter with real taps, on WebAssembly SIMD.
 *
 *   y[n] = Σ taps[k] · x[n − k]
 */
export class FirFilter {
  private readonly width: number;
  /** The taps in reverse, after zeros that make their number a multiple of four. */
  private readonly table: number;
  private readonly length: number;
  private readonly history: Float32Array;
  private readonly output = new OutputBuffer();

  constructor(kind: SampleKind, taps: ArrayLike<number>) {
    this.width = floatsPerSample(kind);
    this.length = 4 * Math.ceil(taps.length / 4);
    this.table = allocateFloats(this, this.length);
    floats(this.table, this.length).set(Array.from(taps).reverse(), this.length - taps.length);
    this.history = new Float32Array((this.length - 1) * this.width);
  }

  process(input: Float32Array): Float32Array {
    const { history, width } = this;
    const from = scratch(history.length + 2 * input.length);
    const samples = floats(from, history.length + input.length);
    const to = from + samples.byteLength;
    samples.set(history);
    samples.set(input, history.length);
    kernels.decimate(to, input.length / width, from, width === 2, this.table, this.length, 1);
    history.set(samples.subarray(input.length));
    const output = this.output.take(input.length);
    output.set(floats(to, input.length));
    return output;
  }

  reset(): void {
    this.history.fill(0);
  }
}
