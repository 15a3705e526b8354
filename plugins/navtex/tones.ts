/** A first measure of a signal whose bits have been found: its frequency and its levels. */
import { type BitTiming, clamp, HIGH_TONE, LOW_TONE, TAU, type ToneFilters } from 'skywave/sdk';
import { BAUD, SHIFT_HZ } from './ccir476.ts';
import { STEPS_PER_BIT, strayPower } from './tuner.ts';

export interface Tones {
  /** From where the filters are tuned. */
  offsetHz: number;
  /** Mean powers in a matched filter. */
  signal: number;
  noise: number;
}

/** The weaker tone's power over the stronger's, counting only what holds its phase through a bit. */
const LEAST_STEADY_RATIO = 0.02;

/**
 * Undefined unless both tones are really in their filters. One tone of a strong neighbour, leaking into one filter,
 * carries the whole code too.
 */
export function measureTones(filters: ToneFilters, timing: BitTiming, bitCount: number): Tones | undefined {
  const stepOf = (bit: number): number =>
    clamp(Math.round(timing.position + bit * timing.samplesPerBit), 0, filters.steps - 1);
  const phasors = new Float64Array(8);
  const halves = new Float64Array(2);
  const steady = new Float64Array(2);
  let [turnRe, turnIm, keyed, stray, lastTone] = [0, 0, 0, 0, -1];
  for (let bit = 0; bit < bitCount; bit++) {
    filters.phasors(stepOf(bit), phasors.copyWithin(4, 0));
    const tone = phasors[2] ** 2 + phasors[3] ** 2 > phasors[0] ** 2 + phasors[1] ** 2 ? HIGH_TONE : LOW_TONE;
    const at = 2 * tone;
    const i = phasors[at];
    const q = phasors[at + 1];
    keyed += i * i + q * q;
    stray += strayPower(phasors, 2 - at);
    filters.halfBitTurn(stepOf(bit), tone, halves);
    steady[tone] += halves[0];
    if (tone === lastTone) {
      const due = ((at - 1) * Math.PI * SHIFT_HZ * (stepOf(bit) - stepOf(bit - 1))) / BAUD / STEPS_PER_BIT;
      const re = i * phasors[4 + at] + q * phasors[5 + at];
      const im = q * phasors[4 + at] - i * phasors[5 + at];
      turnRe += re * Math.cos(due) + im * Math.sin(due);
      turnIm += im * Math.cos(due) - re * Math.sin(due);
    }
    lastTone = tone;
  }
  if (!(Math.min(...steady) > LEAST_STEADY_RATIO * Math.max(...steady))) return undefined;
  const offsetHz = (Math.atan2(turnIm, turnRe) / TAU) * BAUD;
  return { offsetHz, signal: (keyed - stray) / bitCount, noise: stray / bitCount };
}
