import { floats, kernels, scratch } from '../../../sdk/dsp/simd.ts';
import { levelOf, type View } from '../../common/view/frames.ts';

/** Power by frequency in the DSP memory. */
export interface PowerBins {
  address: number;
  bins: number;
  /** The middle of bin 0. */
  startHz: number;
  binHz: number;
  scale: number;
}

/** Levels by a float's exponent and first five bits: a logarithm for each point would cost more than the FFT. */
const LEVELS = Uint8Array.from(
  new Float32Array(Uint32Array.from({ length: 1 << 13 }, (_, top) => (top << 18) | (1 << 17)).buffer),
  (power) => levelOf(10 * Math.log10(power)),
);

/**
 * The levels of a view. Each point is the highest bin within it, so a narrow signal shows at any zoom. With fewer
 * bins than points, there is a point for each bin.
 */
export function poolLine(
  { address, bins, startHz, binHz, scale }: PowerBins,
  view: View,
): View & { levels: Uint8Array } {
  const first = Math.max(0, Math.floor((view.lowHz - startHz) / binHz + 0.5));
  const end = Math.min(bins, Math.ceil((view.highHz - startHz) / binHz + 0.5));
  const points = Math.max(0, Math.min(view.points, end - first));
  const pooled = scratch(points);
  kernels.poolPeaks(pooled, points, address, first + 0.5, (end - first) / points);
  const peaks = floats(pooled, points);
  const bits = new Uint32Array(peaks.buffer, peaks.byteOffset, points);
  const levels = new Uint8Array(points);
  for (let n = 0; n < points; n++) peaks[n] *= scale;
  for (let n = 0; n < points; n++) levels[n] = LEVELS[bits[n] >>> 18];
  return { lowHz: startHz + (first - 0.5) * binHz, highHz: startHz + (end - 0.5) * binHz, points, levels };
}
