import type { SpectralPeak } from '../engine/dsp/spectral-peaks.ts';
import type { Measurement } from '../engine/plugins/detect-job.ts';

/** Something on the air, followed from look to look. Frequencies are the source's. */
export interface Signal extends SpectralPeak {
  track: number;
  startSeconds: number;
  /** When the signal was last seen. */
  endSeconds: number;
  /** When the signal last came or went, as a whole. */
  stirredSeconds: number;
  /** The share of its power that lies in much narrower peaks. */
  narrowShare: number;
  measurement?: Measurement;
}
