/** Each tone's signal and noise, learned from the words as they are read. */
import type { FskSnrMeter } from 'skywave/sdk';
import { WORD_BITS, WORD_MARKS } from './ccir476.ts';
import type { Slot, ToneSlot } from './slot.ts';

const SIGNAL_MEMORY_SLOTS = 12;
const NOISE_MEMORY_SLOTS = 36;
/** Beyond this ratio of signal to noise in a bit, errors come from echoes and the keying's shape. */
const MAX_BIT_SNR = 30;
/** In a fade the decoder keeps listening for a signal of this strength. */
const MIN_BIT_SNR = 0.5;
/** A bit with this many times the noise in both tones was hit by a static crash. */
const CRASH_RATIO = 3;
/** One slot can raise the noise's average by no more than this many times its level. */
const MAX_NOISE_RISE = 6;
const TINY = 1e-36;

/** The noise is each tone's own, since a carrier may sit on one of them. */
class ToneLevel {
  constructor(
    public signal: number,
    public noise: number,
  ) {}

  /** `keyed` has a 1 for each of the `keyedCount` bits in which this tone was sent. */
  learn(tone: ToneSlot, keyed: number, keyedCount: number): void {
    let power = 0;
    let stray = 0;
    for (let bit = 0; bit < WORD_BITS; bit++) {
      if ((keyed >> bit) & 1) power += tone.powerOf(bit) / keyedCount;
      else stray += tone.strays[bit] / (WORD_BITS - keyedCount);
    }
    this.noise += (Math.min(stray, MAX_NOISE_RISE * tone.noise) - this.noise) / NOISE_MEMORY_SLOTS;
    this.signal += (power - this.noise - this.signal) / SIGNAL_MEMORY_SLOTS;
  }

  describe(tone: ToneSlot, minNoise: number): void {
    tone.noise = Math.max(this.noise, minNoise);
    tone.signal = Math.max(this.signal, MIN_BIT_SNR * this.noise, TINY);
  }
}

export class Levels {
  private readonly mark: ToneLevel;
  private readonly space: ToneLevel;

  constructor(signal: number, noise: number) {
    this.mark = new ToneLevel(signal, noise);
    this.space = new ToneLevel(signal, noise);
  }

  /** Signal over noise in one bit, as a ratio of powers. */
  get bitSnr(): number {
    const { mark, space } = this;
    return Math.max(0.1, (mark.signal + space.signal) / (mark.noise + space.noise + TINY));
  }

  /** Gives a new slot its levels, and turns down the bits that a crash has hit. */
  weigh({ mark, space, boundaries }: Slot): void {
    let power = 0;
    for (let bit = 0; bit < WORD_BITS; bit++) power += Math.abs(mark.powerOf(bit) - space.powerOf(bit)) / WORD_BITS;
    const expected = Math.max(this.mark.signal, this.space.signal);
    const minNoise = Math.max(power, 0.3 * expected) / MAX_BIT_SNR + TINY;
    this.mark.describe(mark, minNoise);
    this.space.describe(space, minNoise);
    for (let bit = 0; bit < WORD_BITS; bit++) {
      const weaker = Math.min(mark.powerOf(bit) / mark.noise, space.powerOf(bit) / space.noise);
      const weight = Math.min(1, CRASH_RATIO / weaker);
      boundaries[bit] *= weight * weight;
      for (let at = 2 * bit; at < 2 * bit + 2; at++) {
        mark.bits[at] *= weight;
        space.bits[at] *= weight;
      }
    }
  }

  /** Takes `word` as what the slot held. */
  learn({ mark, space }: Slot, word: number): void {
    this.mark.learn(mark, word, WORD_MARKS);
    this.space.learn(space, ~word, WORD_BITS - WORD_MARKS);
  }
}

/** Shows the meter a slot that held `word`. */
export function measureSnr(meter: FskSnrMeter, { mark, space }: Slot, word: number): void {
  for (let bit = 0; bit < WORD_BITS; bit++) {
    const isMark = (word >> bit) & 1;
    const stray = (isMark ? space : mark).strays[bit];
    meter.add((isMark ? mark : space).powerOf(bit), stray);
    const inside = bit > 0 && bit < WORD_BITS - 1;
    if (inside && ((word >> (bit - 1)) & 7) === 7 * isMark) meter.addSteady(stray);
  }
}
