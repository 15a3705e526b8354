import { clamp } from 'skywave/sdk';
import type { Channel } from './channel.ts';
import type { Mark } from './paths.ts';
import { FRAME_STEPS } from './spectra.ts';

const FRAMES = 96;
const STEPS = FRAMES * FRAME_STEPS;
/** Steps beside a mark that its edge may reach into. */
const EDGE_STEPS = 1;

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
  private noiseHz = 0;
  private count = 0;

  add({ re, im, density, slice, surroundings }: Channel, offsetHz: number): void {
    const frame = (this.count / FRAME_STEPS) % FRAMES;
    this.offsetsHz[frame] = offsetHz;
    this.densities[frame] = density;
    this.noiseHz = slice.noiseHz;
    this.surroundings.set(surroundings, this.count % STEPS);
    for (let n = 0; n < FRAME_STEPS; n++) this.powers[this.count++ % STEPS] = re[n] ** 2 + im[n] ** 2;
  }

  offsetAt(step: number): number {
    return this.offsetsHz[frameBefore(step)];
  }

  /** The noise's power in one hertz, from the space before a character, where no keying sidebands add to it. */
  noiseBefore({ start, end, fist }: Mark): number {
    const unit = Math.exp(fist.unit);
    const [first, last] = [start - Math.ceil(2 * unit), start - Math.ceil(0.7 * unit)];
    const estimate = this.densities[frameBefore(end)];
    let sum = 0;
    for (let step = Math.max(0, first); step < last; step++) sum += this.powers[step % STEPS];
    return first < 0 ? estimate : Math.min(sum / (last - first) / this.noiseHz, 4 * estimate) + 1e-26;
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
