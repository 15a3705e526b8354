import type { Channelizer } from '../../../sdk/channel/channelizer.ts';
import type { Band } from '../../../sdk/detection.ts';
import { collide, hull, middleOf, widened, widthOf } from '../../common/view/bands.ts';
import type { Tap } from './engine.ts';
import { findPeaks, peaksAt } from './spectral-peaks.ts';
import { BandSpectrum } from './spectrum.ts';

const FRAMES_PER_SECOND = 10;
const FRAMES_PER_STEP = 8;
/** About five seconds are remembered, which spans the pause between two transmissions. */
const STEP_WEIGHT = 0.2;
/** The running average is as smooth as a plain one of this many frames. */
const MAX_FRAMES = (FRAMES_PER_STEP * (2 - STEP_WEIGHT)) / STEP_WEIGHT;
/** The tones of one signal are within this of each other in level, and no further apart than the widest gap. */
const TONES_DB = 6;
const MAX_GAP_HZ = 900;

/** Tells which signal a user points at: a click is good to a few pixels, and a decoder wants a few tens of hertz. */
export class SignalSnap implements Tap {
  private readonly spectrum: BandSpectrum;
  private readonly average: Float32Array;
  private frames = 0;

  constructor(private readonly source: Channelizer) {
    this.spectrum = new BandSpectrum(source, FRAMES_PER_SECOND);
    this.average = new Float32Array(this.spectrum.bins);
  }

  take(): void {
    this.spectrum.take();
    if (this.spectrum.frames < FRAMES_PER_STEP) return;
    const { average } = this;
    this.frames = Math.min(MAX_FRAMES, this.frames + FRAMES_PER_STEP);
    const { power } = this.spectrum.collect();
    for (let k = 0; k < average.length; k++) average[k] += STEP_WEIGHT * (power[k] - average[k]);
  }

  /** Call this after the source has moved. */
  forget(): void {
    this.average.fill(0);
    this.frames = 0;
  }

  /** The middle of the strongest signal within reach of an offset from the source's centre, if there is one. */
  signalNear(offsetHz: number, reachHz: number): number | undefined {
    const { startHz } = this.spectrum;
    const peaks = findPeaks({ power: this.average, startHz, binHz: this.source.binHz }, this.frames);
    const [main] = peaksAt(peaks, offsetHz, reachHz);
    if (!main) return undefined;
    // Zoomed in, the user can tell neighbours apart, and so gaps count for more.
    const near = widened(main, Math.min(MAX_GAP_HZ, 4 * reachHz));
    const tones = peaks.filter(
      (peak) =>
        collide(peak, near) && Math.abs(peak.levelDb - main.levelDb) < TONES_DB && widthOf(peak) < widthOf(near),
    );
    return middleOf(tones.reduce<Band>((all, tone) => hull(all, tone), main));
  }
}
