/** Listens at one frequency, and tells whether the last seconds there were SITOR-B. */
import { type BitTiming, findBitTiming, type KeyedBit } from 'skywave/sdk';
import { BAUD, REPEAT_SLOTS, WORD_BITS } from './ccir476.ts';
import { findFraming } from './framing.ts';
import { measureTones } from './tones.ts';
import { SAMPLES_PER_STEP, STEPS_PER_BIT, Tuner } from './tuner.ts';

/** All that is needed to read a signal from its start. */
export interface Lock {
  centerHz: number;
  reversed: boolean;
  /** In samples; `position` is the first bit of a first copy. */
  timing: BitTiming;
  /** How many bits the timing was measured over. */
  knownBits: number;
  /** Mean powers in a matched filter. */
  signal: number;
  noise: number;
  evidence: number;
  bits: KeyedBit[];
}

const KEPT_STEPS = 8192;
export const PROBE_SECONDS = 10;
/** A signal that has just begun is timed from this much alone, without the noise before it. */
const RECENT_STEPS = 2.5 * BAUD * STEPS_PER_BIT;
const CLOCK_TOLERANCE = 0.0125;
const LEVEL_STEPS = 16 * STEPS_PER_BIT;
/** About five characters of a strong signal. */
const LOCK_EVIDENCE = 22;
/** A bit's log odds for each unit of the soft waveform: this much for the weakest signals, more as the eye opens. */
const WEAK_ODDS = 2.5;
const ODDS_PER_OPENING = 7;
const WEAK_OPENING = 0.75;
const OPENING_BITS = 16;
const TINY = 1e-36;

export class Probe {
  readonly tuner: Tuner;
  /** The high tone's power less the low's. */
  private readonly soft = new Float32Array(KEPT_STEPS);
  /** The greater tone's amplitude, which dips between unlike bits. */
  private readonly strength = new Float32Array(KEPT_STEPS);

  constructor(
    readonly centerHz: number,
    firstSample: number,
  ) {
    this.tuner = new Tuner(centerHz, firstSample, KEPT_STEPS);
  }

  /** Looks at what came after `sinceSample`, for either polarity unless one is given. */
  findLock(sinceSample: number, reversed?: boolean): Lock | undefined {
    const { steps } = this.tuner.filters;
    const from = Math.max(0, steps - PROBE_SECONDS * BAUD * STEPS_PER_BIT, Math.ceil(this.tuner.stepAt(sinceSample)));
    const length = Math.max(0, steps - from);
    this.readWaveforms(from, length);
    for (const skipped of length > 1.5 * RECENT_STEPS ? [0, length - RECENT_STEPS] : [0]) {
      const { position, samplesPerBit } = this.timeStretch(skipped, length);
      const first = position % samplesPerBit;
      const framing = findFraming(this.softBits(first, samplesPerBit, length));
      if (!framing || framing.evidence < LOCK_EVIDENCE || framing.reversed !== (reversed ?? framing.reversed)) continue;
      // Now that the signal's extent is known, it is timed again without what lies around it. The first pairs may
      // have fitted by their repeats alone.
      const start = first + framing.firstBit * samplesPerBit;
      const end = Math.min(length, Math.round(start + (framing.bitCount - 0.5) * samplesPerBit));
      const exact = this.timeStretch(Math.round(start + REPEAT_SLOTS * WORD_BITS * samplesPerBit), end);
      exact.position += from + exact.samplesPerBit * Math.round((start - exact.position) / exact.samplesPerBit);
      const tones = measureTones(this.tuner, exact, framing.bitCount);
      if (!tones) continue;
      return {
        centerHz: this.centerHz + tones.offsetHz,
        reversed: framing.reversed,
        timing: {
          position: this.tuner.sampleAt(exact.position),
          samplesPerBit: exact.samplesPerBit * SAMPLES_PER_STEP,
        },
        knownBits: framing.bitCount,
        signal: tones.signal,
        noise: tones.noise,
        evidence: framing.evidence,
        bits: tones.bits,
      };
    }
    return undefined;
  }

  private softBits(first: number, samplesPerBit: number, length: number): Float32Array {
    const bits = new Float32Array(Math.max(0, Math.floor((length - 1 - first) / samplesPerBit)));
    for (let start = 0; start < bits.length; start += OPENING_BITS) {
      const end = Math.min(bits.length, start + OPENING_BITS);
      let opening = 0;
      for (let bit = start; bit < end; bit++) {
        bits[bit] = this.soft[Math.round(first + bit * samplesPerBit)];
        opening += Math.abs(bits[bit]) / OPENING_BITS;
      }
      const odds = WEAK_ODDS + ODDS_PER_OPENING * Math.max(0, opening - WEAK_OPENING);
      for (let bit = start; bit < end; bit++) bits[bit] = Math.tanh((odds * bits[bit]) / 2);
    }
    return bits;
  }

  private timeStretch(from: number, to: number): BitTiming {
    const { position, samplesPerBit } = findBitTiming(this.strength.subarray(from, to), STEPS_PER_BIT, CLOCK_TOLERANCE);
    return { position: from + position, samplesPerBit };
  }

  /** Both waveforms are scaled by the power nearby, so that no loud stretch can outvote the rest. */
  private readWaveforms(from: number, length: number): void {
    const { amplitudes, mask } = this.tuner.filters;
    const { soft, strength } = this;
    for (let start = 0; start < length; start += LEVEL_STEPS) {
      const end = Math.min(length, start + LEVEL_STEPS);
      let total = TINY;
      for (let n = start; n < end; n++) {
        const at = 2 * ((from + n) & mask);
        total += amplitudes[at] * amplitudes[at] + amplitudes[at + 1] * amplitudes[at + 1];
      }
      const scale = Math.sqrt((end - start) / total);
      for (let n = start; n < end; n++) {
        const low = scale * amplitudes[2 * ((from + n) & mask)];
        const high = scale * amplitudes[2 * ((from + n) & mask) + 1];
        soft[n] = Math.max(-2, Math.min(2, high * high - low * low));
        strength[n] = Math.min(2, Math.max(low, high));
      }
    }
  }
}
