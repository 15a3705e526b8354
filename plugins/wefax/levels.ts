/** Black and white from the picture itself: all of it lies between them, and much of it on them. */
import { quantile, type Tape } from 'skywave/sdk';
import { USUAL } from './format.ts';
import { cellsOf } from './video.ts';

/** Means over 3 ms are steady enough to pile up. */
const CELL = 18;
const BIN_HZ = 4;
const REACH_BINS = 500;
const LONG_WAVE_DEVIATION_HZ = 150;

/**
 * The centre, within `reachHz` of `nearHz`, that fits the stretch best. With nothing to go by it is `nearHz`.
 * `fit` is about the share of the stretch that is then black or white.
 */
export function fitCenterHz(
  video: Tape,
  from: number,
  to: number,
  deviationHz: number,
  nearHz: number,
  reachHz: number,
): { centerHz: number; fit: number } {
  const cells = cellsOf(video, from, to, CELL);
  const shares = new Float32Array(2 * REACH_BINS + 1);
  for (const hz of cells) shares[REACH_BINS + Math.round((hz - nearHz) / BIN_HZ)] += 1 / cells.length;
  const widthHz = 0.04 * deviationHz;
  const worth = new Float32Array(REACH_BINS).map((_, bins) => {
    const beyondHz = bins * BIN_HZ - deviationHz;
    return Math.exp(-0.5 * (beyondHz / widthHz) ** 2) - 3 * Math.min(1, Math.max(0, beyondHz / widthHz - 3) / 4);
  });
  let [best, most] = [0, -Infinity];
  for (let shift = -Math.round(reachHz / BIN_HZ); shift <= reachHz / BIN_HZ; shift++) {
    let fit = (-0.02 * Math.abs(shift * BIN_HZ)) / reachHz;
    for (let bin = 0; bin < shares.length; bin++) {
      fit += shares[bin] * worth[Math.min(REACH_BINS - 1, Math.abs(bin - REACH_BINS - shift))];
    }
    if (fit > most) [best, most] = [shift, fit];
  }
  return { centerHz: nearHz + best * BIN_HZ, fit: most };
}

/** How far apart the lowest and highest tones of a stretch lie, leaving out this share at either end. */
export function spanHz(video: Tape, from: number, to: number, cell: number, share: number): number {
  const cells = cellsOf(video, from, to, cell);
  return quantile(cells, 1 - share) - quantile(cells, share);
}

/** Noise makes a deviation read low, so one a little under a standard one is that one. */
export const standardDeviationHz = (measuredHz: number): number =>
  [USUAL.deviationHz, LONG_WAVE_DEVIATION_HZ].find((hz) => measuredHz > 0.78 * hz && measuredHz < 1.02 * hz) ??
  measuredHz;

/** Without phasing, long wave's narrow shift is told from the usual one, but no finer. */
export const guessDeviationHz = (video: Tape, from: number, to: number): number =>
  spanHz(video, from, to, CELL / 2, 0.005) < 3 * LONG_WAVE_DEVIATION_HZ ? LONG_WAVE_DEVIATION_HZ : USUAL.deviationHz;
