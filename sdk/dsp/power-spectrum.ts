import { BlockBuffer } from './block-buffer.ts';
import { Fft, fftSize } from './fft.ts';
import { TAU } from './math.ts';
import type { Iq } from './samples.ts';

/** Power by frequency, lowest first. Bins add up to the power of what lies in them; full scale is 1. */
export interface Spectrum {
  readonly power: Float32Array;
  /** The frequency of bin 0. */
  readonly startHz: number;
  readonly binHz: number;
}

export interface PowerSpectrumOptions {
  rateHz: number;
  /** Bins are this wide or a little narrower. */
  binHz: number;
  /** The average forgets with this time constant. Default: it never does. */
  averageSeconds?: number;
  /** Called after each frame, at sample counts that do not depend on block size. */
  onFrame?(): void;
}

/** The averaged spectrum of IQ samples: Welch's method, with Hann frames that overlap by half. */
export class PowerSpectrum implements Spectrum {
  readonly power: Float32Array;
  readonly startHz: number;
  readonly binHz: number;
  /** Frames since the last reset. */
  frames = 0;
  private readonly fft: Fft;
  private readonly blockBuffer: BlockBuffer;
  private readonly window: Float32Array;
  private readonly bins: Iq;
  private readonly minWeight: number;

  constructor({ rateHz, binHz, averageSeconds = Infinity, onFrame }: PowerSpectrumOptions) {
    const size = fftSize(rateHz / binHz);
    const gain = Math.sqrt(8 / 3) / size;
    this.binHz = rateHz / size;
    this.startHz = -rateHz / 2;
    this.power = new Float32Array(size);
    this.bins = new Float32Array(2 * size);
    this.fft = new Fft(size);
    this.minWeight = Math.min(1, size / 2 / rateHz / averageSeconds);
    // Alternating signs move zero hertz to the middle bin.
    this.window = new Float32Array(size).map(
      (_, n) => (n & 1 ? -gain : gain) * (0.5 - 0.5 * Math.cos((TAU * n) / size)),
    );
    const take = (frame: Iq): void => {
      this.add(frame);
      onFrame?.();
    };
    this.blockBuffer = new BlockBuffer(2 * size, take, size);
  }

  push(input: Iq): void {
    this.blockBuffer.push(input);
  }

  reset(): void {
    this.power.fill(0);
    this.frames = 0;
    this.blockBuffer.reset();
  }

  private add(frame: Iq): void {
    const { bins, power, window } = this;
    for (let at = 0; at < bins.length; at++) bins[at] = frame[at] * window[at >> 1];
    this.fft.forward(bins);
    const weight = Math.max(1 / ++this.frames, this.minWeight);
    for (let k = 0; k < power.length; k++) {
      power[k] += weight * (bins[2 * k] * bins[2 * k] + bins[2 * k + 1] * bins[2 * k + 1] - power[k]);
    }
  }
}
