/** Listens at one frequency, and tells whether the last seconds there were SITOR-B. */
import { type BitTiming, findBitTiming, TAU } from 'skywave/sdk';
import { BAUD, SHIFT_HZ } from './ccir476.ts';
import { type Framing, findFraming } from './framing.ts';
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
}

const KEPT_STEPS = 8192;
export const PROBE_SECONDS = 10;
/** A signal that has just begun is timed from this much alone, without the noise before it. */
const RECENT_STEPS = 2.5 * BAUD * STEPS_PER_BIT;
const CLOCK_TOLERANCE = 0.0125;
const LEVEL_BITS = 16;
/** About five characters of a strong signal. */
const LOCK_EVIDENCE = 24;
/** Log odds of a bit for each unit of the soft waveform; right for the weakest signals that can be read. */
const ODDS_SCALE = 2.2;
const TINY = 1e-36;

export class Probe {
  readonly tuner: Tuner;
  private readonly soft = new Float32Array(KEPT_STEPS);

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
    const soft = this.softWaveform(from, steps);
    for (const skipped of soft.length > 1.5 * RECENT_STEPS ? [0, soft.length - RECENT_STEPS] : [0]) {
      const { position, samplesPerBit } = findBitTiming(soft.subarray(skipped), STEPS_PER_BIT, CLOCK_TOLERANCE);
      const first = (position + skipped) % samplesPerBit;
      const bits = new Float32Array(Math.max(0, Math.floor((soft.length - 1 - first) / samplesPerBit)));
      for (let bit = 0; bit < bits.length; bit++) {
        bits[bit] = Math.tanh((ODDS_SCALE / 2) * soft[Math.round(first + bit * samplesPerBit)]);
      }
      const framing = findFraming(bits, reversed);
      if (!framing || framing.evidence < LOCK_EVIDENCE) continue;
      return this.measure(framing, { position: from + first + framing.firstBit * samplesPerBit, samplesPerBit });
    }
    return undefined;
  }

  /** The high tone's power less the low's, over their sum nearby: no loud stretch can outvote the rest. */
  private softWaveform(from: number, to: number): Float32Array {
    const { amplitudes, mask } = this.tuner.filters;
    const soft = this.soft.subarray(0, Math.max(0, to - from));
    const length = LEVEL_BITS * STEPS_PER_BIT;
    for (let start = 0; start < soft.length; start += length) {
      const end = Math.min(soft.length, start + length);
      let total = TINY;
      for (let n = start; n < end; n++) {
        const low = amplitudes[2 * ((from + n) & mask)] ** 2;
        const high = amplitudes[2 * ((from + n) & mask) + 1] ** 2;
        soft[n] = high - low;
        total += high + low;
      }
      const scale = (end - start) / total;
      for (let n = start; n < end; n++) soft[n] = Math.max(-2, Math.min(2, soft[n] * scale));
    }
    return soft;
  }

  /** The levels, and the frequency from how the phase turns between two bits of the same tone. */
  private measure({ bitCount, reversed, evidence }: Framing, { position, samplesPerBit }: BitTiming): Lock {
    const { tuner } = this;
    let now = new Float64Array(4);
    let before = new Float64Array(4);
    let lastTone = -1;
    let [turnRe, turnIm, keyed, other] = [0, 0, 0, 0];
    const stepAt = (bit: number): number => Math.round(position + bit * samplesPerBit);
    for (let bit = 0; bit < bitCount; bit++) {
      [now, before] = [before, now];
      tuner.filters.phasors(stepAt(bit), now);
      const low = now[0] ** 2 + now[1] ** 2;
      const high = now[2] ** 2 + now[3] ** 2;
      const at = high > low ? 2 : 0;
      keyed += Math.max(low, high) / bitCount;
      other += Math.min(low, high) / bitCount;
      if (at === lastTone) {
        const due = ((at - 1) * Math.PI * SHIFT_HZ * (stepAt(bit) - stepAt(bit - 1))) / BAUD / STEPS_PER_BIT;
        const re = now[at] * before[at] + now[at + 1] * before[at + 1];
        const im = now[at + 1] * before[at] - now[at] * before[at + 1];
        turnRe += re * Math.cos(due) + im * Math.sin(due);
        turnIm += im * Math.cos(due) - re * Math.sin(due);
      }
      lastTone = at;
    }
    return {
      centerHz: this.centerHz + (Math.atan2(turnIm, turnRe) / TAU) * BAUD,
      reversed,
      timing: { position: tuner.sampleAt(position), samplesPerBit: samplesPerBit * SAMPLES_PER_STEP },
      knownBits: bitCount,
      signal: keyed - other,
      noise: other,
      evidence,
    };
  }
}
