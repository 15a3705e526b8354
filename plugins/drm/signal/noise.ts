/**
 * How much noise is on each cell. A whistle raises it on some carriers and a crash of static in some symbols, what
 * the transmitter itself adds fades with the signal, and a carrier that is missing is all error.
 */
import { clamp, quantile } from 'skywave/sdk';
import type { CellMap } from '../cells.ts';

/** A carrier or symbol is disturbed if its errors are this many times the usual. */
const MIN_EXCESS = 1.5;
/** What a new frame counts for. */
const CARRIER_WEIGHT = 0.25;
const SLOPE_WEIGHT = 0.1;
/** Under this share of its power, a carrier has been notched out or was never sent. */
const MIN_FULLNESS = 0.45;
const MAX_FADING_SHARE = 0.9;
/** Keeps the slope near zero until the channel has shown peaks and troughs. */
const SLOPE_RESTRAINT = 0.01;

/** Errors against the nearest point understate noise that crosses to another point. */
const excess = (ratio: number): number => (ratio < MIN_EXCESS ? 1 : ratio * Math.min(ratio / MIN_EXCESS, 3));

export class NoiseMap {
  /** The means over the last frame, of the noise on undisturbed cells and of the channel's power. */
  level = 0;
  power = 0;
  /** The noise of each carrier, as a multiple of the usual. */
  readonly carriers: Float32Array;
  private readonly symbols: Float32Array;
  private readonly carrierErrors: Float32Array;
  private readonly fullness: Float32Array;
  private readonly isPilot: Uint8Array;
  /** The strength of each cell's channel, over their mean. */
  private readonly strengths: Float32Array;
  private readonly errors: Float32Array;
  private covariance = 0;
  private variance = 0;
  private fadingShare = 0;
  private frames = 0;

  constructor(private readonly map: CellMap) {
    const { width, count, pilots, mode } = map;
    this.carriers = new Float32Array(width).fill(1);
    this.symbols = new Float32Array(mode.symbols).fill(1);
    this.carrierErrors = new Float32Array(width).fill(1);
    this.fullness = new Float32Array(width).fill(1);
    this.isPilot = new Uint8Array(count).map((_, cell) =>
      Number(Math.hypot(pilots[2 * cell], pilots[2 * cell + 1]) > 0),
    );
    this.strengths = new Float32Array(count);
    this.errors = new Float32Array(count);
  }

  /** Gives each cell's noise. `levels` is how many values an axis of the MSC's constellation has. */
  measure(cells: Float32Array, channel: Float32Array, levels: number, learns: boolean): Float32Array {
    const { width, count } = this.map;
    const halfStep = Math.sqrt(3 / (2 * (levels * levels - 1)));
    this.measureErrors(cells, channel, levels, halfStep);
    this.judgeSymbols();
    if (learns) {
      this.fitFading();
      this.judgeCarriers((2 * halfStep * halfStep) / 3);
      this.findMissing(cells);
    }
    const noises = new Float32Array(count);
    for (let cell = 0, symbol = 0; cell < count; symbol++) {
      for (let column = 0; column < width; column++, cell++) {
        noises[cell] = this.level * this.shape(cell) * this.symbols[symbol] * this.carriers[column];
      }
    }
    return noises;
  }

  private shape(cell: number): number {
    return 1 + this.fadingShare * (this.strengths[cell] - 1);
  }

  /** Measures each cell's error: from a pilot's known value, and for data from the nearest point. */
  private measureErrors(cells: Float32Array, channel: Float32Array, levels: number, halfStep: number): void {
    const { errors, strengths, isPilot } = this;
    const { count, pilots, fac, sdc } = this.map;
    const miss = (value: number): number => {
      const size = Math.abs(value);
      return size - Math.min(levels - 1, 2 * Math.floor(size / 2) + 1);
    };
    let sum = 1e-30;
    for (let cell = 0, at = 0; cell < count; cell++, at += 2) {
      const hRe = channel[at];
      const hIm = channel[at + 1];
      const power = hRe * hRe + hIm * hIm + 1e-30;
      strengths[cell] = power;
      sum += power;
      if (isPilot[cell]) {
        const re = cells[at] - hRe * pilots[at] + hIm * pilots[at + 1];
        const im = cells[at + 1] - hRe * pilots[at + 1] - hIm * pilots[at];
        errors[cell] = re * re + im * im;
      } else {
        const re = miss((cells[at] * hRe + cells[at + 1] * hIm) / (power * halfStep));
        const im = miss((cells[at + 1] * hRe - cells[at] * hIm) / (power * halfStep));
        errors[cell] = power * halfStep * halfStep * (re * re + im * im);
      }
    }
    this.power = sum / count;
    for (let cell = 0; cell < count; cell++) strengths[cell] /= this.power;
    // The FAC and the SDC use other constellations, so their errors are left out.
    for (const cell of fac) errors[cell] = -1;
    for (const cell of sdc) errors[cell] = -1;
  }

  private judgeSymbols(): void {
    const { errors, symbols, isPilot, carriers } = this;
    const { width } = this.map;
    for (let symbol = 0, cell = 0; symbol < symbols.length; symbol++) {
      let sum = 0;
      let count = 0;
      for (let column = 0; column < width; column++, cell++) {
        if (!isPilot[cell]) continue;
        sum += errors[cell] / (carriers[column] * this.shape(cell));
        count++;
      }
      symbols[symbol] = sum / count;
    }
    this.level = Math.max(1e-24, quantile(symbols, 0.5));
    for (let symbol = 0; symbol < symbols.length; symbol++) {
      symbols[symbol] = symbols[symbol] < MIN_EXCESS * this.level ? 1 : symbols[symbol] / this.level;
    }
  }

  /** The slope of the pilots' errors against the channel's strength. */
  private fitFading(): void {
    const { errors, strengths, isPilot, symbols, carriers } = this;
    const { width, count } = this.map;
    let covariance = 0;
    let variance = 0;
    let used = 1;
    for (let cell = 0; cell < count; cell++) {
      if (!isPilot[cell] || symbols[Math.floor(cell / width)] > 1 || carriers[cell % width] > 1) continue;
      covariance += (strengths[cell] - 1) * (Math.min(10, errors[cell] / this.level) - 1);
      variance += (strengths[cell] - 1) ** 2;
      used++;
    }
    this.covariance += SLOPE_WEIGHT * (covariance / used - this.covariance);
    this.variance += SLOPE_WEIGHT * (variance / used - this.variance);
    this.fadingShare = clamp(this.covariance / (this.variance + SLOPE_RESTRAINT), 0, MAX_FADING_SHARE);
  }

  /** Silence lies close to the innermost points, so the errors do not show it. */
  private findMissing(cells: Float32Array): void {
    const { strengths, isPilot, fullness, carriers, level, power } = this;
    const { width, count } = this.map;
    for (let column = 0; column < width; column++) {
      let received = 1e-30;
      let expected = 1e-30;
      for (let cell = column; cell < count; cell += width) {
        if (isPilot[cell]) continue;
        received += cells[2 * cell] ** 2 + cells[2 * cell + 1] ** 2;
        expected += power * strengths[cell] + level;
      }
      fullness[column] += CARRIER_WEIGHT * (Math.min(2, received / expected) - fullness[column]);
      if (fullness[column] < MIN_FULLNESS) carriers[column] += power / level;
    }
  }

  /** However great the noise, the miss of the nearest point is about `maxMiss` of the channel's power. */
  private judgeCarriers(maxMiss: number): void {
    const { errors, strengths, isPilot, symbols, carriers, carrierErrors } = this;
    const { width, count } = this.map;
    const weight = Math.max(CARRIER_WEIGHT, 1 / (++this.frames + 1));
    for (let column = 0; column < width; column++) {
      let sum = 0;
      let expected = 1e-30;
      for (let cell = column, symbol = 0; cell < count; cell += width, symbol++) {
        if (errors[cell] < 0 || symbols[symbol] > 1) continue;
        const noise = this.level * this.shape(cell);
        sum += errors[cell];
        expected += isPilot[cell] ? noise : Math.min(noise, maxMiss * this.power * strengths[cell] + noise / 6);
      }
      carrierErrors[column] += weight * (Math.min(1e6, sum / expected) - carrierErrors[column]);
    }
    const usual = quantile(carrierErrors, 0.5) + 1e-30;
    for (let column = 0; column < width; column++) carriers[column] = excess(carrierErrors[column] / usual);
  }
}
