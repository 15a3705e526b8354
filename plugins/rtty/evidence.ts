/** How much a stretch of signal looks like RTTY. Evidence is in natural-log units of odds: 0 says nothing. */
import { clamp, type FskDemodulator, HIGH_TONE, LOW_TONE } from 'skywave/sdk';
import { type CharacterClock, softplus } from './clock.ts';
import type { Frame } from './frame.ts';
import { textOdds } from './language.ts';

/** Turns a soft bit into log-odds where the noise is not known; right for the weakest signals worth printing. */
export const NOMINAL_ODDS = 5;
/** Keyed power over noise at which a character is as likely sent as not. Noise alone reads about 1.7. */
export const PRESENT_CLARITY = 3;
/** The most that one broken start, stop or pause counts against a signal. */
const WORST_EVIDENCE = -8;
const MAX_ODDS = 10;

/** A place where the clock has put a character. Powers are means over its bits. */
export interface Sighting {
  start: number;
  /** From the start before it. */
  spacingSteps: number;
  /** The pattern that its bits give, each taken alone. */
  pattern: number;
  keyedPower: number;
  /** In the tone that was not keyed. */
  strayPower: number;
  markPower: number;
  spacePower: number;
  /** It came back to back with the last, at the same spacing as that one did. */
  regular: boolean;
  /** For start-stop keying against random bits. */
  framing: number;
}

/** Keyed power over noise. A character's own stray power stands in for the noise when that has risen. */
export const clarityOf = ({ keyedPower, strayPower }: Sighting, noisePower: number): number =>
  keyedPower / Math.max(noisePower, 1.2 * strayPower, 1e-30);

/** Measures the characters of one signal, in order. */
export class Inspector {
  private readonly markSign: number;
  private readonly textOdds: Float64Array | undefined;
  private lastStart = -Infinity;
  private lastSpacing = Infinity;
  /** The clearer the signal, the less a broken frame can be blamed on noise. */
  private odds = NOMINAL_ODDS;

  constructor(
    private readonly demodulator: FskDemodulator,
    private readonly clock: CharacterClock,
    private readonly frame: Frame,
    reversed: boolean,
  ) {
    this.markSign = reversed ? -1 : 1;
    this.textOdds = frame.synchronous ? textOdds(frame) : undefined;
  }

  character(start: number): Sighting {
    const { demodulator, frame } = this;
    const { stepsPerBit } = demodulator;
    let marks = 0;
    let spaces = 0;
    let keyedPower = 0;
    let strayPower = 0;
    let spacePower = 0;
    for (let bit = 0; bit < frame.bits; bit++) {
      const step = start + bit * stepsPerBit;
      const soft = demodulator.soft(step);
      const tone = soft > 0 ? HIGH_TONE : LOW_TONE;
      const power = demodulator.amplitude(step, tone) ** 2;
      keyedPower += power;
      strayPower += demodulator.strayPower(step, tone);
      if (soft * this.markSign > 0) {
        marks |= 1 << bit;
      } else {
        spacePower += power;
        spaces++;
      }
    }
    const pattern = (marks >> frame.firstBit) & ((1 << frame.patternBits) - 1);
    const spacingSteps = start - this.lastStart;
    const regular = this.clock.adjoins(spacingSteps) && Math.abs(spacingSteps - this.lastSpacing) <= stepsPerBit / 8;
    this.odds += (clamp((0.7 * keyedPower) / (strayPower + 1e-30), NOMINAL_ODDS, MAX_ODDS) - this.odds) / 3;
    this.lastStart = start;
    this.lastSpacing = spacingSteps;
    return {
      start,
      spacingSteps,
      pattern,
      keyedPower: keyedPower / frame.bits,
      strayPower: strayPower / frame.bits,
      markPower: (keyedPower - spacePower) / Math.max(1, frame.bits - spaces),
      spacePower: spacePower / Math.max(1, spaces),
      regular,
      framing: this.textOdds?.[pattern] ?? this.framing(start, spacingSteps, regular),
    };
  }

  /** For the bits from step `from` up to `to` being idle mark; never above 0. */
  pause(from: number, to: number): number {
    let evidence = 0;
    for (let step = from; step <= to && evidence > WORST_EVIDENCE; step += this.demodulator.stepsPerBit) {
      evidence += this.logChance(step, 1);
    }
    return Math.max(evidence, WORST_EVIDENCE);
  }

  private framing(start: number, spacingSteps: number, regular: boolean): number {
    const { stepsPerBit } = this.demodulator;
    const stop = start + (this.frame.bits - 1) * stepsPerBit;
    // Random bits pass each test half the time, except that of a start bit which the clock was free to choose.
    let evidence = Math.LN2 + this.logChance(stop, 1) + this.logChance(start, -1);
    if (regular) {
      const offGrid = Math.abs(((spacingSteps / stepsPerBit) % 1) - 0.5) < 0.2;
      // No synchronous signal can keep slipping by half a bit.
      evidence += (offGrid ? 2.5 : 1) * Math.LN2 + this.logChance(start - stepsPerBit, 1);
    } else {
      const pauseBits = clamp(Math.min(spacingSteps - this.frame.bits * stepsPerBit, start) / stepsPerBit, 0, 6);
      for (let bit = 2; bit <= pauseBits && this.logChance(start - bit * stepsPerBit, 1) > -0.2; bit++) evidence += 0.4;
    }
    return Math.max(evidence, WORST_EVIDENCE);
  }

  /** ln P(mark) for a `sign` of 1, and ln P(space) for −1. */
  private logChance(step: number, sign: number): number {
    return -softplus(-this.odds * sign * this.markSign * this.demodulator.soft(step));
  }
}
