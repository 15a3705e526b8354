import { clamp } from 'skywave/sdk';
import type { Channel } from './channel.ts';
import type { Mark } from './paths.ts';
import { FRAME_STEPS } from './spectra.ts';

const FRAMES = 96;
const STEPS = FRAMES * FRAME_STEPS;
/** Steps beside a mark that its edge may reach into. */
const EDGE_STEPS = 1;

/** A station's last quarter of a minute, for judging characters once they are settled, and for the scope. */
export class Trace {
  private readonly powers = new Float32Array(STEPS);
  private readonly offsetsHz = new Float64Array(FRAMES);
  private readonly densities = new Float64Array(FRAMES);
  private noiseHz = 0;
  private count = 0;

  add({ re, im, density, noiseHz }: Channel, offsetHz: number): void {
    const frame = (this.count / FRAME_STEPS) % FRAMES;
    this.offsetsHz[frame] = offsetHz;
    this.densities[frame] = density;
    this.noiseHz = noiseHz;
    for (let n = 0; n < FRAME_STEPS; n++) this.powers[this.count++ % STEPS] = re[n] ** 2 + im[n] ** 2;
  }

  /** The pitch, and the noise's power in one hertz, just before a step. */
  at(step: number): { offsetHz: number; noise: number } {
    const frame = Math.floor((step - 1) / FRAME_STEPS) % FRAMES;
    return { offsetHz: this.offsetsHz[frame], noise: this.densities[frame] };
  }

  /** The power above the noise in a character's gaps and to each side of it, as a share of that in its marks. */
  residue(marks: readonly Mark[]): number {
    const last = marks[marks.length - 1];
    const side = Math.ceil(1.5 * Math.exp(last.fist.unit));
    const noise = this.at(last.end).noise * this.noiseHz;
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
    for (let point = 0; point < points.length; point++) points[point] = clamp((1.8 * points[point]) / most - 0.9, -1, 1);
    return points;
  }
}
