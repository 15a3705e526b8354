/**
 * The path's complex gain along a transmission whose waveform is known, by local least squares:
 *
 *   received / waveform ≈ level(t) + tilt(t) · (the momentary tone, from the middle one)
 *
 * The tilt takes up echoes, sloping filters and what is left of the delay's error. How long an average is best, and
 * whether the tilt is worth its noise, is found by predicting each symbol from the others.
 */

export const BLOCKS_PER_SYMBOL = 4;
/** Half the width of the average, in symbols. */
const REACHES = [1.5, 2.2, 3.2, 5, 8, 14, 30];

/** The sums of a block: the waveform's energy times 1, tone and tone², and the correlation (re, im) times 1 and tone. */
export const MOMENTS = 7;

interface Fit {
  reachSymbols: number;
  /** Added to the tilt's normal equation; Infinity leaves the tilt out. */
  ridge: number;
}

/** Hann-weighted sums of the moments around each block, with the block itself given the weight `own`. */
function smooth(moments: Float64Array, reach: number, own: number): Float64Array {
  const sums = moments.map((value) => own * value);
  for (let distance = 1; distance < reach; distance++) {
    const weight = Math.cos(((Math.PI / 2) * distance) / reach) ** 2;
    const step = distance * MOMENTS;
    for (let at = step; at < moments.length; at++) {
      sums[at] += weight * moments[at - step];
      sums[at - step] += weight * moments[at];
    }
  }
  return sums;
}

/** Level and tilt, each as re and im, for each block. */
function solve(sums: Float64Array, ridge: number): Float64Array {
  const gains = new Float64Array((4 * sums.length) / MOMENTS);
  for (let at = 0, to = 0; at < sums.length; at += MOMENTS, to += 4) {
    const energy = sums[at] + 1e-3;
    const meanTone = sums[at + 1] / energy;
    const scatter = sums[at + 2] - meanTone * sums[at + 1] + ridge;
    for (let part = 0; part < 2; part++) {
      const tilt = (sums[at + 5 + part] - meanTone * sums[at + 3 + part]) / scatter;
      gains[to + part] = sums[at + 3 + part] / energy - meanTone * tilt;
      gains[to + 2 + part] = tilt;
    }
  }
  return gains;
}

/** The energy that taking away the signal with these gains would remove. */
function removed(moments: Float64Array, gains: Float64Array): number {
  let sum = 0;
  for (let at = 0, from = 0; at < moments.length; at += MOMENTS, from += 4) {
    for (let part = 0; part < 2; part++) {
      const level = gains[from + part];
      const tilt = gains[from + 2 + part];
      sum += level * (2 * moments[at + 3 + part] - level * moments[at] - 2 * tilt * moments[at + 1]);
      sum += tilt * (2 * moments[at + 5 + part] - tilt * moments[at + 2]);
    }
  }
  return sum;
}

function bySymbol(moments: Float64Array): Float64Array {
  const sums = new Float64Array(moments.length / BLOCKS_PER_SYMBOL);
  for (let block = 0; block * MOMENTS < moments.length; block++) {
    const to = Math.floor(block / BLOCKS_PER_SYMBOL) * MOMENTS;
    for (let n = 0; n < MOMENTS; n++) sums[to + n] += moments[block * MOMENTS + n];
  }
  return sums;
}

/** The mean turn of the phase in a symbol, in cycles, measured over two. */
export function turnOf(moments: Float64Array): number {
  const symbols = bySymbol(moments);
  let [re, im] = [0, 0];
  for (let at = 3, later = at + 2 * MOMENTS; later < symbols.length; at += MOMENTS, later += MOMENTS) {
    re += symbols[later] * symbols[at] + symbols[later + 1] * symbols[at + 1];
    im += symbols[later + 1] * symbols[at] - symbols[later] * symbols[at + 1];
  }
  return Math.atan2(im, re) / (4 * Math.PI);
}

/** How much of the signal a short average explains: greatest at the right delay. */
export function explained(moments: Float64Array): number {
  const symbols = bySymbol(moments);
  return removed(symbols, solve(smooth(symbols, 3, 1), Infinity));
}

/** The gains of each block, and the signal's energy. A full symbol has the energy `symbolEnergy`. */
export function trackGain(moments: Float64Array, symbolEnergy: number): { gains: Float64Array; energy: number } {
  const symbols = bySymbol(moments);
  let best: Fit & { energy: number } = { reachSymbols: 1, ridge: Infinity, energy: -Infinity };
  for (const reachSymbols of REACHES) {
    const sums = smooth(symbols, reachSymbols, 0);
    for (const ridge of [Infinity, 30 * symbolEnergy, 2 * symbolEnergy]) {
      const energy = removed(symbols, solve(sums, ridge));
      if (energy > best.energy) best = { reachSymbols, ridge, energy };
    }
  }
  const sums = smooth(moments, best.reachSymbols * BLOCKS_PER_SYMBOL, 1);
  return { gains: solve(sums, best.ridge), energy: best.energy };
}
