/** What the amplitude of a signal does over time. */
import { median, quantile } from '../../../sdk/dsp/math.ts';
import { asComplex } from '../../../sdk/dsp/samples.ts';
import { type Baseband, ClipSpectrum } from './clip-spectrum.ts';

/** Fading changes little within this time. */
const WINDOW_SECONDS = 0.25;
const MIN_WINDOW_SAMPLES = 32;
/** Most windows of a burst must lie wholly within it. */
const MIN_WINDOWS = 12;
/** A keyed carrier falls this far within this time; a fade takes longer. */
const EDGE = { seconds: 0.04, powerShare: 0.12 };
const RIPPLE_SECONDS = 0.3;
/** Below these rates lie the dots of Morse. */
const SYMBOL_RATES = { lowHz: 28, highHz: 300 };

export function mean(values: Float32Array, from = 0, to = values.length): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += values[at];
  return sum / Math.max(1, to - from);
}

/** Pearson's coefficient, of as many values as the shorter has. */
export function correlation(one: Float32Array, other: Float32Array): number {
  const count = Math.min(one.length, other.length);
  const oneMean = mean(one, 0, count);
  const otherMean = mean(other, 0, count);
  let [product, oneSquares, otherSquares] = [0, 0, 0];
  for (let at = 0; at < count; at++) {
    product += (one[at] - oneMean) * (other[at] - otherMean);
    oneSquares += (one[at] - oneMean) ** 2;
    otherSquares += (other[at] - otherMean) ** 2;
  }
  return product / Math.sqrt(oneSquares * otherSquares) || 0;
}

export class Envelope {
  /** The power of each sample, noise included. */
  private readonly power: Float32Array;
  private readonly rateHz: number;

  constructor(
    { samples, rateHz }: Baseband,
    private readonly noisePower: number,
  ) {
    const power = new Float32Array(samples.length / 2);
    for (let n = 0; n < power.length; n++) power[n] = samples[2 * n] ** 2 + samples[2 * n + 1] ** 2;
    this.power = power;
    this.rateHz = rateHz;
  }

  /**
   * E|s|⁴ / (E|s|²)² with the noise taken out, and the SNR, both for the `seconds` in which the signal is there. The kurtosis is 1 for a
   * constant envelope, 2 for noise and OFDM, and more for speech.
   */
  moments(): { kurtosis: number; snr: number; seconds: number } {
    const { power, noisePower: noise } = this;
    const wanted = Math.max(MIN_WINDOW_SAMPLES, Math.min(WINDOW_SECONDS * this.rateHz, power.length / MIN_WINDOWS));
    const length = Math.floor(power.length / Math.max(1, Math.round(power.length / wanted)));
    const windows: { signal: number; kurtosis: number }[] = [];
    for (let from = 0; length > 0 && from + length <= power.length; from += length) {
      let squares = 0;
      for (let n = from; n < from + length; n++) squares += power[n] * power[n];
      const signal = mean(power, from, from + length) - noise;
      windows.push({ signal, kurtosis: (squares / length - 4 * signal * noise - 2 * noise * noise) / signal ** 2 });
    }
    const loudest = Math.max(...windows.map(({ signal }) => signal));
    const present = windows.filter(({ signal }) => signal > loudest / 4);
    return {
      kurtosis: median(present.map(({ kurtosis }) => kurtosis)),
      snr: median(present.map(({ signal }) => signal)) / noise,
      seconds: (present.length * length) / this.rateHz,
    };
  }

  /** How often a carrier is switched off. */
  fallingEdges(): number {
    const { power } = this;
    const lag = Math.ceil(EDGE.seconds * this.rateHz);
    const onPower = Math.max(quantile(power, 0.9) / 3, 10 * this.noisePower);
    let edges = 0;
    for (let n = lag; n < power.length; n++) {
      if (power[n - lag] < onPower || power[n] > EDGE.powerShare * power[n - lag]) continue;
      edges++;
      n += lag;
    }
    return edges;
  }

  /** The variance of a carrier's amplitude that neither fading nor noise accounts for, as a share of its power. */
  ripple(): number {
    const amplitude = this.power.map(Math.sqrt);
    const reach = Math.ceil((RIPPLE_SECONDS * this.rateHz) / 2);
    let squares = 0;
    for (let n = reach; n < amplitude.length - reach; n++)
      squares += (amplitude[n] - mean(amplitude, n - reach, n + reach + 1)) ** 2;
    return (squares / (amplitude.length - 2 * reach) - this.noisePower / 2) / mean(this.power);
  }

  /** The share of the power's variance that lies in one line at a keying rate, as shaped symbols make it. */
  symbolLineShare(): number {
    const level = mean(this.power);
    const samples = asComplex(this.power.map((power) => power - level));
    const spectrum = new ClipSpectrum({ samples, rateHz: this.rateHz });
    return spectrum.strongestLine(SYMBOL_RATES, 1).power / spectrum.powerIn({ lowHz: 1, highHz: this.rateHz / 2 });
  }
}
