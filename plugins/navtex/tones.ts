/** A first measure of a signal whose bits have been found: its frequency and its levels. */
import { type BitTiming, clamp, HIGH_TONE, type KeyedBit, LOW_TONE, TAU } from 'skywave/sdk';
import { BAUD, REPEAT_SLOTS, SHIFT_HZ, WORD_BITS } from './ccir476.ts';
import { STEPS_PER_BIT, strayPower, type Tuner } from './tuner.ts';

export interface Tones {
  /** From where the filters are tuned. */
  offsetHz: number;
  /** Mean powers in a matched filter. */
  signal: number;
  noise: number;
  bits: KeyedBit[];
}

/** The weaker tone's power over the stronger's, counting only what holds its phase through a bit. */
const MIN_STEADY_RATIO = 0.02;
/** The first pairs may have fitted by their repeats alone, with noise or a louder station in place of their first copies. */
const UNSURE_BITS = REPEAT_SLOTS * WORD_BITS;

/**
 * Undefined unless both tones are really in their filters. One tone of a strong neighbour, leaking into one filter,
 * carries the whole code too.
 */
export function measureTones(tuner: Tuner, timing: BitTiming, bitCount: number): Tones | undefined {
  const { filters } = tuner;
  const bits: KeyedBit[] = [];
  const stepOf = (bit: number): number =>
    clamp(Math.round(timing.position + bit * timing.samplesPerBit), 0, filters.steps - 1);
  const phasors = new Float64Array(8);
  const halves = new Float64Array(2);
  const steady = new Float64Array(2);
  let [turnRe, turnIm, keyed, stray, lastTone] = [0, 0, 0, 0, -1];
  for (let bit = UNSURE_BITS; bit < bitCount; bit++) {
    filters.phasors(stepOf(bit), phasors.copyWithin(4, 0));
    const tone = phasors[2] ** 2 + phasors[3] ** 2 > phasors[0] ** 2 + phasors[1] ** 2 ? HIGH_TONE : LOW_TONE;
    const at = 2 * tone;
    const i = phasors[at];
    const q = phasors[at + 1];
    const read = {
      sample: tuner.sampleAt(stepOf(bit)),
      keyedPower: i * i + q * q,
      strayPower: strayPower(phasors, 2 - at),
    };
    bits.push(read);
    keyed += read.keyedPower;
    stray += read.strayPower;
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
  if (!(Math.min(...steady) > MIN_STEADY_RATIO * Math.max(...steady))) return undefined;
  const offsetHz = (Math.atan2(turnIm, turnRe) / TAU) * BAUD;
  return { offsetHz, signal: (keyed - stray) / bits.length, noise: stray / bits.length, bits };
}
