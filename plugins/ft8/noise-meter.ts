/** The noise beside each signal, from what is left of the slot once the signals have been taken out. */
import { quantile, simd, TAU } from 'skywave/sdk';
import type { Mode } from './modes.ts';
import { Floats, kernels } from './native.ts';
import { PER_SYMBOL, type SlotSpectrum } from './spectrum.ts';

/** Noise is the median of the bins this far either side of a signal: three times as far as its subtraction reaches. */
const REACH_TONES = 1.5 * PER_SYMBOL;
/** The mean square of a Hann window. */
const WINDOW_POWER = 3 / 8;

export class NoiseMeter {
  private readonly frame: Floats;
  /** Without a window, what is left of a strong signal would leak all over the noise. */
  private readonly window: Floats;
  private readonly powers: Float32Array;

  constructor(
    private readonly mode: Mode,
    private readonly spectrum: SlotSpectrum,
  ) {
    const length = mode.symbolSamples / 2;
    this.frame = new Floats(2 * length);
    this.window = Floats.of(
      new Float32Array(2 * length).map((_, n) => 0.5 - 0.5 * Math.cos((TAU * (n >> 1)) / length)),
    );
    this.powers = new Float32Array(length);
  }

  /** Measures for the length of a transmission from the baseband sample `start`: beyond it are other slots' signals. */
  measure(start: number): void {
    const { frame, window, powers, spectrum, mode } = this;
    const { length } = powers;
    const signal = spectrum.analytic();
    const first = Math.round(start / PER_SYMBOL);
    let count = 1e-9;
    powers.fill(0);
    for (let symbol = first; symbol < first + mode.symbols; symbol++) {
      if (!spectrum.present[(symbol + 0.5) * PER_SYMBOL]) continue;
      frame.values.set(signal.values.subarray(symbol * frame.length, (symbol + 1) * frame.length));
      kernels.multiplyRows(frame.address, window.address, frame.length, 1);
      simd.transform(length, frame.address, frame.address, 'forward');
      const bins = frame.values;
      for (let bin = 0; bin < length; bin++) powers[bin] += bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
      count++;
    }
    for (let bin = 0; bin < length; bin++) powers[bin] /= count * WINDOW_POWER * length * length;
  }

  /** The noise in the width of one tone, in the units of a signal's baseband. */
  powerAt(frequencyHz: number): number {
    const bin = Math.round(frequencyHz / this.mode.spacingHz);
    return quantile(this.powers.subarray(Math.max(0, bin - REACH_TONES), bin + REACH_TONES), 0.5) + 1e-30;
  }
}
