/** How strong a signal is in each symbol, and the noise in each tone of each symbol, as far as the tones tell. */
import type { Mode } from './modes.ts';

/** For Rayleigh magnitudes, the mean power over the squared mean. */
const POWER_PER_MEAN = 4 / Math.PI;
/** The relative variance of the magnitudes, and half as much again, so that plain noise comes out level. */
const CHANCE_VARIANCE = 1.5 * (POWER_PER_MEAN - 1);
/** As ratios of power: the least that a signal is taken to have in a tone, and how far it may fade and swell. */
const MIN_SNR = 0.5;
const DEEPEST_FADE = 0.25;
const LOUDEST = 3;

/**
 * Local weighted means of `sums`, as ratios to their overall mean, which is returned. They are drawn towards 1 by as
 * much of their scatter as chance explains: `variance` is that of a ratio from a weight of one.
 */
function localRatios(
  to: Float32Array,
  sums: Float32Array,
  weights: Float32Array,
  reach: number,
  variance: number,
): number {
  const { length } = to;
  let [sum, weight] = [0, 1e-9];
  for (let n = 0; n < length; n++) {
    sum += sums[n];
    weight += weights[n];
  }
  const mean = sum / weight + 1e-20;
  let [scatter, chance] = [1e-9, 0];
  for (let n = 0; n < length; n++) {
    let near = 0;
    let nearWeight = 1e-6;
    let squares = 1e-12;
    for (let other = Math.max(0, n - reach); other <= n + reach && other < length; other++) {
      const share = reach + 1 - Math.abs(other - n);
      near += share * sums[other];
      nearWeight += share * weights[other];
      squares += share * share * weights[other];
    }
    to[n] = (near / mean + 1e-6) / nearWeight - 1;
    scatter += weights[n] * to[n] * to[n];
    chance += (weights[n] * variance * squares) / (nearWeight * nearWeight);
  }
  const kept = Math.max(0, 1 - chance / scatter);
  for (let n = 0; n < length; n++) to[n] = 1 + kept * to[n];
  return mean;
}

export class Levels {
  /** The signal's amplitude, by symbol; 0 where nothing was recorded. */
  readonly amplitudes: Float32Array;
  /** Power, by symbol and tone. */
  readonly noise: Float32Array;
  private readonly magnitudes: Float32Array;
  private readonly byTone: Float32Array;
  private readonly bySymbol: Float32Array;
  private readonly sums: Float32Array;
  private readonly weights: Float32Array;
  private signalPower = 0;
  private noisePower = 0;

  constructor(
    private readonly mode: Mode,
    /** By symbol, 1 where it was recorded. */
    private readonly present: Uint8Array,
  ) {
    const perSymbol = (): Float32Array => new Float32Array(mode.symbols);
    [this.amplitudes, this.bySymbol, this.sums, this.weights] = [perSymbol(), perSymbol(), perSymbol(), perSymbol()];
    this.noise = new Float32Array(mode.symbols * mode.tones);
    this.magnitudes = new Float32Array(this.noise.length);
    this.byTone = new Float32Array(mode.tones);
  }

  /** A first, steady guess from the sync symbols alone. `tones` is as the tone bank leaves it. */
  guess(tones: Float32Array): void {
    const { mode, magnitudes, present } = this;
    this.take(tones);
    let [on, all, count] = [0, 0, 1e-9];
    for (let symbol = 0; symbol < mode.symbols; symbol++) {
      if (mode.syncTones[symbol] < 0 || !present[symbol]) continue;
      on += magnitudes[symbol * mode.tones + mode.syncTones[symbol]];
      for (let tone = 0; tone < mode.tones; tone++) all += magnitudes[symbol * mode.tones + tone];
      count++;
    }
    this.noisePower = POWER_PER_MEAN * ((all - on) / count / (mode.tones - 1)) ** 2 + 1e-20;
    this.signalPower = Math.max((on / count) ** 2 - 0.6 * this.noisePower, MIN_SNR * this.noisePower);
    this.noise.fill(this.noisePower);
    for (let symbol = 0; symbol < mode.symbols; symbol++)
      this.amplitudes[symbol] = present[symbol] * Math.sqrt(this.signalPower);
  }

  /** A better one, given the probability of each tone of each symbol. */
  update(tones: Float32Array, shares: Float32Array, fadeSymbols: number): void {
    this.take(tones);
    this.updateNoise(shares);
    this.updateSignal(shares, fadeSymbols);
  }

  private take(tones: Float32Array): void {
    const { magnitudes } = this;
    const count = this.mode.tones;
    for (let first = 0; first < magnitudes.length; first += count) {
      for (let tone = 0; tone < count; tone++) {
        const re = tones[2 * first + tone];
        const im = tones[2 * first + count + tone];
        magnitudes[first + tone] = Math.sqrt(re * re + im * im);
      }
    }
  }

  /** The noise is a level for each tone, which a neighbour raises, times one for each symbol, which a crash does. */
  private updateNoise(shares: Float32Array): void {
    const { magnitudes, present, sums, weights, byTone, bySymbol, noise } = this;
    const { symbols, tones } = this.mode;
    sums.fill(0);
    weights.fill(0);
    for (let symbol = 0, cell = 0; symbol < symbols; symbol++) {
      for (let tone = 0; tone < tones; tone++, cell++) {
        const weight = present[symbol] * (1 - shares[cell]);
        sums[tone] += weight * magnitudes[cell];
        weights[tone] += weight;
      }
    }
    localRatios(byTone, sums, weights, 0, CHANCE_VARIANCE);
    for (let symbol = 0, cell = 0; symbol < symbols; symbol++) {
      sums[symbol] = 0;
      weights[symbol] = present[symbol] * (tones - 1);
      for (let tone = 0; tone < tones; tone++, cell++) {
        sums[symbol] += (present[symbol] * (1 - shares[cell]) * magnitudes[cell]) / byTone[tone];
      }
    }
    const mean = localRatios(bySymbol, sums, weights, 1, CHANCE_VARIANCE);
    this.noisePower = POWER_PER_MEAN * mean * mean + 1e-20;
    for (let symbol = 0, cell = 0; symbol < symbols; symbol++) {
      for (let tone = 0; tone < tones; tone++)
        noise[cell++] = this.noisePower * (bySymbol[symbol] * byTone[tone]) ** 2 + 1e-20;
    }
  }

  private updateSignal(shares: Float32Array, fadeSymbols: number): void {
    const { magnitudes, present, sums, weights, noise, amplitudes, noisePower } = this;
    const { symbols, tones } = this.mode;
    const typical = this.signalPower + noisePower;
    for (let symbol = 0, cell = 0; symbol < symbols; symbol++) {
      sums[symbol] = weights[symbol] = 0;
      for (let tone = 0; tone < tones; tone++, cell++) {
        // A tone far louder than the signal is another station's, and one in heavy noise says little.
        const power = Math.min(magnitudes[cell] * magnitudes[cell], LOUDEST * (this.signalPower + noise[cell]));
        const weight = present[symbol] * shares[cell] * (typical / (this.signalPower + noise[cell])) ** 2;
        sums[symbol] += weight * (power - noise[cell]);
        weights[symbol] += weight;
      }
    }
    const noiseShare = noisePower / this.signalPower;
    const mean = localRatios(amplitudes, sums, weights, fadeSymbols, noiseShare * (2 + noiseShare));
    this.signalPower = Math.max(mean, MIN_SNR * noisePower);
    for (let symbol = 0; symbol < symbols; symbol++) {
      amplitudes[symbol] =
        present[symbol] * Math.sqrt(this.signalPower * (mean > 0 ? Math.max(amplitudes[symbol], DEEPEST_FADE) : 1));
    }
  }
}
