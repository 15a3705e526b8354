/** How much a stretch of signal looks like RTTY. Evidence is in natural-log units of odds: 0 says nothing. */
import { clamp, type FskDemodulator, HIGH_TONE, LOW_TONE } from 'skywave/sdk';
import { type CharacterClock, softplus } from './clock.ts';
import type { Frame } from './frame.ts';
import { textOdds } from './language.ts';

/** Turns a soft bit into log-odds where the noise is not known; right for the weakest signals worth printing. */
const NOMINAL_ODDS = 5;
/** Keyed power over noise at which a character is as likely sent as not. Noise alone reads about 1.7. */
export const PRESENT_CLARITY = 3;
/** The most that one broken start, stop or pause counts against a signal. */
const WORST_EVIDENCE = -8;
const MAX_ODDS = 10;
/** Steady mark before a character speaks for it, up to a point. */
const IDLE_BIT_EVIDENCE = 0.35;
const TELLING_IDLE_BITS = 9;

/** A place where the clock has put a character. Powers are means over its bits. */
export interface MeasuredCharacter {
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
  /** In the mark tone, in the bit before the character. */
  leadPower: number;
  /** True if the character came back to back with the last. */
  adjoins: boolean;
  /** True if the character adjoins the last at the same spacing as that one did. */
  regular: boolean;
  /** For start-stop keying against random bits. */
  framing: number;
}

/** Keyed power over noise. A character's own stray power stands in for the noise when that has risen. */
export const clarityOf = ({ keyedPower, strayPower }: MeasuredCharacter, noisePower: number): number =>
  keyedPower / Math.max(noisePower, 1.2 * strayPower, 1e-30);

/**
 * Once aligned, synchronous text is printed whether or not it reads like language. Only a character whose spaces
 * are silence, as where the carrier begins or ends, needs others to vouch for it.
 */
export const unframedEvidence = ({ spacePower, markPower }: MeasuredCharacter): number =>
  spacePower > 0 && spacePower < markPower / 8 ? -0.5 : 1.5;

/** Measures the characters of one signal, in order. */
export class CharacterMeter {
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

  character(start: number): MeasuredCharacter {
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
    const adjoins = this.clock.adjoins(spacingSteps);
    const regular = adjoins && Math.abs(spacingSteps - this.lastSpacing) <= stepsPerBit / 8;
    this.odds += (clamp((0.7 * keyedPower) / (strayPower + 1e-30), NOMINAL_ODDS, MAX_ODDS) - this.odds) / 3;
    this.lastStart = start;
    this.lastSpacing = spacingSteps;
    const measured = {
      start,
      spacingSteps,
      pattern,
      keyedPower: keyedPower / frame.bits,
      strayPower: strayPower / frame.bits,
      markPower: (keyedPower - spacePower) / Math.max(1, frame.bits - spaces),
      spacePower: spacePower / Math.max(1, spaces),
      leadPower: this.power(start - stepsPerBit, 1),
      adjoins,
      regular,
      framing: 0,
    };
    measured.framing = this.textOdds?.[pattern] ?? this.framing(measured);
    return measured;
  }

  /** For the bits from step `from` up to `to` being idle mark; never above 0. */
  pause(from: number, to: number): number {
    let evidence = 0;
    for (let step = from; step <= to && evidence > WORST_EVIDENCE; step += this.demodulator.stepsPerBit) {
      evidence += this.logChance(step, 1);
    }
    return Math.max(evidence, WORST_EVIDENCE);
  }

  private framing({ start, spacingSteps, adjoins, regular, spacePower }: MeasuredCharacter): number {
    const { stepsPerBit } = this.demodulator;
    const before = start - stepsPerBit;
    const stop = start + (this.frame.bits - 1) * stepsPerBit;
    // Random bits pass each test half the time, except that of a start bit which the clock was free to choose.
    let evidence = Math.LN2 + this.logChance(stop, 1) + this.logChance(start, -1);
    // A start follows mark, or silence if the sender wastes no time, but never space.
    if (adjoins || this.power(before, -1) > spacePower / 3) evidence += this.logChance(before, 1);
    if (regular) evidence += Math.LN2;
    if (adjoins) {
      // No synchronous signal slips by half a bit.
      if (Math.abs(((spacingSteps / stepsPerBit) % 1) - 0.5) < 0.2) evidence += regular ? 1 : Math.LN2;
    } else {
      const pauseBits = Math.min(spacingSteps / stepsPerBit - this.frame.bits, start / stepsPerBit, TELLING_IDLE_BITS);
      for (let bit = 2; bit <= pauseBits && this.logChance(start - bit * stepsPerBit, 1) > -0.3; bit++) {
        evidence += IDLE_BIT_EVIDENCE;
      }
    }
    return Math.max(evidence, WORST_EVIDENCE);
  }

  /** In the mark tone for a `sign` of 1, and in the space tone for −1. */
  private power(step: number, sign: number): number {
    return step < 0 ? 0 : this.demodulator.amplitude(step, sign === this.markSign ? HIGH_TONE : LOW_TONE) ** 2;
  }

  /** ln P(mark) for a `sign` of 1, and ln P(space) for −1. */
  private logChance(step: number, sign: number): number {
    return -softplus(-this.odds * sign * this.markSign * this.demodulator.soft(step));
  }
}
