/** Black and white from the picture itself: all of it lies between them, and much of it on them. */
import { Fft, peakOffset, quantile, type Tape } from 'skywave/sdk';
import { DEFAULTS, RATE_HZ } from './format.ts';
import { cellsOf, type Levels } from './video.ts';

/** Means over 3 ms are steady enough to pile up. */
const CELL = 18;
const BIN_HZ = 4;
const REACH_BINS = 500;
const SPECTRUM_BINS = 1024;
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

/**
 * From the spectrum of the phasing pulses that begin at `starts`, less that of the lines between them. Noise would
 * draw a discriminator's two levels together, and a neighbour's carrier would draw both aside.
 */
export function levelsOfPulses(iq: Tape, starts: number[], pulseSamples: number, period: number): Levels {
  const fft = new Fft(SPECTRUM_BINS);
  const length = Math.min(SPECTRUM_BINS, Math.round(0.8 * pulseSamples));
  const [bins, excess] = [new Float32Array(2 * SPECTRUM_BINS), new Float32Array(SPECTRUM_BINS)];
  for (const start of starts) {
    for (const sign of [1, -1]) {
      const from = Math.round(start + (pulseSamples - length) / 2 + (sign > 0 ? 0 : period / 2));
      bins.fill(0).set(iq.read(from, from + length));
      fft.forward(bins);
      for (let k = 0; k < SPECTRUM_BINS; k++) {
        excess[(k + SPECTRUM_BINS / 2) % SPECTRUM_BINS] += sign * (bins[2 * k] ** 2 + bins[2 * k + 1] ** 2);
      }
    }
  }
  const [insideHz, outsideHz] = [excess, excess.map((power) => -power)].map((powers) => {
    const peak = powers.indexOf(Math.max(...powers));
    return ((peak + peakOffset(powers[peak - 1], powers[peak], powers[peak + 1])) / SPECTRUM_BINS - 0.5) * RATE_HZ;
  });
  return { centerHz: (insideHz + outsideHz) / 2, deviationHz: Math.abs(insideHz - outsideHz) / 2 };
}

/** A deviation that is measured within a few hertz of a standard one is that one. */
export const standardDeviationHz = (measuredHz: number): number =>
  [DEFAULTS.deviationHz, LONG_WAVE_DEVIATION_HZ].find((hz) => Math.abs(measuredHz - hz) < 12) ?? measuredHz;

/** Without phasing, long wave's narrow shift is told from the usual one, but no finer. */
export const guessDeviationHz = (video: Tape, from: number, to: number): number =>
  spanHz(video, from, to, CELL / 2, 0.005) < 3 * LONG_WAVE_DEVIATION_HZ ? LONG_WAVE_DEVIATION_HZ : DEFAULTS.deviationHz;
