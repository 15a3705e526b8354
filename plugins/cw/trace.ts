import { clamp } from 'skywave/sdk';
import type { Cut } from './channel.ts';
import type { Mark } from './paths.ts';
import { FRAME_STEPS } from './spectra.ts';
import type { WeighedSteps } from './steps.ts';

const FRAMES = 96;
const STEPS = FRAMES * FRAME_STEPS;
/** Steps beside a mark that its edge may reach into. */
const EDGE_STEPS = 1;
/** The noise is measured this far from any mark, in at most this much of a space, and over about a dozen spaces. */
const GUARD_UNITS = 0.6;
const MAX_SPACE_STEPS = 60;
const NOISE_MEMORY = 0.92;

/** The stretch to each side of a character in which a shift is looked for, and how clear it must be. */
const SHIFT_STEPS = 200;
const SHIFT_SHARE = 0.25;
const SHIFT_CORRELATION = 0.55;

const frameBefore = (step: number): number => Math.floor((step - 1) / FRAME_STEPS) % FRAMES;

/** A station's last quarter of a minute, for judging characters once they are settled, and for the scope. */
export class Trace {
  private readonly powers = new Float32Array(STEPS);
  private readonly surroundings = new Float32Array(STEPS);
  private readonly offsetsHz = new Float64Array(FRAMES);
  private readonly densities = new Float64Array(FRAMES);
  private readonly maxDensities = new Float64Array(FRAMES);
  private densitySum = 0;
  private densitySteps = 0;
  private noiseHz = 0;
  private count = 0;

  add({ density, maxDensity, noiseHz, surroundings, offsetHz }: Cut, { re, im }: WeighedSteps): void {
    const frame = (this.count / FRAME_STEPS) % FRAMES;
    this.offsetsHz[frame] = offsetHz;
    this.densities[frame] = density;
    this.maxDensities[frame] = maxDensity;
    this.noiseHz = noiseHz;
    this.surroundings.set(surroundings, this.count % STEPS);
    for (let n = 0; n < FRAME_STEPS; n++) this.powers[this.count++ % STEPS] = re[n] ** 2 + im[n] ** 2;
  }

  offsetAt(step: number): number {
    return this.offsetsHz[frameBefore(step)];
  }

  /** The noise's power in one hertz, over the latest spaces. */
  get density(): number {
    return this.densitySum / this.densitySteps + 1e-26;
  }

  /** Takes in the space from the step `since` to a character, where no keying sidebands add to the noise. */
  measureNoise(since: number, { start, end, fist }: Mark): void {
    const guard = Math.ceil(GUARD_UNITS * Math.exp(fist.unit)) + EDGE_STEPS;
    const [first, last] = [Math.max(0, since + guard, start - guard - MAX_SPACE_STEPS), start - guard];
    const most = this.maxDensities[frameBefore(end)];
    let sum = 0;
    for (let step = first; step < last; step++) sum += this.powers[step % STEPS] / this.noiseHz;
    const count = Math.max(0, last - first);
    // The channel's own measure counts for a little, in case there has been no space yet.
    this.densitySum = NOISE_MEMORY * this.densitySum + Math.min(sum, count * most);
    this.densitySteps = NOISE_MEMORY * this.densitySteps + count;
    if (this.densitySteps === 0) [this.densitySum, this.densitySteps] = [1e-3 * this.densities[frameBefore(end)], 1e-3];
  }

  /** The power above the noise in a character's gaps and to each side of it, as a share of that in its marks. */
  residue(marks: readonly Mark[]): number {
    const last = marks[marks.length - 1];
    const side = Math.ceil(1.5 * Math.exp(last.fist.unit));
    const noise = this.densities[frameBefore(last.end)] * this.noiseHz;
    let [down, downSteps, up, upSteps] = [0, 0, 0, 0];
    let step = Math.max(0, marks[0].start - side);
    for (const { start, end } of [...marks, { start: Math.min(this.count, last.end + side), end: 0 }]) {
      for (; step < start - EDGE_STEPS; step++, upSteps++) up += this.powers[step % STEPS];
      for (step = start; step < end; step++, downSteps++) down += this.powers[step % STEPS];
      step += EDGE_STEPS;
    }
    // The noise's own scatter over so few steps is not held against the character.
    const scatter = (2 * noise) / Math.sqrt(upSteps + 1);
    return Math.max(0, up / Math.max(1, upSteps) - noise - scatter) / Math.max(down / downSteps - noise, noise, 1e-30);
  }

  /**
   * Whether the power only moves to another frequency when the key is up, as in frequency-shift keying and picture
   * modes. Then what is around the channel rises as the channel falls.
   */
  isShifted(marks: readonly Mark[]): boolean {
    const first = Math.max(0, marks[0].start - SHIFT_STEPS);
    const end = Math.min(this.count, marks[marks.length - 1].end + SHIFT_STEPS);
    let [inside, outside, insideSquares, outsideSquares, products] = [0, 0, 0, 0, 0];
    for (let step = first; step < end; step++) {
      const own = this.powers[step % STEPS];
      const other = this.surroundings[step % STEPS] - own;
      inside += own;
      outside += other;
      insideSquares += own * own;
      outsideSquares += other * other;
      products += own * other;
    }
    const count = end - first;
    const fall = (inside * outside) / count - products;
    const insideVariance = insideSquares - inside ** 2 / count;
    const outsideVariance = outsideSquares - outside ** 2 / count;
    return (
      fall > SHIFT_SHARE * insideVariance && fall > SHIFT_CORRELATION * Math.sqrt(insideVariance * outsideVariance)
    );
  }

  /** The latest keying, from −1 for silence to 1, with `stride` steps to a point. */
  envelope(points: Float32Array, stride: number): Float32Array {
    let most = 1e-15;
    for (let point = 0; point < points.length; point++) {
      let sum = 0;
      const first = this.count - (points.length - point) * stride;
      for (let step = Math.max(0, first - 1); step < first + stride; step++) sum += this.powers[step % STEPS];
      points[point] = Math.sqrt(sum);
      most = Math.max(most, points[point]);
    }
    for (let point = 0; point < points.length; point++)
      points[point] = clamp((1.8 * points[point]) / most - 0.9, -1, 1);
    return points;
  }
}
