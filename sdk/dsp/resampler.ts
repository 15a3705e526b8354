import { LENGTH_TIMES_TRANSITION, lowPassTap } from './kaiser.ts';
import { floatsPerSample, OutputBuffer, type SampleKind } from './samples.ts';
import { allocateFloats, floats, kernels, scratch } from './simd.ts';

export interface ResamplerOptions {
  kind: SampleKind;
  inputRateHz: number;
  /** The input's rate if left out, which makes a plain low-pass filter. */
  outputRateHz?: number;
  /** Flat up to here (each side of zero, for IQ). Default: 0.4 of the lower rate. */
  passHz?: number;
  /** 85 dB down from here. Default: as high as keeps aliases and images out of the pass band. */
  stopHz?: number;
}

/**
 * Low-pass filter and change of rate by any ratio: a polyphase windowed sinc on WebAssembly SIMD.
 *
 * It shifts nothing in time: output n is the input at n / outputRateHz seconds. It comes out half a filter
 * length late, and `flush` gives what is still owed.
 */
export class Resampler {
  private readonly width: number;
  private readonly step: number;
  private readonly taps: number;
  private readonly phases: number;
  private readonly table: number;
  private readonly history: Float32Array;
  private readonly output = new OutputBuffer();
  private held = 0;
  private dropped = 0;
  private produced = 0;

  constructor({ kind, inputRateHz, outputRateHz = inputRateHz, ...band }: ResamplerOptions) {
    const lowerRateHz = Math.min(inputRateHz, outputRateHz);
    const { passHz = 0.4 * lowerRateHz, stopHz = lowerRateHz - passHz } = band;
    if (!(passHz > 0 && stopHz > passHz && outputRateHz > 0 && stopHz <= inputRateHz)) {
      throw new RangeError(`cannot pass ${passHz} Hz and stop ${stopHz} Hz at ${inputRateHz} samples a second`);
    }
    const cutoff = (passHz + stopHz) / 2 / inputRateHz;
    this.width = floatsPerSample(kind);
    this.step = inputRateHz / outputRateHz;
    this.taps = 4 * Math.ceil((LENGTH_TIMES_TRANSITION * inputRateHz) / (stopHz - passHz) / 4 + 0.5);
    // Enough rows that interpolating between them errs by less than the stop band lets through.
    this.phases = Number.isInteger(this.step) ? 1 : Math.ceil(400 * cutoff);
    this.table = allocateFloats(this, (this.phases + 1) * this.taps);
    const rows = floats(this.table, (this.phases + 1) * this.taps);
    for (let at = 0; at < rows.length; at++) {
      const time = (at % this.taps) - (this.taps / 2 - 1) - Math.floor(at / this.taps) / this.phases;
      rows[at] = lowPassTap(time, cutoff, this.taps / 2);
    }
    this.history = new Float32Array(this.taps * this.width);
    this.reset();
  }

  /** The result is valid until the next call. */
  process(input: Float32Array): Float32Array {
    const { width, step, taps } = this;
    const available = this.held + input.length / width;
    const count = this.countOutputsStartingBy(this.dropped + available - taps) - this.produced;
    const from = scratch((available + count) * width);
    const to = from + available * width * 4;
    const samples = floats(from, available * width);
    samples.set(this.history.subarray(0, this.held * width));
    samples.set(input, this.held * width);
    if (Number.isInteger(step)) {
      const first = from + (this.produced * step - this.dropped) * width * 4;
      kernels.decimate(to, count, first, width === 2, this.table, taps, step);
    } else {
      kernels.resample(to, count, from, width === 2, this.table, taps, this.phases, this.produced, step, this.dropped);
    }
    this.produced += count;

    const spent = Math.min(available, Math.floor(this.produced * step) - this.dropped);
    this.history.set(samples.subarray(spent * width));
    this.held = available - spent;
    this.dropped += spent;
    const output = this.output.take(count * width);
    output.set(floats(to, count * width));
    return output;
  }

  /** The output that is still owed at the end of the input. */
  flush(): Float32Array {
    return this.process(new Float32Array((this.taps / 2) * this.width));
  }

  reset(): void {
    this.history.fill(0);
    this.held = this.taps / 2 - 1;
    this.dropped = 0;
    this.produced = 0;
  }

  private countOutputsStartingBy(lastStart: number): number {
    // Stepping up from just below repeats the kernel's own rounding, which a division would not.
    let count = Math.max(this.produced, Math.floor((lastStart + 1) / this.step) - 1);
    while (Math.floor(count * this.step) <= lastStart) count++;
    return count;
  }
}
