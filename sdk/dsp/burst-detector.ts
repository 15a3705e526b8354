import { fromDb, toDb } from './math.ts';
import type { Iq } from './samples.ts';

export interface BurstDetectorOptions {
  rateHz: number;
  /** Power is averaged over this long, which should hold 16 samples or more. */
  windowSeconds: number;
  /** How far a burst rises above the noise. It ends at half as many decibels. Default: 6. */
  thresholdDb?: number;
  /** A rise that lasts longer is cut there, and taken for the new noise floor. */
  maxSeconds: number;
}

/** Samples count from the detector's first. Both ends are good to a window. */
export interface Burst {
  start: number;
  end: number;
  /** The burst's power against that of the noise, in the whole of the input's width. */
  snrDb: number;
}

/** The floor is averaged over this many quiet windows, and is trusted after the first few. */
const FLOOR_WINDOWS = { max: 64, min: 4 };

/** Finds where the power rises above the noise floor, so that costly decoding runs only there. Gives bursts as they end. */
export class BurstDetector {
  private readonly length: number;
  private position = 0;
  private energy = 0;
  private floor = 0;
  private floorWindows = 0;
  private open: { start: number; energy: number } | undefined;

  constructor(private readonly options: BurstDetectorOptions) {
    this.length = Math.max(1, Math.round(options.windowSeconds * options.rateHz));
  }

  process(input: Iq): Burst[] {
    const bursts: Burst[] = [];
    for (let at = 0; at < input.length; at += 2) {
      this.energy += input[at] * input[at] + input[at + 1] * input[at + 1];
      if (++this.position % this.length !== 0) continue;
      const burst = this.takeWindow(this.energy / this.length);
      if (burst) bursts.push(burst);
      this.energy = 0;
    }
    return bursts;
  }

  reset(): void {
    this.position = this.energy = this.floor = this.floorWindows = 0;
    this.open = undefined;
  }

  private takeWindow(power: number): Burst | undefined {
    const { rateHz, thresholdDb = 6, maxSeconds } = this.options;
    const { open, floor } = this;
    const start = this.position - this.length;
    const isLoud =
      this.floorWindows >= FLOOR_WINDOWS.min && power > floor * fromDb(open ? thresholdDb / 2 : thresholdDb);
    if (isLoud && start - (open?.start ?? start) < maxSeconds * rateHz) {
      this.open = { start: open?.start ?? start, energy: (open?.energy ?? 0) + power * this.length };
      return undefined;
    }
    this.floorWindows = isLoud ? 1 : Math.min(this.floorWindows + 1, FLOOR_WINDOWS.max);
    this.floor += (power - floor) / this.floorWindows;
    this.open = undefined;
    return open && { start: open.start, end: start, snrDb: toDb(open.energy / (start - open.start) / floor - 1) };
  }
}
