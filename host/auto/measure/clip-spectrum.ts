/** One FFT of a whole clip, from which any narrower band is cut for the price of a small inverse FFT. */
import type { Band } from '../../../sdk/detection.ts';
import { Fft } from '../../../sdk/dsp/fft.ts';
import type { Iq } from '../../../sdk/dsp/samples.ts';

export interface Baseband {
  samples: Iq;
  rateHz: number;
}

export interface SpectralLine {
  frequencyHz: number;
  power: number;
}

/** Each FFT size keeps a plan for good, so few sizes are used. */
export const powerOfTwo = (least: number): number => 2 ** Math.max(5, Math.ceil(Math.log2(least)));

/** The share of a cut's half width over which it closes. A brick wall would ring through keying. */
const TAPER_SHARE = 0.25;

export class ClipSpectrum {
  readonly seconds: number;
  private readonly bins: Iq;
  private readonly size: number;
  private readonly binHz: number;
  /** Turns a bin's square into its share of the clip's mean power. */
  private readonly powerScale: number;

  constructor({ samples, rateHz }: Baseband) {
    const count = samples.length / 2;
    this.seconds = count / rateHz;
    this.size = powerOfTwo(count);
    this.binHz = rateHz / this.size;
    this.powerScale = 1 / (this.size * count);
    this.bins = new Float32Array(2 * this.size);
    this.bins.set(samples);
    new Fft(this.size).forward(this.bins);
  }

  powerIn({ lowHz, highHz }: Band): number {
    let sum = 0;
    for (let k = Math.ceil(lowHz / this.binHz); k <= highHz / this.binHz; k++) sum += this.squareAt(k);
    return sum * this.powerScale;
  }

  /** The width that holds nine tenths of what a band has above the noise. */
  occupiedHz(band: Band, noiseDensity: number): number {
    const total = this.powerIn(band) - noiseDensity * (band.highHz - band.lowHz);
    let [sum, inside] = [0, 0];
    for (let k = Math.ceil(band.lowHz / this.binHz); k <= band.highHz / this.binHz; k++) {
      sum += this.squareAt(k) * this.powerScale - noiseDensity * this.binHz;
      if (sum > 0.05 * total && sum < 0.95 * total) inside++;
    }
    return inside * this.binHz;
  }

  /** The stretch of `widthHz` that holds the most power in a band. */
  strongestLine({ lowHz, highHz }: Band, widthHz: number): SpectralLine {
    const width = Math.max(3, Math.round(widthHz / this.binHz));
    const first = Math.floor(lowHz / this.binHz);
    let [sum, most, last] = [0, 0, first];
    for (let k = first; k <= highHz / this.binHz; k++) {
      sum += this.squareAt(k) - (k - width < first ? 0 : this.squareAt(k - width));
      if (sum <= most) continue;
      most = sum;
      last = k;
    }
    let moment = 0;
    for (let k = Math.max(first, last - width + 1); k <= last; k++) moment += k * this.squareAt(k);
    return { frequencyHz: (most ? moment / most : first) * this.binHz, power: most * this.powerScale };
  }

  /** The clip about `centerHz`, flat to `reachHz` each side, at no less than `minRateHz`. */
  cut(centerHz: number, reachHz: number, minRateHz = 0): Baseband {
    const { bins, binHz } = this;
    const size = Math.min(this.size, powerOfTwo(Math.max(minRateHz, 2 * (1 + TAPER_SHARE) * reachHz) / binHz));
    const samples = new Float32Array(2 * size);
    const [center, flat] = [Math.round(centerHz / binHz), reachHz / binHz];
    const reach = Math.min(size / 2 - 1, Math.floor((1 + TAPER_SHARE) * flat));
    for (let k = Math.max(-reach, -this.size / 2 - center); k <= Math.min(reach, this.size / 2 - 1 - center); k++) {
      const gain = Math.min(1, 1 - (Math.abs(k) - flat) / (TAPER_SHARE * flat)) / this.size;
      const from = 2 * ((center + k) & (this.size - 1));
      const to = 2 * (k & (size - 1));
      samples[to] = gain * bins[from];
      samples[to + 1] = gain * bins[from + 1];
    }
    new Fft(size).inverse(samples);
    const rateHz = size * binHz;
    return { samples: samples.subarray(0, 2 * Math.floor(this.seconds * rateHz)), rateHz };
  }

  private squareAt(k: number): number {
    if (2 * Math.abs(k) >= this.size) return 0;
    const at = 2 * (k & (this.size - 1));
    return this.bins[at] * this.bins[at] + this.bins[at + 1] * this.bins[at + 1];
  }
}

/** The width of the noise that `cut` lets through. */
export const noiseWidthHz = (reachHz: number): number => 2 * reachHz * (1 + TAPER_SHARE / 3);
