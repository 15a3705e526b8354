/**
 * How likely each symbol is in a slot. That depends on the path: on a steady one the phase of a word is known from
 * its neighbours, which is worth about 4 dB; on a fluttering one it is not. Several models run side by side, and the
 * one that has lately predicted the signal best is believed. All likelihoods are relative to noise alone.
 */
import { logBesselI0 } from 'skywave/sdk';
import { WORD_BITS, WORD_MARKS, WORDS } from './ccir476.ts';
import { normalize, type Slot, type ToneSlot } from './slot.ts';

/** How many slots a model remembers. */
export const KEPT_SLOTS = 16;
/** How much of a tone's amplitude and phase lasts from word to word: ground wave, slow fading, flutter. */
const PERSISTENCES = [0.997, 0.97, 0.8];
const FIT_MEMORY_SLOTS = 30;

interface PathModel {
  /** Takes in the next slot, and leaves each symbol's probability in `into`. Returns the slot's log likelihood. */
  learn(slot: Slot, index: number, into: Float64Array): number;
  /** Each symbol's log likelihood in an earlier slot, knowing the slots up to `latest`. */
  review(slot: Slot, index: number, latest: number, into: Float64Array): void;
}

/** A Gaussian belief about a complex gain. */
class Belief {
  re = 0;
  im = 0;
  variance = 0;

  set(re: number, im: number, variance: number): void {
    this.re = re;
    this.im = im;
    this.variance = variance;
  }

  /** Joins an independent belief. */
  join({ re, im, variance }: Belief): void {
    const weight = this.variance / (this.variance + variance);
    this.set(this.re + weight * (re - this.re), this.im + weight * (im - this.im), weight * variance);
  }

  /** The same gain a slot away, if its mean power is `power`. */
  age(persistence: number, power: number): void {
    const kept = persistence * persistence;
    this.set(persistence * this.re, persistence * this.im, kept * this.variance + (1 - kept) * power);
  }
}

/** A Kalman smoother on one tone's gain. The tones have one each, since they fade apart. */
class ToneGain {
  private readonly now = new Belief();
  private readonly later = new Belief();
  private readonly expected = Array.from({ length: KEPT_SLOTS }, () => new Belief());
  private readonly seen = Array.from({ length: KEPT_SLOTS }, () => new Belief());

  constructor(
    private readonly bitCount: number,
    private readonly persistence: number,
  ) {}

  expect(tone: ToneSlot, index: number, scores: Float64Array): void {
    const { now } = this;
    now.age(index === 0 ? 0 : this.persistence, tone.signal);
    this.expected[index % KEPT_SLOTS].set(now.re, now.im, now.variance);
    this.addScores(now, tone, scores);
  }

  observe({ sums, noise }: ToneSlot, index: number, probabilities: Float64Array): void {
    const { bitCount } = this;
    let re = 0;
    let im = 0;
    for (let symbol = 0; symbol < probabilities.length; symbol++) {
      re += probabilities[symbol] * sums[2 * symbol];
      im += probabilities[symbol] * sums[2 * symbol + 1];
    }
    const seen = this.seen[index % KEPT_SLOTS];
    seen.set(re / bitCount, im / bitCount, noise / bitCount);
    this.now.join(seen);
  }

  /** The slot's own observation is left out, or a wrong guess would confirm itself. */
  review(tone: ToneSlot, index: number, latest: number, scores: Float64Array): void {
    const { later } = this;
    later.set(0, 0, 1e6 * (tone.signal + tone.noise));
    for (let at = latest; at > index; at--) {
      later.join(this.seen[at % KEPT_SLOTS]);
      later.variance += (1 - this.persistence ** 2) * tone.signal;
    }
    later.join(this.expected[index % KEPT_SLOTS]);
    this.addScores(later, tone, scores);
  }

  private addScores({ re, im, variance }: Belief, { sums, noise }: ToneSlot, scores: Float64Array): void {
    const spread = 1 + (this.bitCount * variance) / noise;
    const scale = 1 / (noise * spread);
    const base = -this.bitCount * (re * re + im * im) * scale - Math.log(spread);
    const doubt = variance / noise;
    for (let symbol = 0; symbol < scores.length; symbol++) {
      const i = sums[2 * symbol];
      const q = sums[2 * symbol + 1];
      scores[symbol] += base + scale * (doubt * (i * i + q * q) + 2 * (i * re + q * im));
    }
  }
}

class CoherentPath implements PathModel {
  private readonly mark: ToneGain;
  private readonly space: ToneGain;

  constructor(persistence: number) {
    this.mark = new ToneGain(WORD_MARKS, persistence);
    this.space = new ToneGain(WORD_BITS - WORD_MARKS, persistence);
  }

  learn(slot: Slot, index: number, into: Float64Array): number {
    this.mark.expect(slot.mark, index, into.fill(0));
    this.space.expect(slot.space, index, into);
    const likelihood = normalize(into);
    this.mark.observe(slot.mark, index, into);
    this.space.observe(slot.space, index, into);
    return likelihood;
  }

  review(slot: Slot, index: number, latest: number, into: Float64Array): void {
    this.mark.review(slot.mark, index, latest, into.fill(0));
    this.space.review(slot.space, index, latest, into);
  }
}

/** The share of a tone's power that is taken to vary from bit to bit. */
const SCATTERED_SHARE = 0.25;

/** The likelihood that a tone of unknown phase and uncertain strength was sent in this bit (Rice's distribution). */
function toneLikelihood(tone: ToneSlot, bit: number): number {
  const power = tone.powerOf(bit);
  const steady = (1 - SCATTERED_SHARE) * tone.signal;
  const spread = tone.noise + SCATTERED_SHARE * tone.signal;
  const match = logBesselI0((2 * Math.sqrt(steady * power)) / spread) - (power + steady) / spread;
  return match + power / tone.noise - Math.log(spread / tone.noise);
}

/**
 * Each bit on its own, by power: for a transmitter that does not keep its phase, or one still being tuned in.
 * It also leaves the slot's soft bits.
 */
class IncoherentPath implements PathModel {
  learn(slot: Slot, _index: number, into: Float64Array): number {
    this.score(slot, into);
    return normalize(into);
  }

  review(slot: Slot, _index: number, _latest: number, into: Float64Array): void {
    this.score(slot, into);
  }

  private score({ mark, space, soft }: Slot, into: Float64Array): void {
    into.fill(0);
    for (let bit = 0; bit < WORD_BITS; bit++) {
      const one = toneLikelihood(mark, bit);
      const zero = toneLikelihood(space, bit);
      soft[bit] = Math.tanh((one - zero) / 2);
      for (let symbol = 0; symbol < into.length; symbol++) into[symbol] += (WORDS[symbol] >> bit) & 1 ? one : zero;
    }
  }
}

export class PathModels {
  private readonly models: PathModel[] = [new IncoherentPath(), ...PERSISTENCES.map((kept) => new CoherentPath(kept))];
  private readonly probabilities = this.models.map(() => new Float64Array(WORDS.length));
  private readonly fits = new Float64Array(this.models.length);
  private best = 0;

  /** The signal keeps its phase. */
  get coherent(): boolean {
    return this.best > 0;
  }

  /** Each symbol's probability in the next slot, valid until the next call. */
  learn(slot: Slot, index: number): Float64Array {
    const { fits, models } = this;
    for (let at = 0; at < models.length; at++) {
      fits[at] += models[at].learn(slot, index, this.probabilities[at]) - fits[at] / FIT_MEMORY_SLOTS;
    }
    for (let at = 0; at < models.length; at++) if (fits[at] > fits[this.best]) this.best = at;
    return this.probabilities[this.best];
  }

  /** Each symbol's probability in an earlier slot, knowing the slots up to `latest`. */
  review(slot: Slot, index: number, latest: number, into: Float64Array): void {
    this.models[this.best].review(slot, index, latest, into);
    normalize(into);
  }
}
