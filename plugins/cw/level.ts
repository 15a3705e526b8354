/** How well the samples under a mark suit a tone of unknown phase, whose amplitude fades from mark to mark. */
import { clamp } from 'skywave/sdk';
import type { Mark, Press } from './paths.ts';
import { STEP_HZ } from './spectra.ts';

/** The variance of the amplitude's logarithm grows by this much a second. */
const LEAST_FADING = 0.01;
const MOST_FADING = 1.5;
/** The log odds that a level has nothing to do with the last: within a transmission, and after a long pause. */
const LOG_LEAP = -4.5;
const LOG_LEAP_AFTER_PAUSE = -1.5;
const PAUSE_STEPS = 2 * STEP_HZ;

export class LevelModel {
  private fading = 0.15;

  /** The variance of the level that a path expects of a mark from `start` to `end`. */
  private variance(after: Mark, start: number, end: number): number {
    const seconds = (start + end - after.start - after.end) / 2 / STEP_HZ;
    return after.levelVariance + after.level ** 2 * Math.min(0.3, this.fading * seconds);
  }

  /** The log likelihood ratio of a mark against silence, over all phases and levels (by Laplace's method). */
  strength({ after, start, amplitude, weight }: Press, now: number): number {
    const { level } = after;
    const energy = amplitude * amplitude * weight;
    const spread = 1 + 2 * weight * this.variance(after, start, now);
    const likeliest = amplitude + (level - amplitude) / spread;
    const phases = 1 + 4 * Math.PI * likeliest * amplitude * weight;
    const followed = (-weight * (amplitude - level) ** 2) / spread - 0.5 * Math.log(spread * phases);
    if (level > 0 && followed > LOG_LEAP - 2) return energy + followed;
    const pause = Math.min(1, (start - after.end) / PAUSE_STEPS);
    const drop = amplitude < level ? (3 - 2 * pause) * Math.log(level / amplitude) : 0;
    const leap = LOG_LEAP + pause * (LOG_LEAP_AFTER_PAUSE - LOG_LEAP) - drop - Math.log(3 + 5 * energy);
    return energy + (level > 0 ? Math.max(followed, leap) : leap);
  }

  /** The level and its variance once a mark has ended. */
  after({ after, start, amplitude, weight }: Press, end: number): [level: number, variance: number] {
    const measured = 0.5 / weight;
    const error = amplitude - after.level;
    const expected = this.variance(after, start, end);
    const leapt = after.level === 0 || error * error > 9 * (expected + measured);
    const gain = leapt ? 1 : expected / (expected + measured);
    return [after.level + gain * error, gain * measured];
  }

  /** Learns how fast the signal fades, from how far each settled mark moved the level. */
  learn(mark: Mark, before: Mark): void {
    if (mark.start - before.end > PAUSE_STEPS / 2) return;
    const expected = this.variance(before, mark.start, mark.end) - mark.levelVariance;
    const surprise = Math.min(6, (mark.level - before.level) ** 2 / Math.max(expected, 0.05 * mark.levelVariance));
    this.fading = clamp(this.fading * Math.exp(0.05 * (surprise - 0.8)), LEAST_FADING, MOST_FADING);
  }
}
