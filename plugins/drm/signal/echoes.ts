/** The channel along frequency: its echoes, where they put the window, and its value between pilot carriers. */
import { Fft, fftSize, quantile, TAU } from 'skywave/sdk';
import type { CellMap } from '../cells.ts';
import { BASE_RATE_HZ } from '../modes.ts';
import { Wiener } from './wiener.ts';

/** Pilot carriers that one filter reads, and how many of those at each end belong to its neighbours. */
const SPAN = 36;
const OVERLAP = 8;
/** A bin is an echo if it stands this far above the quiet ones. */
const MIN_CONTRAST = 2.5;
/** This share of the power is expected anywhere in the guard, so that a new echo is taken in at once. */
const UNFORESEEN = 0.003;
/** What may spill into the window's taper, as a share of the noise. */
const SPILL = 0.1;

export class Echoes {
  /** The middle of the best window. The pilots tell delays only modulo `rangeSeconds`, so they count from here. */
  delaySeconds = 0;
  spareSeconds = 0;
  readonly rangeSeconds: number;
  private readonly guardSeconds: number;
  private readonly fft: Fft;
  private readonly taper: Float32Array;
  private readonly power: Float32Array;
  /** The echoes above the noise, earliest first; their shares add up to 1. */
  private echoes: { seconds: number; share: number }[] = [];

  constructor(private readonly map: CellMap) {
    const columns = map.firstPilotSymbols.length;
    this.rangeSeconds = map.mode.useful / map.mode.gain.x / BASE_RATE_HZ;
    this.guardSeconds = map.mode.guard / BASE_RATE_HZ;
    this.fft = new Fft(fftSize(1.5 * columns));
    this.power = new Float32Array(this.fft.size);
    this.taper = new Float32Array(columns).map((_, at) => Math.sin((Math.PI * (at + 0.5)) / columns) ** 2);
  }

  /** Power by delay, over `rangeSeconds` with the window's middle in the middle. */
  get profile(): Float32Array {
    const { size } = this.fft;
    const first = Math.round((this.delaySeconds / this.rangeSeconds - 0.5) * size);
    return this.power.map((_, at) => this.power[(((first + at) % size) + size) % size]);
  }

  /** From the first to the last echo that is within 20 dB of the strongest. */
  get spreadSeconds(): number {
    const least = Math.max(...this.echoes.map(({ share }) => share)) / 100;
    const strong = this.echoes.filter(({ share }) => share > least);
    const blurSeconds = (3 * this.rangeSeconds) / this.taper.length;
    return Math.max(0, (strong.at(-1)?.seconds ?? 0) - (strong[0]?.seconds ?? 0) - blurSeconds);
  }

  /** `channel` is one frame at the pilot carriers; `noise` is a cell's, over the channel's power. */
  learn(channel: Float32Array, noise: number, weight: number): void {
    const { fft, taper, power } = this;
    const bins = new Float32Array(2 * fft.size);
    const fresh = new Float32Array(fft.size);
    const row = 2 * taper.length;
    for (let start = 0; start < channel.length; start += row * this.map.mode.gain.y) {
      bins.fill(0);
      for (let at = 0; at < row; at++) bins[at] = taper[at >> 1] * channel[start + at];
      fft.inverse(bins);
      for (let bin = 0; bin < fft.size; bin++) fresh[bin] += bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
    }
    const total = fresh.reduce((sum, value) => sum + value, 1e-30);
    for (let bin = 0; bin < fft.size; bin++) power[bin] += weight * (fresh[bin] / total - power[bin]);

    const floor = MIN_CONTRAST * quantile(power, 0.25);
    const first = Math.round((this.delaySeconds / this.rangeSeconds - 0.5) * fft.size);
    const above = this.profile.map((value) => Math.max(0, value - floor));
    const sum = above.reduce((all, value) => all + value, 0);
    this.echoes = Array.from(above, (value, at) => ({
      seconds: ((first + at) * this.rangeSeconds) / fft.size,
      share: value / sum,
    })).filter(({ share }) => share > 1e-6);
    if (this.echoes.length > 0) this.placeWindow(noise);
  }

  /** Every cell's channel, from that at the pilot carriers, whose `noises` are shares of the channel's power. */
  interpolate(channel: Float32Array, noises: Float32Array): Float32Array {
    const { width, count, mode } = this.map;
    const { x } = mode.gain;
    const columns = noises.length;
    const span = Math.min(SPAN, columns);
    const correlation = this.correlation(span * x);
    const cells = new Float32Array(2 * count);
    const readings = new Float64Array(2 * span);
    for (let done = 0; done < width; ) {
      const first = Math.max(0, Math.min(done / x - OVERLAP, columns - span));
      const end = first + span === columns ? width : x * (first + span - OVERLAP);
      const filter = new Wiener(correlation, x, noises.subarray(first, first + span));
      for (let symbol = 0; symbol < mode.symbols; symbol++) {
        for (let at = 0; at < readings.length; at++) readings[at] = channel[2 * (symbol * columns + first) + at];
        filter.solve(readings);
        for (let at = done; at < end; at++) filter.estimate(readings, at - first * x, cells, 2 * (symbol * width + at));
      }
      done = end;
    }
    return cells;
  }

  /** An echo outside the guard brings in as much of the next symbol as it is outside. */
  private spill(middleSeconds: number, guardSeconds: number): number {
    let sum = 0;
    for (const { seconds, share } of this.echoes) {
      sum += share * Math.max(0, Math.abs(seconds - middleSeconds) - guardSeconds / 2);
    }
    return (2 * sum * BASE_RATE_HZ) / this.map.mode.useful;
  }

  private placeWindow(noise: number): void {
    const { guardSeconds } = this;
    const steps = Array.from({ length: 33 }, (_, at) => (at / 32) * guardSeconds);
    const middles = steps.map((seconds) => this.delaySeconds + 2 * seconds - guardSeconds);
    // Among windows that hold every echo, the one with the most room on both sides.
    const costs = middles.map(
      (middle) =>
        this.spill(middle, guardSeconds) + 1e-2 * this.spill(middle, guardSeconds / 2) + 1e-4 * this.spill(middle, 0),
    );
    this.delaySeconds = middles[costs.indexOf(Math.min(...costs))];
    const fits = (spare: number): boolean => this.spill(this.delaySeconds, guardSeconds - spare) < (SPILL * noise) / 4;
    this.spareSeconds = 0.75 * (steps.findLast(fits) ?? 0);
  }

  /** Between carriers 0, 1, 2… apart. */
  private correlation(carriers: number): Float64Array {
    const spacingHz = BASE_RATE_HZ / this.map.mode.useful;
    const correlation = new Float64Array(2 * carriers);
    const unforeseen = this.echoes.length > 0 ? UNFORESEEN : 1;
    for (const { seconds, share } of this.echoes) {
      const [stepRe, stepIm] = [Math.cos(TAU * spacingHz * seconds), -Math.sin(TAU * spacingHz * seconds)];
      let [re, im] = [share, 0];
      for (let at = 0; at < correlation.length; at += 2) {
        correlation[at] += re;
        correlation[at + 1] += im;
        const nextRe = re * stepRe - im * stepIm;
        im = re * stepIm + im * stepRe;
        re = nextRe;
      }
    }
    for (let lag = 0; lag < carriers; lag++) {
      const half = Math.PI * lag * spacingHz * this.guardSeconds;
      const size = unforeseen * (lag === 0 ? 1 : Math.sin(half) / half);
      correlation[2 * lag] += size * Math.cos(TAU * lag * spacingHz * this.delaySeconds);
      correlation[2 * lag + 1] -= size * Math.sin(TAU * lag * spacingHz * this.delaySeconds);
    }
    return correlation;
  }
}
