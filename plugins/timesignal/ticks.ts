/** Finds a short tone that comes once a second, such as WWV's 5 ms tick, anywhere in the channel. */
import { BlockBuffer, Fft, type Iq, peakOffset, quantile } from 'skywave/sdk';
import { RATE_HZ } from './carrier.ts';

const SIZE = 32;
const TICK = 0.005 * RATE_HZ;
const STEPS = 500;
const HOP = RATE_HZ / STEPS;
const FOLD_SECONDS = 10;
/** How far a tick must stand over the usual power of its bin. */
const MIN_CONTRAST = 4.5;
/** How far it must stand over the usual power of the other bins at that moment. */
const MIN_PURITY = 3;
/** And over all but the loudest few places in the second, since a data signal's short tones pile up at many places. */
const MIN_LEAD = 2.2;
/** A tick has died away this many steps either side of its peak. */
const CLEAR_STEPS = 5;

export class Ticks {
  private readonly fft = new Fft(SIZE);
  private readonly bins = new Float32Array(2 * SIZE);
  /** The folded signal, by bin and then by step of the second. */
  private readonly fold = new Float32Array(SIZE * STEPS);
  private readonly tops = new Float32Array(SIZE * STEPS);
  private readonly blockBuffer = new BlockBuffer(2 * TICK, (frame) => this.add(frame), 2 * HOP);
  private steps = 0;

  /** `onTick` is given the time of one in the middle of each fold. */
  constructor(private readonly onTick: (seconds: number) => void) {}

  push(iq: Iq): void {
    this.blockBuffer.push(iq);
  }

  private add(frame: Iq): void {
    const { bins, fold, tops } = this;
    bins.fill(0).set(frame);
    this.fft.forward(bins);
    for (let bin = 0, at = this.steps % STEPS; bin < SIZE; bin++, at += STEPS) {
      const power = bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
      fold[at] += power;
      if (power > tops[at]) tops[at] = power;
    }
    if (++this.steps % (STEPS * FOLD_SECONDS) === 0) this.judge();
  }

  private judge(): void {
    let best = { contrast: MIN_CONTRAST, step: Number.NaN };
    const least = 1e-4 * Math.max(...this.fold);
    for (let first = 0; first < this.fold.length; first += STEPS) {
      // Each place's loudest second is left out: a crash of static is no tick.
      const row = this.fold.subarray(first, first + STEPS).map((sum, at) => sum - this.tops[first + at]);
      const at = (step: number): number => row[(step + STEPS) % STEPS];
      const peak = row.indexOf(Math.max(...row));
      const contrast =
        row[peak] /
        Math.max(quantile(row, 0.5), at(peak - CLEAR_STEPS), at(peak + CLEAR_STEPS), at(peak + STEPS / 2), least);
      const sizes = [-1, 0, 1].map((step) => Math.sqrt(at(peak + step)));
      // An electric fence also clicks once a second, but on every frequency.
      const isTone = (): boolean =>
        row[peak] >
        MIN_PURITY *
          quantile(
            this.fold.filter((_, other) => other % STEPS === peak),
            0.5,
          );
      const isAlone = (): boolean => row[peak] > MIN_LEAD * quantile(row, 0.97);
      if (contrast > best.contrast && isAlone() && isTone())
        best = { contrast, step: peak + peakOffset(sizes[0], sizes[1], sizes[2]) };
    }
    this.fold.fill(0);
    this.tops.fill(0);
    if (best.contrast > MIN_CONTRAST) this.onTick((this.steps + best.step) / STEPS - FOLD_SECONDS / 2);
  }
}
