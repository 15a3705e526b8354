/** The noise beside a signal, for its SNR. */
import { quantile, SNR_BANDWIDTH_HZ } from 'skywave/sdk';
import type { SlotSpectrum } from './spectrum.ts';

const STEP_HZ = 12.5;
const REACH_HZ = 200;
/** Between the signals of a busy band there are still a few places with noise alone. */
const QUIET_SHARE = 0.2;
const QUIET_DEVIATIONS = 0.84;

export class NoiseFloor {
  private readonly powers: Float32Array;
  private readonly scale: number;

  constructor(spectrum: SlotSpectrum) {
    const { binHz, present } = spectrum;
    const bins = Math.round(STEP_HZ / binHz);
    const recordedShare = present.reduce((sum, one) => sum + one, 0) / present.length;
    this.powers = spectrum.powers(bins);
    // In plain noise that quantile lies a little under the mean.
    const bias = 1 - QUIET_DEVIATIONS / Math.sqrt(bins * recordedShare);
    this.scale = SNR_BANDWIDTH_HZ / STEP_HZ / recordedShare / bias;
  }

  /** In 2500 Hz, in the units of the baseband. */
  at(frequencyHz: number): number {
    const [first, end] = [-REACH_HZ, REACH_HZ].map((hz) => Math.max(0, Math.round((frequencyHz + hz) / STEP_HZ)));
    return this.scale * quantile(this.powers.subarray(first, end), QUIET_SHARE);
  }
}
