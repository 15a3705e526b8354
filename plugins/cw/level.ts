/** How well the samples under a mark suit a tone whose amplitude and phase wander from mark to mark. */
import { clamp } from 'skywave/sdk';
import type { Level, Mark, Press } from './paths.ts';
import { STEP_HZ } from './spectra.ts';

/** The variance of the amplitude's logarithm grows by this much a second. */
const MIN_FADING = 0.02;
const MAX_FADING = 1.5;
/** And that of the phase, in radians, by this much more. */
const PHASE_WANDER = 0.8;
/** The log odds that a level has nothing to do with the last: within a transmission, and after a long pause. */
const LOG_LEAP = -4.5;
const LOG_LEAP_AFTER_PAUSE = -1.5;
const PAUSE_STEPS = 2 * STEP_HZ;
const MAX_COHERENCE = 0.95;
/** What a dash's thirds must explain before each has a level of its own: the more, the slower the fading. */
const UNEVEN_COST = 4;
const UNEVEN_COST_SLOPE = 2;
const UNEVEN_SHARE = 0.8;
/** The mean squared error of a level, over its variance, at which the fading is taken as known. */
const TYPICAL_SURPRISE = 0.6;
/** In a fade, the amplitude moves by the measure of its mean as well as of its present value. */
const MEAN_SHARE = 0.4;
const MAX_VARIANCE = 0.3;
/** The cost of a leap downwards, for each neper: a weak mark close behind a strong one is its echo, or noise. */
const DROP_COST = 3;

export const NO_LEVEL: Level = { amplitude: 0, variance: 0, cos: 1, sin: 0, phaseVariance: Infinity };

const secondsBetween = (before: Mark, start: number, end: number): number =>
  (start + end - before.start - before.end) / 2 / STEP_HZ;

export class LevelModel {
  private fading = 0.15;
  private meanPower = 0;
  /** The mean cosine between the phases of one mark and the next: near one if the transmitter's oscillator runs on. */
  private agreement = 0;
  private coherence = 0;
  private unevenCost = UNEVEN_COST + 2 * UNEVEN_COST_SLOPE;

  /** The log likelihood ratio of a mark against silence, over all phases and levels (by Laplace's method). */
  strength(press: Press, now: number): number {
    const { after, start, amplitude, weight } = press;
    const { level } = after;
    const seconds = secondsBetween(after, start, now);
    // A fade can be deep enough to cut into a dash.
    const energy = amplitude * amplitude * weight + UNEVEN_SHARE * Math.max(0, press.unevenness - this.unevenCost);
    const spread = 1 + 2 * weight * this.variance(level, seconds);
    const sharpness = 2 * (amplitude + (level.amplitude - amplitude) / spread) * amplitude * weight;
    let followed = (-weight * (amplitude - level.amplitude) ** 2) / spread;
    if (followed > -40) {
      const inPhase = this.coherence > 0 ? this.phaseOdds(press, seconds, sharpness) : 1;
      followed += 0.5 * Math.log((inPhase * inPhase) / (spread * (1 + 2 * Math.PI * sharpness)));
    }
    if (level.amplitude > 0 && followed > LOG_LEAP - 2) return energy + followed;
    const pause = Math.min(1, (start - after.end) / PAUSE_STEPS);
    const drop =
      amplitude < level.amplitude ? (DROP_COST - (DROP_COST - 1) * pause) * Math.log(level.amplitude / amplitude) : 0;
    const leap = LOG_LEAP + pause * (LOG_LEAP_AFTER_PAUSE - LOG_LEAP) - drop - Math.log(3 + 5 * energy);
    return energy + (level.amplitude > 0 ? Math.max(followed, leap) : leap);
  }

  /** A Kalman step for amplitude and phase, once a mark has ended. */
  after({ after, start, amplitude, weight, re, im }: Press, end: number): Level {
    const { level } = after;
    const seconds = secondsBetween(after, start, end);
    const measured = 0.5 / weight;
    const error = amplitude - level.amplitude;
    const expected = this.variance(level, seconds);
    const leapt = level.amplitude === 0 || error * error > 9 * (expected + measured);
    const gain = leapt ? 1 : expected / (expected + measured);
    const known = level.amplitude + gain * error;
    const kept = this.coherence / this.phaseVariance(level, seconds);
    const x = kept * level.cos + 2 * known * weight * re;
    const y = kept * level.sin + 2 * known * weight * im;
    const length = Math.sqrt(x * x + y * y) + 1e-30;
    return { amplitude: known, variance: gain * measured, cos: x / length, sin: y / length, phaseVariance: 1 / length };
  }

  /** Learns from each settled mark how fast the signal fades, and whether its phase runs on. */
  learn(mark: Mark, before: Mark): void {
    if (mark.start - before.end > PAUSE_STEPS / 2) return;
    const [now, then] = [mark.level, before.level];
    const seconds = secondsBetween(before, mark.start, mark.end);
    const expected = Math.max(this.variance(then, seconds) - now.variance, 0.05 * now.variance);
    const surprise = Math.min(6, (now.amplitude - then.amplitude) ** 2 / expected);
    this.fading = clamp(this.fading * Math.exp(0.05 * (surprise - TYPICAL_SURPRISE)), MIN_FADING, MAX_FADING);
    this.unevenCost = UNEVEN_COST + UNEVEN_COST_SLOPE * Math.log(MAX_FADING / this.fading);
    this.meanPower += 0.02 * (now.amplitude ** 2 - this.meanPower);
    if (seconds > 0.5) return;
    this.agreement += 0.04 * (Math.cos(mark.phase - before.phase) - this.agreement);
    this.coherence = clamp(2 * this.agreement - 0.6, 0, MAX_COHERENCE);
  }

  private variance({ amplitude, variance }: Level, seconds: number): number {
    return (
      variance + (amplitude * amplitude + MEAN_SHARE * this.meanPower) * Math.min(MAX_VARIANCE, this.fading * seconds)
    );
  }

  private phaseVariance({ phaseVariance }: Level, seconds: number): number {
    return phaseVariance + (PHASE_WANDER + this.fading) * seconds;
  }

  /** How much likelier this phase is than if any were as good: von Mises' density, or a jump. */
  private phaseOdds({ after: { level }, re, im, amplitude }: Press, seconds: number, sharpness: number): number {
    const concentration = 1 / (this.phaseVariance(level, seconds) + 1 / sharpness);
    const cosine = (re * level.cos + im * level.sin) / (amplitude + 1e-30);
    const scale = Math.sqrt(1 + concentration * (2 + (4.28 * concentration) / (concentration + 0.9)));
    return 1 - this.coherence + this.coherence * scale * Math.exp(concentration * (cosine - 1));
  }
}
