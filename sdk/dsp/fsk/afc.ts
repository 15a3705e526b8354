import { clamp } from '../math.ts';
import type { FskTone } from './tone-filters.ts';

/** Time constants, in bits of full weight. A transmitter drifts, but its shift stays put. */
const CENTER_BITS = 64;
const SHIFT_BITS = 256;
/** The first estimate counts for this many bits. */
const PRIOR_BITS = 12;

/**
 * Averages measured tone frequencies into a centre and a shift. The measurements are absolute rather than
 * errors against the present tuning, so a decoder may hand them in late without making the loop ring.
 */
export class ToneFrequencies {
  private bits = PRIOR_BITS;
  private readonly firstShiftHz: number;

  constructor(
    public centerHz: number,
    public shiftHz: number,
  ) {
    this.firstShiftHz = shiftHz;
  }

  /** `weight` is about 1 for a clear bit and 0 for noise. */
  add(tone: FskTone, measuredHz: number, weight: number): void {
    const side = tone ? 1 : -1;
    const errorHz = measuredHz - this.centerHz - (side * this.shiftHz) / 2;
    this.bits += weight;
    this.centerHz += (weight * errorHz) / Math.min(this.bits, CENTER_BITS);
    const shiftHz = this.shiftHz + (2 * side * weight * errorHz) / Math.min(this.bits, SHIFT_BITS);
    this.shiftHz = clamp(shiftHz, 0.75 * this.firstShiftHz, 1.25 * this.firstShiftHz);
  }
}
