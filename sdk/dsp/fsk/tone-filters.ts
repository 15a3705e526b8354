import { TAU } from '../math.ts';
import type { Iq } from '../samples.ts';

/** Which of the two tones. Whether the higher is mark or space is the mode's business. */
export type FskTone = 0 | 1;
export const LOW_TONE = 0;
export const HIGH_TONE = 1;

/**
 * Matched filters for two tones at ±shift/2: each tone's mean over one bit, `stepsPerBit` times a bit.
 * The bit of step k is centred on `positionOf(k)`, and the latest `capacity` steps can be read.
 *
 *   z±[k] = mean over the bit of x(t) · exp(∓jπ · shift · (t − centre))
 */
export class ToneFilters {
  /** The count of steps whose bit is complete. */
  steps = 0;
  /** |z| of each tone, at `2 · (step & mask) + tone`. */
  readonly amplitudes: Float32Array;
  readonly mask: number;
  /** At the start of each step, the running sums of the low tone and of the high, as re, im. */
  private readonly sums: Float64Array;
  /** At the start of each step: its position in samples, and the oscillator's phase. */
  private readonly marks: Float64Array;
  /** The four running sums, then the oscillator's re, im and phase, then where the next step starts. */
  private readonly running = Float64Array.of(0, 0, 0, 0, 1, 0, 0, 0);
  private started = 0;
  private samples = 0;

  /** `shiftHz` and `baud` may be changed at any time. `stepsPerBit` is even, and `capacity` a power of two. */
  constructor(
    private readonly rateHz: number,
    public shiftHz: number,
    public baud: number,
    readonly stepsPerBit: number,
    capacity: number,
  ) {
    this.mask = capacity - 1;
    this.amplitudes = new Float32Array(2 * capacity);
    this.sums = new Float64Array(4 * capacity);
    this.marks = new Float64Array(2 * capacity);
  }

  push(input: Iq): void {
    const { running, sums, marks, mask, stepsPerBit } = this;
    const stepSamples = this.rateHz / this.baud / stepsPerBit;
    const turn = (Math.PI * this.shiftHz) / this.rateHz;
    const turnRe = Math.cos(turn);
    const turnIm = Math.sin(turn);
    for (let at = 0; at < input.length; at += 2) {
      const re = running[4];
      const im = running[5];
      const lowRe = input[at] * re - input[at + 1] * im;
      const lowIm = input[at + 1] * re + input[at] * im;
      const highRe = input[at] * re + input[at + 1] * im;
      const highIm = input[at + 1] * re - input[at] * im;
      // Steps need not fall on whole samples: one that starts within this sample takes its share of it.
      for (; running[7] < this.samples + 1; running[7] += stepSamples) {
        const share = running[7] - this.samples;
        const slot = this.started & mask;
        sums[4 * slot] = running[0] + share * lowRe;
        sums[4 * slot + 1] = running[1] + share * lowIm;
        sums[4 * slot + 2] = running[2] + share * highRe;
        sums[4 * slot + 3] = running[3] + share * highIm;
        marks[2 * slot] = running[7];
        marks[2 * slot + 1] = running[6] + (share - 0.5) * turn;
        if (this.started++ >= stepsPerBit) this.finishStep();
      }
      running[0] += lowRe;
      running[1] += lowIm;
      running[2] += highRe;
      running[3] += highIm;
      running[4] = re * turnRe - im * turnIm;
      running[5] = re * turnIm + im * turnRe;
      running[6] += turn;
      if (running[6] > TAU) running[6] -= TAU;
      this.samples++;
    }
  }

  /** The middle of a step's bit, in samples since the first. */
  positionOf(step: number): number {
    return this.marks[2 * ((step + this.stepsPerBit / 2) & this.mask)];
  }

  /** Writes z of the low tone and of the high, as re, im, at `into[at]`. Phases are the signal's own at mid-bit. */
  phasors(step: number, into: Float64Array, at = 0): void {
    const { sums, marks, mask, stepsPerBit } = this;
    const first = step & mask;
    const last = (step + stepsPerBit) & mask;
    const phase = marks[2 * ((step + stepsPerBit / 2) & mask) + 1];
    const length = marks[2 * last] - marks[2 * first];
    const cos = Math.cos(phase) / length;
    const sin = Math.sin(phase) / length;
    for (let part = 0, sign = -1; part < 4; part += 2, sign = 1) {
      const re = sums[4 * last + part] - sums[4 * first + part];
      const im = sums[4 * last + part + 1] - sums[4 * first + part + 1];
      into[at + part] = re * cos - sign * im * sin;
      into[at + part + 1] = im * cos + sign * re * sin;
    }
  }

  /** Writes re, im of a phasor whose angle is what the tone gains on its filter in half a bit. */
  halfBitTurn(step: number, tone: FskTone, into: Float64Array): void {
    const { sums, mask, stepsPerBit } = this;
    const first = 4 * (step & mask) + 2 * tone;
    const middle = 4 * ((step + stepsPerBit / 2) & mask) + 2 * tone;
    const last = 4 * ((step + stepsPerBit) & mask) + 2 * tone;
    const earlyRe = sums[middle] - sums[first];
    const earlyIm = sums[middle + 1] - sums[first + 1];
    const lateRe = sums[last] - sums[middle];
    const lateIm = sums[last + 1] - sums[middle + 1];
    into[0] = lateRe * earlyRe + lateIm * earlyIm;
    into[1] = lateIm * earlyRe - lateRe * earlyIm;
  }

  private finishStep(): void {
    const { sums, marks, amplitudes } = this;
    const first = this.steps & this.mask;
    const last = (this.steps++ + this.stepsPerBit) & this.mask;
    const length = marks[2 * last] - marks[2 * first];
    for (let tone = 0; tone < 2; tone++) {
      const re = sums[4 * last + 2 * tone] - sums[4 * first + 2 * tone];
      const im = sums[4 * last + 2 * tone + 1] - sums[4 * first + 2 * tone + 1];
      amplitudes[2 * first + tone] = Math.sqrt(re * re + im * im) / length;
    }
  }
}
