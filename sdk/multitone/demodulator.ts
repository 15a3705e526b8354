import { clamp, SNR_BANDWIDTH_HZ, toDb } from '../dsp/math.ts';
import type { Iq } from '../dsp/samples.ts';
import type { Tape } from '../dsp/tape.ts';
import { MARGIN_SYMBOLS, STEPS, ToneGrid } from './grid.ts';
import type { MultitoneKeying } from './keying.ts';

/** The share of a measured error that is corrected at once. */
const LOOP_GAIN = 0.6;
/**
 * When the timing or tuning is one grid step off, the powers to the two sides differ by about this share, with either
 * pulse.
 */
const SLOPE = 0.7;
const LEVEL_WEIGHT = 0.25;

/** A run of symbols, as the matched filters give it. */
export interface MultitoneSymbols {
  /** Every tone of every symbol, lowest first, scaled to a noise power of 1. */
  readonly bins: Iq;
  /** Where on the tape the first symbol was taken to begin. */
  readonly position: number;
  /** Given the tones that the last symbols had, it corrects the demodulator's timing and tuning, and measures the SNR. */
  follow(tones: ArrayLike<number>): void;
}

/** Reads one multitone signal from a tape. The caller moves `position` on. */
export class MultitoneDemodulator {
  readonly symbolSamples: number;
  private signalPower = 0;
  private noisePower = 0;

  constructor(
    readonly tape: Tape,
    readonly rateHz: number,
    readonly keying: MultitoneKeying,
    public centerHz: number,
    /** Where on the tape the next symbol begins. */
    public position: number,
    /** Timing and tuning are known up to `steadyUntil`, and are left alone there, since the signal may not have begun. */
    private readonly tracking: { afc: boolean; steadyUntil: number },
  ) {
    this.symbolSamples = rateHz / keying.baud;
  }

  /** How many symbols the tape holds from `position` on. */
  get available(): number {
    return Math.floor((this.tape.end - this.position) / this.symbolSamples) - MARGIN_SYMBOLS;
  }

  get snrDb(): number {
    const snr = Math.max(0.1, this.signalPower / (this.noisePower + 1e-30) - 1);
    return toDb((snr * this.keying.baud) / SNR_BANDWIDTH_HZ);
  }

  read(symbols: number, position = this.position): MultitoneSymbols {
    const { tape, rateHz, keying, centerHz } = this;
    const grid = new ToneGrid({ tape, rateHz, keying, centerHz, position, symbols });
    return {
      bins: grid.bins({ delay: 0, shift: 0 }),
      position: grid.position,
      follow: (tones) => this.follow(grid, tones),
    };
  }

  private follow(grid: ToneGrid, tones: ArrayLike<number>): void {
    const meanPower = (delay: number, shift: number, tone?: number): number => {
      let sum = 0;
      for (let at = 0; at < tones.length; at++)
        sum += grid.power(grid.symbols - tones.length + at, tone ?? tones[at], { delay, shift });
      return sum / tones.length;
    };
    const power = meanPower(0, 0);
    // The signal leaks into its other tones, so the noise is taken beside it. A neighbour may be on one side.
    const [below, above] = [meanPower(0, -grid.reach, 0), meanPower(0, grid.reach, this.keying.tones - 1)];
    const noise = Math.min((below + above) / 2, 1.5 * Math.min(below, above));
    this.signalPower += LEVEL_WEIGHT * (power - this.signalPower);
    this.noisePower += LEVEL_WEIGHT * (noise - this.noisePower);
    if (this.position < this.tracking.steadyUntil) return;
    const correction = (before: number, after: number): number =>
      (LOOP_GAIN * clamp((after - before) / (SLOPE * power + 1e-30), -1.5, 1.5)) / STEPS;
    this.position += this.symbolSamples * correction(meanPower(-1, 0), meanPower(1, 0));
    if (this.tracking.afc) this.centerHz += this.keying.baud * correction(meanPower(0, -1), meanPower(0, 1));
  }
}
