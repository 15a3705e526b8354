/** An operator's timing. Lengths are taken as natural logarithms of steps, so that a fist's errors are alike at any speed. */
import { clamp } from 'skywave/sdk';
import { DOT_SECONDS_AT_1_WPM } from './encoder.ts';
import { STEP_HZ } from './spectra.ts';

export const DOT = 0;
export const DASH = 1;
/** Between the elements of a character. */
export const GAP = 2;
/** Between characters. */
export const SPACE = 3;
export type Element = typeof DOT | typeof DASH | typeof GAP | typeof SPACE;

/** Each element's length in units: the standard one, the shortest and the longest. */
const NOMINAL = [1, 3, 1, 3].map(Math.log);
const MIN_LENGTHS = [0.55, 2.2, 0.5, 2].map(Math.log);
const MAX_LENGTHS = [1.5, 5, 1.6, 8].map(Math.log);
export const WORD_OVER_SPACE = Math.log(7 / 3);

const FIRST_JITTER = 0.16 ** 2;
const MIN_JITTER = 0.06 ** 2;
const MAX_JITTER = 0.28 ** 2;
/** What the edges' rounding to steps, and their noise, add to a length's variance, in steps squared. */
const EDGE_VARIANCE = 0.6;
const SPEED_WANDER = 0.009 ** 2;
const HABIT_GAIN = 0.05;
const JITTER_GAIN = 0.04;
/** The search picks the edges that suit it, so lengths seem more even than they are. */
const JITTER_BIAS = 1.35;
const SPACE_GAIN = 0.1;
/** Each long space widens the usual one a little, which is how Farnsworth spacing is learnt. */
const SPACE_CREEP = 0.005;
const LOG_PAUSE = -3;
/** A hand errs far more often than a normal curve does: this share of lengths has three times the spread. */
const LOG_SLIP = Math.log(0.04 / 3);
/**
 * Errors are normal in this power of a length, between its logarithm (0) and the length itself (1). By the logarithm
 * alone, a dash cut short is taken for a long dot, and a hurried space for a gap within the character.
 * Twice this copies an uneven hand better still, but lets junk through the squelch on a real band.
 */
const SKEW = 0.4;
/** A fist gains credit from each length that has a higher log density than this, and loses it by the others. */
const POOR_FIT = -0.3;
const CREDIT_GAIN = 0.5;
const MAX_CREDIT = 5;
const LOG_ROOT_TAU = 0.5 * Math.log(2 * Math.PI);

export const unitOf = (wpm: number): number => Math.log((DOT_SECONDS_AT_1_WPM * STEP_HZ) / wpm);

function logDensity(error: number, variance: number): number {
  const skewed = (Math.exp(SKEW * error) - 1) / SKEW;
  const usual = SKEW * error - (0.5 * skewed * skewed) / variance;
  const slipped = LOG_SLIP - (0.5 * error * error) / (9 * variance);
  return Math.max(usual, slipped) - 0.5 * Math.log(variance) - LOG_ROOT_TAU;
}

/** What one path of the search believes of the sender. Paths share fists, so only a fresh copy may learn. */
export class Fist {
  private constructor(
    /** The speed, as the length of one unit. */
    public unit: number,
    private unitVariance: number,
    private jitter: number,
    /** Each element's length against the unit: weighting, a bug's long dashes, wide spacing. */
    private readonly habits: number[],
    /** How well the latest lengths have fitted this fist, as a log likelihood. */
    public credit: number,
  ) {}

  /** A new operator, of whom only this one element is known. */
  static from(element: Element, length: number): Fist {
    return new Fist(length - NOMINAL[element], FIRST_JITTER, FIRST_JITTER, NOMINAL.slice(), 0);
  }

  static unitFrom(element: Element, length: number): number {
    return length - NOMINAL[element];
  }

  get wpm(): number {
    // Weighting lengthens dots by what it takes from gaps, so only the two together give the speed.
    return (2 * DOT_SECONDS_AT_1_WPM) / (this.secondsOf(DOT) + this.secondsOf(GAP));
  }

  lengthOf(element: Element): number {
    return this.unit + this.habits[element];
  }

  secondsOf(element: Element): number {
    return Math.exp(this.lengthOf(element)) / STEP_HZ;
  }

  /** The log density of an element's `length`, the logarithm of `steps`. */
  fit(element: Element, length: number, steps: number): number {
    const error = length - this.lengthOf(element);
    if (Math.abs(error) > 1.2) return -Infinity;
    return logDensity(error, this.jitter + this.unitVariance + EDGE_VARIANCE / (steps * steps));
  }

  /** The same for what lies between characters: a space, a word's space, or a pause of any length. */
  fitSpace(length: number): number {
    const error = length - this.lengthOf(SPACE);
    const variance = 1.5 * this.jitter + this.unitVariance + 0.003;
    const units = length - this.unit;
    const pause = units < 1.1 ? LOG_PAUSE - 12 * (1.1 - units) : LOG_PAUSE - 0.4 * (units - 1.1);
    if (error > 2.5) return pause;
    const usual = error < WORD_OVER_SPACE / 2 ? -0.35 : -1.6;
    const nearest = error < WORD_OVER_SPACE / 2 ? error : error - WORD_OVER_SPACE;
    return Math.max(pause, usual + logDensity(nearest, variance));
  }

  copy(): Fist {
    return new Fist(this.unit, this.unitVariance, this.jitter, this.habits.slice(), this.credit);
  }

  /** A Kalman step for the speed, and slow averages for the rest. */
  learn(element: Element, length: number, steps: number): void {
    const { habits } = this;
    const whole = length - this.lengthOf(element);
    if (element === SPACE) {
      if (whole < 0.55)
        habits[SPACE] = clamp(habits[SPACE] + SPACE_GAIN * whole, MIN_LENGTHS[SPACE], MAX_LENGTHS[SPACE]);
      else habits[SPACE] = Math.min(habits[SPACE] + SPACE_CREEP, MAX_LENGTHS[SPACE]);
      return;
    }
    const edges = EDGE_VARIANCE / (steps * steps);
    const variance = this.jitter + this.unitVariance + edges;
    this.credit = clamp(this.credit + CREDIT_GAIN * (logDensity(whole, variance) - POOR_FIT), 0, MAX_CREDIT);
    const limit = 2.5 * Math.sqrt(variance);
    const error = clamp(whole, -limit, limit);
    const gain = this.unitVariance / variance;
    const square = (error * error * this.jitter) / variance;
    this.unit += gain * error;
    this.unitVariance = (1 - gain) * this.unitVariance + SPEED_WANDER;
    this.jitter = clamp(this.jitter + JITTER_GAIN * (JITTER_BIAS * square - this.jitter), MIN_JITTER, MAX_JITTER);
    const habit = habits[element] + HABIT_GAIN * (1 - gain) * error + 0.01 * (NOMINAL[element] - habits[element]);
    habits[element] = clamp(habit, MIN_LENGTHS[element], MAX_LENGTHS[element]);
  }
}
