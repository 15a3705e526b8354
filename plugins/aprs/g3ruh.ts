/** 9600 Bd: G3RUH's two levels, straight from the discriminator. */
import { DcBlocker, FirFilter, rootRaisedCosine } from 'skywave/sdk';
import { type Modem, RATE_HZ } from './modem.ts';
import { BitSampler } from './timing.ts';

export const SCRAMBLER_TAPS = [12, 17];
const BAUD = 9600;
const SAMPLES_PER_BIT = RATE_HZ / BAUD;
const TIMING_BITS = 96;
const HEIGHT_BITS = 64;

interface SlicerOptions {
  /** The low-pass filter is 3 dB down here. */
  cutoffHz: number;
  rollOff: number;
  /** A higher one takes a carrier's offset out sooner, but makes the baseline wander. */
  highPassHz: number;
  /** The baseline is restored from the decisions on about so many bits. */
  baselineBits: number;
}

/** These slicers settle soonest, and are used to find packets. */
export const QUICK_SLICERS: SlicerOptions[] = [{ cutoffHz: 6300, rollOff: 0.5, highPassHz: 40, baselineBits: 24 }];
export const STEADY_SLICERS: SlicerOptions[] = [
  { cutoffHz: 5700, rollOff: 0.5, highPassHz: 5, baselineBits: 256 },
  { cutoffHz: 4800, rollOff: 1, highPassHz: 15, baselineBits: 64 },
];

class Slicer {
  private readonly lowPass: FirFilter;
  private readonly highPass: DcBlocker;
  private readonly sampler = new BitSampler({
    samplesPerBit: SAMPLES_PER_BIT,
    memoryBits: TIMING_BITS,
    tolerance: 0.004,
  });
  private readonly follow: number;
  private baseline = 0;
  private height = 0;

  constructor({ cutoffHz, rollOff, highPassHz, baselineBits }: SlicerOptions) {
    this.lowPass = new FirFilter('audio', rootRaisedCosine(RATE_HZ / (2 * cutoffHz), rollOff, 6));
    this.highPass = new DcBlocker(RATE_HZ, highPassHz);
    this.follow = 1 / baselineBits;
  }

  process(sound: Float32Array): Float32Array {
    const smooth = this.highPass.process(this.lowPass.process(sound));
    const levels = this.sampler.process(smooth, smooth);
    let { baseline, height } = this;
    for (let at = 0; at < levels.length; at++) {
      const level = levels[at] - baseline;
      height += (Math.abs(level) - height) / HEIGHT_BITS;
      baseline += this.follow * (level - Math.sign(level) * height);
      levels[at] = level;
    }
    this.baseline = baseline;
    this.height = height;
    return levels;
  }
}

export class G3ruhModem implements Modem {
  readonly baud = BAUD;
  readonly delayBits = TIMING_BITS;
  private readonly slicers: Slicer[];

  constructor(slicers: SlicerOptions[]) {
    this.slicers = slicers.map((options) => new Slicer(options));
  }

  process(sound: Float32Array): Float32Array[] {
    return this.slicers.map((slicer) => slicer.process(sound));
  }
}
