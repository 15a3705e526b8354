/** The samples of one call, and the fit of its tones and bit clock to them. Times are in samples. */
import { type Iq, TAU } from 'skywave/sdk';
import { PHASING_BITS } from './symbols.ts';

export const SAMPLES_PER_BIT = 8;
/** A burst's samples begin this many bits before its phasing. */
export const LEAD_BITS = 4;
export const MAX_CLOCK_ERROR = 0.012;
/** The phasing fixes the time of its own middle, whatever the clock does. */
const ANCHOR_BIT = PHASING_BITS.length / 2;
/** Most clocks are right, so a clock that is further off than this must fit a little better to be chosen. */
const TYPICAL_CLOCK_ERROR = 0.001;
const OFF_RATE_WEIGHT = 0.985;
const MIN_KEPT_ENERGY = 0.97;

/** For each bit, the complex amplitude of tone 0 and then of tone 1, by its phase as the bit begins. */
export type Correlations = Float64Array;

/**
 * Sums over bits `from` to `to` of each amplitude times the conjugate of the one before, for the four pairs 00, 01,
 * 10 and 11. Their angles say how phase runs on from bit to bit, with all that tuning, timing and filters do to it.
 */
export function phaseSteps(tones: Correlations, bits: readonly number[], from = 1, to = bits.length): Float64Array {
  const sums = new Float64Array(8);
  for (let bit = Math.max(1, from); bit < Math.min(to, bits.length); bit++) {
    const before = 4 * (bit - 1) + 2 * bits[bit - 1];
    const now = 4 * bit + 2 * bits[bit];
    const pair = 4 * bits[bit - 1] + 2 * bits[bit];
    sums[pair] += tones[now] * tones[before] + tones[now + 1] * tones[before + 1];
    sums[pair + 1] += tones[now + 1] * tones[before] - tones[now] * tones[before + 1];
  }
  return sums;
}

const energyOf = (tone: number, tones: Correlations, bits: readonly number[]): number =>
  bits.reduce(
    (sum, bit, at) => sum + (bit === tone ? tones[4 * at + 2 * bit] ** 2 + tones[4 * at + 2 * bit + 1] ** 2 : 0),
    0,
  );

const between = (values: Float64Array, at: number, stride: number, share: number): number =>
  values[at] + share * (values[at + stride] - values[at]);

/** The one of `middle` and `reach` steps either side of it that scores highest. */
function bestOf(middle: number, step: number, reach: number, score: (value: number) => number): [number, number] {
  let best: [number, number] = [middle, -Infinity];
  for (let steps = -reach; steps <= reach; steps++) {
    const result = score(middle + steps * step);
    if (result > best[1]) best = [middle + steps * step, result];
  }
  return best;
}

export class Burst {
  private anchor = (LEAD_BITS + ANCHOR_BIT) * SAMPLES_PER_BIT;
  private period = SAMPLES_PER_BIT;
  /** Running sums of the samples against each tone. */
  private readonly sums: Float64Array;
  /** Tone 1's amplitude less tone 0's, each by its own mean, for a bit that begins at each sample. */
  private readonly contrast: Float64Array;

  /** `cycles` is the frequency of tones 0 and 1, in cycles a sample. */
  constructor(
    private readonly samples: Iq,
    readonly cycles: [number, number],
    readonly bitCount: number,
  ) {
    this.sums = new Float64Array(2 * samples.length + 4);
    this.contrast = new Float64Array(samples.length / 2 - SAMPLES_PER_BIT);
    this.integrate();
  }

  /** A first fit, from the phasing and the depth of the keying. */
  acquire(): void {
    [this.anchor] = bestOf(this.anchor, 0.5, 8, (anchor) => this.depth(PHASING_BITS, anchor, this.period, 0));
    this.retune(PHASING_BITS);
    const anchorAt = (period: number): [number, number] =>
      bestOf(this.anchor, 0.7, 2, (anchor) => this.depth(PHASING_BITS, anchor, period, this.bitCount));
    const step = (0.2 * SAMPLES_PER_BIT) / this.bitCount;
    [this.period] = bestOf(SAMPLES_PER_BIT, step, Math.floor((MAX_CLOCK_ERROR * SAMPLES_PER_BIT) / step), (period) => {
      const usual = Math.abs(period / SAMPLES_PER_BIT - 1) < TYPICAL_CLOCK_ERROR;
      return anchorAt(period)[1] * (usual ? 1 : OFF_RATE_WEIGHT);
    });
    [this.anchor] = anchorAt(this.period);
  }

  /** A closer fit, given bits that are mostly right. */
  refine(bits: readonly number[]): void {
    this.retune(bits);
    const anchorAt = (period: number): [number, number] =>
      bestOf(this.anchor, 0.3, 4, (anchor) => this.depth(bits, anchor, period, 0));
    const step = (0.05 * SAMPLES_PER_BIT) / bits.length;
    [this.period] = bestOf(this.period, 2 * step, 4, (period) => anchorAt(period)[1]);
    // Phase across a change of tone is far more sensitive to the clock than amplitude is, where it holds at all.
    [this.period] = bestOf(this.period, step, 4, (period) => {
      const steps = phaseSteps(this.correlate(bits.length, period), bits);
      return Math.hypot(steps[2], steps[3]) + Math.hypot(steps[4], steps[5]);
    });
    [this.anchor] = anchorAt(this.period);
  }

  correlate(bitCount = this.bitCount, period = this.period): Correlations {
    const { sums, cycles } = this;
    const tones = new Float64Array(4 * bitCount);
    for (let tone = 0; tone < 2; tone++) {
      const first = this.anchor - ANCHOR_BIT * period;
      const turn = TAU * cycles[tone];
      const [stepCos, stepSin] = [Math.cos(turn * period), Math.sin(turn * period)];
      let [cos, sin] = [Math.cos(turn * first), Math.sin(turn * first)];
      for (let bit = 0; bit < bitCount; bit++) {
        const start = first + bit * period;
        const end = start + period;
        const from = 4 * Math.floor(start) + 2 * tone;
        const to = 4 * Math.floor(end) + 2 * tone;
        if (from >= 0 && to + 5 < sums.length) {
          const re = between(sums, to, 4, end % 1) - between(sums, from, 4, start % 1);
          const im = between(sums, to + 1, 4, end % 1) - between(sums, from + 1, 4, start % 1);
          tones[4 * bit + 2 * tone] = re * cos - im * sin;
          tones[4 * bit + 2 * tone + 1] = re * sin + im * cos;
        }
        const nextCos = cos * stepCos - sin * stepSin;
        sin = cos * stepSin + sin * stepCos;
        cos = nextCos;
      }
    }
    return tones;
  }

  /** The contrast summed over bits: by its right sign for those `known`, and by its size from there to `bitCount`. */
  private depth(known: readonly number[], anchor: number, period: number, bitCount: number): number {
    const { contrast } = this;
    let sum = 0;
    for (let bit = 0, count = Math.max(bitCount, known.length); bit < count; bit++) {
      const start = anchor + (bit - ANCHOR_BIT) * period;
      const whole = Math.floor(start);
      if (whole < 0 || whole + 1 >= contrast.length) continue;
      const value = between(contrast, whole, 1, start - whole);
      sum += bit < known.length ? (2 * known[bit] - 1) * value : Math.abs(value);
    }
    return sum;
  }

  /** Tunes by the phase from bit to bit, which misleads where it jumps: a tone moves only if that gathers more of it. */
  private retune(bits: readonly number[]): void {
    const before = this.correlate(bits.length);
    const steps = phaseSteps(before, bits);
    const earlier = [...this.cycles];
    for (const tone of [0, 1]) {
      const turns = Math.atan2(steps[6 * tone + 1], steps[6 * tone]) / TAU - this.cycles[tone] * this.period;
      this.cycles[tone] += (turns - Math.round(turns)) / this.period;
    }
    this.integrate();
    const after = this.correlate(bits.length);
    const worse = [0, 1].filter((tone) => energyOf(tone, after, bits) < MIN_KEPT_ENERGY * energyOf(tone, before, bits));
    for (const tone of worse) this.cycles[tone] = earlier[tone];
    if (worse.length > 0) this.integrate();
  }

  private integrate(): void {
    const { samples, sums, contrast } = this;
    contrast.fill(0);
    const amplitudes = new Float64Array(contrast.length);
    for (let tone = 0; tone < 2; tone++) {
      const [stepCos, stepSin] = [Math.cos(TAU * this.cycles[tone]), Math.sin(TAU * this.cycles[tone])];
      let [cos, sin] = [1, 0];
      for (let n = 0, at = 2 * tone; n < samples.length; n += 2, at += 4) {
        sums[at + 4] = sums[at] + samples[n] * cos + samples[n + 1] * sin;
        sums[at + 5] = sums[at + 1] + samples[n + 1] * cos - samples[n] * sin;
        const nextCos = cos * stepCos - sin * stepSin;
        sin = cos * stepSin + sin * stepCos;
        cos = nextCos;
      }
      let total = Number.MIN_VALUE;
      for (let n = 0, at = 2 * tone; n < amplitudes.length; n++, at += 4) {
        const later = at + 4 * SAMPLES_PER_BIT;
        amplitudes[n] = Math.sqrt((sums[later] - sums[at]) ** 2 + (sums[later + 1] - sums[at + 1]) ** 2);
        total += amplitudes[n];
      }
      for (let n = 0; n < amplitudes.length; n++) contrast[n] += ((2 * tone - 1) * amplitudes[n]) / total;
    }
  }
}
