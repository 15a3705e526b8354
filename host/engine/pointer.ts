import type { Channelizer } from '../../sdk/channel/channelizer.ts';
import { clamp, fromDb, quantile } from '../../sdk/dsp/math.ts';
import type { Tap } from './engine.ts';
import { BandSpectrum } from './spectrum.ts';

const FRAMES_PER_SECOND = 10;
const FRAMES_PER_STEP = 8;
/** About five seconds are remembered, which spans the pause between two transmissions. */
const STEP_WEIGHT = 0.2;
const ABOVE_NOISE_DB = 6;
/** The tones of one signal are within this of its strongest, and no further apart than the widest gap. */
const BELOW_PEAK_DB = 12;
const WIDEST_GAP_HZ = 900;
const NOISE_REACH_HZ = 4000;

/** Tells which signal a user points at: a click is good to a few pixels, and a decoder wants a few tens of hertz. */
export class Pointer implements Tap {
  private readonly spectrum: BandSpectrum;
  private readonly average: Float32Array;

  constructor(private readonly source: Channelizer) {
    this.spectrum = new BandSpectrum(source, FRAMES_PER_SECOND);
    this.average = new Float32Array(this.spectrum.bins);
  }

  take(): void {
    this.spectrum.take();
    if (this.spectrum.frames < FRAMES_PER_STEP) return;
    const { average } = this;
    const { power } = this.spectrum.collect();
    for (let k = 0; k < average.length; k++) average[k] += STEP_WEIGHT * (power[k] - average[k]);
  }

  /** After the source has moved. */
  forget(): void {
    this.average.fill(0);
  }

  /** The middle of the strongest signal within reach of an offset from the source's centre, if there is one. */
  signalNear(offsetHz: number, reachHz: number): number | undefined {
    const { average } = this;
    const { binHz } = this.source;
    const binAt = (hz: number): number =>
      clamp(Math.round((hz - this.spectrum.startHz) / binHz), 0, average.length - 1);
    let peak = binAt(offsetHz - reachHz);
    for (let k = peak; k <= binAt(offsetHz + reachHz); k++) if (average[k] > average[peak]) peak = k;
    const noise = quantile(average.subarray(binAt(offsetHz - NOISE_REACH_HZ), binAt(offsetHz + NOISE_REACH_HZ)), 0.3);
    const least = Math.max(noise * fromDb(ABOVE_NOISE_DB), average[peak] / fromDb(BELOW_PEAK_DB));
    if (!(average[peak] > least)) return undefined;

    // Zoomed in, the user can tell neighbours apart, and so gaps count for more.
    const gapBins = Math.max(1, Math.min(WIDEST_GAP_HZ, 4 * reachHz) / binHz);
    const edge = (direction: number): number => {
      let last = peak;
      for (let k = peak; k >= 0 && k < average.length && Math.abs(k - last) <= gapBins; k += direction) {
        if (average[k] > least) last = k;
      }
      return last;
    };
    return this.spectrum.startHz + ((edge(-1) + edge(1)) / 2) * binHz;
  }
}
