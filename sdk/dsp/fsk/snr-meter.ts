import { SNR_BANDWIDTH_HZ, toDb } from '../math.ts';

const KEPT_BITS = 128;
const KEPT_STEADY_BITS = 96;
const SETTLED_STEADY_BITS = 48;
const MIN_STEADY_BITS = 4;
/** Above this ratio of signal to noise in a bit, what the keying's edges spill would pass for noise. */
const SPILLING_BIT_SNR = 15;
/** Noise passes this many times its median power once in 4,000 readings. */
const OUTLIER_MEDIANS = 12;
const TINY = 1e-36;

/** The latest few powers. */
class Powers {
  count = 0;
  private readonly ring: Float32Array;

  constructor(capacity: number) {
    this.ring = new Float32Array(capacity);
  }

  add(power: number): void {
    this.ring[this.count++ % this.ring.length] = power;
  }

  /** Without outliers: one bit misread in a strong signal would outweigh thousands of readings of its noise. */
  get mean(): number {
    const sorted = this.ring.slice(0, this.count).sort();
    const limit = OUTLIER_MEDIANS * sorted[sorted.length >> 1];
    let sum = 0;
    let kept = 0;
    while (kept < sorted.length && sorted[kept] <= limit) sum += sorted[kept++];
    return sum / Math.max(1, kept);
  }
}

/** The SNR of an FSK signal, from the powers in its two matched filters. Give it only bits that were really sent. */
export class FskSnrMeter {
  private readonly keyed = new Powers(KEPT_BITS);
  private readonly stray = new Powers(KEPT_BITS);
  private readonly steadyStray = new Powers(KEPT_STEADY_BITS);

  constructor(private readonly baud: number) {}

  /** One bit: the power in the tone that was sent, and in the other. */
  add(keyedPower: number, strayPower: number): void {
    this.keyed.add(keyedPower);
    this.stray.add(strayPower);
  }

  /** The power in the tone that was not sent, at a time with no change of tone near it. */
  addSteady(strayPower: number): void {
    this.steadyStray.add(strayPower);
  }

  /** True once the meter has seen enough to be good to about a decibel. */
  get settled(): boolean {
    return this.steadyStray.count >= SETTLED_STEADY_BITS;
  }

  /** Over the last hundred or so bits, in 2500 Hz. */
  get snrDb(): number {
    const keyed = this.keyed.mean;
    const stray = this.stray.mean;
    const spills = keyed > SPILLING_BIT_SNR * stray && this.steadyStray.count >= MIN_STEADY_BITS;
    const noise = spills ? this.steadyStray.mean : stray;
    return toDb((Math.max(keyed / (noise + TINY) - 1, 0.01) * this.baud) / SNR_BANDWIDTH_HZ);
  }
}
