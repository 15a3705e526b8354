/** Coherent detection of one burst: a Kalman filter follows the bit clock, and with it the carrier. */
import { AT, MAX_TEXT, SYNC, TRAILER_BYTES } from './code.ts';
import { REACH_BITS, WEIGHTS } from './equalizer.ts';
import { MatchedFilter, RADIANS_PER_SAMPLE, SAMPLES_PER_BIT } from './msk.ts';
import type { Sync } from './sync.ts';

export const MAX_BITS = SYNC.length + 8 * (AT.text + MAX_TEXT + 1 + TRAILER_BYTES);
const MAX_CLOCK_ERROR = 0.025;
/** The audio after a sync that the longest block can take. */
export const BURST_SAMPLES = Math.ceil((MAX_BITS + REACH_BITS + 2) * SAMPLES_PER_BIT * (1 + MAX_CLOCK_ERROR));

/** Variances, in samples: of one bit's timing, of the first bit's, and of what each bit adds to time and period. */
const READING_VARIANCE = 0.2;
const START_VARIANCE = 0.05;
const TIME_WANDER = 2e-5;
const PERIOD_WANDER = 1e-10;
/** How far off the period is taken to be: most clocks are right, and some sound cards are a percent or two off. */
const PERIOD_VARIANCES = { exact: (0.002 * SAMPLES_PER_BIT) ** 2, loose: (0.015 * SAMPLES_PER_BIT) ** 2 };
const LEVEL_FOLLOW = 1 / 48;

const [SHORTEST_PERIOD, LONGEST_PERIOD] = [-1, 1].map((sign) => SAMPLES_PER_BIT * (1 + sign * MAX_CLOCK_ERROR));

const within = (value: number, limit: number): number => Math.min(limit, Math.max(-limit, value));

export type ClockKind = keyof typeof PERIOD_VARIANCES;

export class Demodulator {
  /** The matched filter at each bit, from `REACH_BITS` before the first, turned and scaled to read ±1. */
  readonly points = new Float32Array(2 * (MAX_BITS + 2 * REACH_BITS));
  /** Each bit's value after the equalizer, sync included. */
  readonly values = new Float32Array(MAX_BITS);
  /** The signal's height at each bit, by which `points` were divided. */
  readonly levels = new Float32Array(MAX_BITS);
  private readonly filter = new MatchedFilter();

  read(audio: Float32Array, sync: Sync, weights: Float64Array, clock: ClockKind, bits = MAX_BITS): void {
    const { filter, points, values, levels } = this;
    const [reach, taps, syncSigns, radians] = [REACH_BITS, WEIGHTS, SYNC, RADIANS_PER_SAMPLE];
    const height = Math.hypot(sync.re, sync.im);
    const [cos, sin] = [sync.re / height, sync.im / height];
    let level = height;
    let time = sync.time - REACH_BITS * SAMPLES_PER_BIT;
    let period = SAMPLES_PER_BIT;
    // The sync's phase is that of its middle, so an error of the period shows at its start too.
    let periodVariance = PERIOD_VARIANCES[clock];
    let covariance = (-periodVariance * SYNC.length) / 2;
    let timeVariance = START_VARIANCE + covariance ** 2 / periodVariance;
    // The equalizer looks ahead, so each reading is REACH_BITS old; these are the corrections made since.
    const moves = new Float64Array(REACH_BITS);

    for (let bit = -2 * reach; bit < bits; bit++, time += period) {
      const newest = 2 * (bit + 2 * reach);
      filter.at(audio, time);
      points[newest] = (filter.re * cos + filter.im * sin) / level;
      points[newest + 1] = (filter.im * cos - filter.re * sin) / level;
      if (bit < 0) continue;
      let value = 0;
      for (let at = 0; at < taps; at++) value += weights[at] * points[2 * bit + at];
      values[bit] = value;
      levels[bit] = level;

      const sign = bit < syncSigns.length ? syncSigns[bit] : within(2 * value, 1);
      const middle = 2 * (bit + reach);
      // The neighbours' pulses leak into the quadrature part, by 1/π each.
      const leak = (within(points[middle + 2], 1) - within(points[middle - 2], 1)) / Math.PI;
      let late = (-sign * within(points[middle + 1] - leak, 1.5)) / radians;
      for (let at = 0; at < reach; at++) late -= moves[at];
      const timeGain = timeVariance / (timeVariance + READING_VARIANCE);
      const periodGain = covariance / (timeVariance + READING_VARIANCE);
      moves[bit % reach] = timeGain * late;
      time += timeGain * late;
      period = Math.min(LONGEST_PERIOD, Math.max(SHORTEST_PERIOD, period + periodGain * late));
      periodVariance -= periodGain * covariance;
      covariance *= 1 - timeGain;
      timeVariance = timeVariance * (1 - timeGain) + 2 * covariance + periodVariance + TIME_WANDER;
      covariance += periodVariance;
      periodVariance += PERIOD_WANDER;
      level *= 1 + LEVEL_FOLLOW * (Math.min(2.5, Math.abs(points[middle])) - 1);
    }
  }
}
