/** One signal out of the channel, through a matched filter for each tone. */
import { ChannelFilter, type Iq, ToneFilters } from 'skywave/sdk';
import { BAUD, SHIFT_HZ } from './ccir476.ts';

export const RATE_HZ = 5000;
/** The matched filters are read this often. */
export const STEPS_PER_BIT = 8;
export const SAMPLES_PER_STEP = RATE_HZ / BAUD / STEPS_PER_BIT;
const CUTOFF_HZ = 210;
/** What each tone's filter lets through of the other tone. */
const TONE_OVERLAP = Math.sin((Math.PI * SHIFT_HZ) / BAUD) / ((Math.PI * SHIFT_HZ) / BAUD);

/** The power of the tone at `phasors[at]`, 0 or 2, beyond what the other tone leaks into its filter. */
export const strayPower = (phasors: Float64Array, at: number): number =>
  (phasors[at] - TONE_OVERLAP * phasors[2 - at]) ** 2 + (phasors[at + 1] - TONE_OVERLAP * phasors[3 - at]) ** 2;

export class Tuner {
  readonly channel: ChannelFilter;
  readonly filters: ToneFilters;
  private readonly stepZeroSample: number;

  /** `firstSample` is the plugin's count for the first sample pushed; `keptSteps` is a power of two. */
  constructor(centerHz: number, firstSample: number, keptSteps: number) {
    this.channel = new ChannelFilter(RATE_HZ, centerHz, CUTOFF_HZ);
    this.filters = new ToneFilters(this.channel.outputRateHz, SHIFT_HZ, BAUD, STEPS_PER_BIT, keptSteps);
    this.stepZeroSample = firstSample + RATE_HZ / BAUD / 2 + this.channel.decimation / 2 - this.channel.delaySamples;
  }

  push(input: Iq): void {
    this.filters.push(this.channel.process(input));
  }

  /** The sample in the middle of a step's bit. */
  sampleAt(step: number): number {
    return this.stepZeroSample + step * SAMPLES_PER_STEP;
  }

  stepAt(sample: number): number {
    return (sample - this.stepZeroSample) / SAMPLES_PER_STEP;
  }
}
