/** The channel along time: how fast it fades, and its value between a carrier's pilots. */
import type { CellMap } from '../cells.ts';
import { symbolSeconds } from '../modes.ts';
import { Correlation } from './pilots.ts';
import { Wiener } from './wiener.ts';

/** Twice the standard deviation of a Gaussian Doppler spectrum. */
const SPREADS_HZ = [0.1, 0.2, 0.35, 0.6, 0.9, 1.3, 1.8, 2.5, 3.5, 5, 7];
const LAGS = 6;
/** Pilots on each side that an estimate draws on. */
const REACH = 5;
/** The filter along frequency takes out most of the noise that this one leaves, so this one may follow more closely. */
const NOISE_SHARE = 0.25;
/** Real spectra have longer tails than a Gaussian: this share of the power is taken to fade three times as fast. */
const TAIL = 0.003;

export class Doppler {
  spreadHz = 1;
  /** The noise in an estimate, as a share of that in a pilot. */
  noiseGain = 1;
  /** The pilots' correlation with earlier ones on their carrier. */
  private readonly lags = new Float64Array(LAGS);

  constructor(private readonly map: CellMap) {}

  /** Takes the spread under which the pilots are likeliest. `noise` is a pilot's, over the channel's power. */
  learn(sounded: Float32Array, trust: Float32Array, noise: number, weight: number): void {
    const { map, lags } = this;
    const { y } = map.mode.gain;
    for (let lag = 0; lag < LAGS; lag++) {
      const sum = new Correlation();
      for (let column = 0; column < trust.length; column++) sum.add(sounded, map, column, lag * y, trust[column]);
      lags[lag] += weight * ((sum.re / sum.power || 0) - lags[lag]);
    }
    const costs = SPREADS_HZ.map((spreadHz) => {
      const model = new Wiener(this.correlation(spreadHz, LAGS * y), y, Array(LAGS).fill(noise));
      let cost = model.logDeterminant;
      for (let row = 0; row < LAGS; row++) {
        const measured = new Float64Array(2 * LAGS).map((_, at) => (at & 1 ? 0 : lags[Math.abs(row - at / 2)]));
        cost += (1 + noise) * model.solve(measured)[2 * row];
      }
      return cost;
    });
    this.spreadHz = SPREADS_HZ[costs.indexOf(Math.min(...costs))] ?? this.spreadHz;
  }

  /** The channel at every pilot carrier, for one frame that begins at row `firstRow` of the soundings. */
  interpolate(sounded: Float32Array, firstRow: number, noise: number): Float32Array {
    const { mode, firstPilotSymbols } = this.map;
    const { y } = mode.gain;
    const columns = firstPilotSymbols.length;
    const rows = sounded.length / 2 / columns;
    const correlation = this.correlation(this.spreadHz, (2 * REACH + 1) * y);
    const filters: Wiener[] = [];
    const channel = new Float32Array(2 * columns * mode.symbols);
    let noiseGain = 0;
    for (let symbol = 0; symbol < mode.symbols; symbol++) {
      for (let phase = 0; phase < y; phase++) {
        const row = firstRow + symbol;
        const first = phase + y * Math.max(0, Math.ceil((row - phase) / y) - REACH);
        const count = Math.floor((Math.min(rows - 1, row + REACH * y) - first) / y) + 1;
        filters[count] ??= new Wiener(correlation, y, Array(count).fill(NOISE_SHARE * noise));
        const taps = new Float64Array(2 * count);
        for (let n = 0; n < count; n++) taps[2 * n] = correlation[2 * Math.abs(first + n * y - row)];
        filters[count].solve(taps);
        for (let n = 0; n < count; n++) noiseGain += taps[2 * n] ** 2;
        for (let column = firstPilotSymbols.indexOf(phase); column < columns; column += y) {
          let re = 0;
          let im = 0;
          for (let n = 0, at = 2 * (first * columns + column); n < count; n++, at += 2 * y * columns) {
            re += taps[2 * n] * sounded[at];
            im += taps[2 * n] * sounded[at + 1];
          }
          channel[2 * (symbol * columns + column)] = re;
          channel[2 * (symbol * columns + column) + 1] = im;
        }
      }
    }
    this.noiseGain = noiseGain / (y * mode.symbols);
    return channel;
  }

  private correlation(spreadHz: number, symbols: number): Float64Array {
    const correlation = new Float64Array(2 * symbols);
    for (let lag = 0; lag < symbols; lag++) {
      const exponent = -0.5 * (Math.PI * spreadHz * lag * symbolSeconds(this.map.mode)) ** 2;
      correlation[2 * lag] = (1 - TAIL) * Math.exp(exponent) + TAIL * Math.exp(9 * exponent);
    }
    return correlation;
  }
}
