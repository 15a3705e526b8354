import { Fft } from 'skywave/sdk';
import { type Baseband, CENTER_HZ, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';

const WINDOW = 20 * SAMPLES_PER_MS;
const HOP = WINDOW / 2;
const SIZE = 2 * WINDOW;
const BIN_HZ = RATE_HZ / SIZE;
const LOWEST_HZ = 700;
const BINS = (2700 - LOWEST_HZ) / BIN_HZ;
/** Where each bin lies in the transform. */
const PLACES = new Int32Array(BINS).map((_, k) => 2 * ((k + SIZE + (LOWEST_HZ - CENTER_HZ) / BIN_HZ) % SIZE));
/** Noise gives a bin about 0.02 of the power. */
const MIN_SHARE = 0.1;
const MAX_OFFSET_HZ = 400;

/** A steady tone, and then a lower one. */
export interface ToneStep {
  fromHz: number;
  toHz: number;
  /** Called with the step's sample, right to about 15 ms, and the mistuning, right to about 15 Hz. */
  found(sample: number, offsetHz: number): void;
}

/** Notices where a header may begin. It is cheap and often wrong: the header's own checks come after. */
export class ToneSteps {
  private readonly fft = new Fft(SIZE);
  private readonly bins = new Float32Array(2 * SIZE);
  private readonly steady = new Float32Array(BINS);
  private readonly lastFound: number[];
  private shares = new Float32Array(BINS);
  private previous = new Float32Array(BINS);
  private position: number;

  constructor(
    private readonly baseband: Baseband,
    private readonly steps: readonly ToneStep[],
  ) {
    this.position = baseband.end;
    this.lastFound = steps.map(() => -Infinity);
  }

  advance(): void {
    for (; this.position + WINDOW <= this.baseband.end; this.position += HOP) {
      const peak = this.measure();
      const { shares, previous, steady, position } = this;
      for (let at = 0; at < this.steps.length && shares[peak] > MIN_SHARE; at++) {
        const { fromHz, toHz, found } = this.steps[at];
        const offsetHz = LOWEST_HZ + peak * BIN_HZ - toHz;
        const held = steady[peak + (fromHz - toHz) / BIN_HZ] > MIN_SHARE;
        if (!held || Math.abs(offsetHz) > MAX_OFFSET_HZ || position - this.lastFound[at] < 3 * HOP) continue;
        this.lastFound[at] = position;
        found(position + HOP / 2, offsetHz);
      }
      for (let k = 0; k < BINS; k++) steady[k] += 0.15 * (previous[k] - steady[k]);
      this.previous = shares;
      this.shares = previous;
    }
  }

  /** Fills `shares`, and gives the strongest bin. */
  private measure(): number {
    const { bins, shares } = this;
    const signal = this.baseband.narrow.read(this.position, this.position + WINDOW);
    let energy = 1e-20;
    for (let at = 0; at < signal.length; at++) energy += signal[at] * signal[at];
    bins.fill(0, signal.length).set(signal);
    this.fft.forward(bins);
    const scale = 1 / (energy * WINDOW);
    let peak = 0;
    for (let k = 0; k < BINS; k++) {
      const at = PLACES[k];
      shares[k] = (bins[at] * bins[at] + bins[at + 1] * bins[at + 1]) * scale;
      if (shares[k] > shares[peak]) peak = k;
    }
    return peak;
  }
}
