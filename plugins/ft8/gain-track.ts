/**
 * The path's complex gain along a transmission whose waveform is known, by local least squares:
 *
 *   received / waveform ≈ level(t) + tilt(t) · (the momentary tone, from the middle one)
 *
 * The tilt takes up echoes, sloping filters and what is left of the delay's error. How long an average is best, and
 * whether the tilt is worth its noise, is found by predicting each symbol from the others.
 */
import { simd } from 'skywave/sdk';
import { kernels } from './native.ts';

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
function smooth(moments: Float32Array, reach: number, own: number): Float32Array {
  const side = Math.ceil(reach) - 1;
  const rows = 2 * side + 1;
  const count = 4 * Math.ceil(moments.length / 4);
  // The sums, the moments between zeros, and the weights.
  const [fromAt, weightsAt] = [count, 2 * count + rows * MOMENTS];
  const address = simd.scratch(weightsAt + rows);
  const work = simd.floats(address, weightsAt + rows).fill(0);
  work.set(moments, fromAt + side * MOMENTS);
  for (let row = 0; row < rows; row++)
    work[weightsAt + row] = row === side ? own : Math.cos(((Math.PI / 2) * (row - side)) / reach) ** 2;
  kernels.weighRows(address, address + 4 * fromAt, address + 4 * weightsAt, count, rows, MOMENTS);
  return work.slice(0, moments.length);
}

/** Level and tilt, each as re and im, for each block. */
function solve(sums: Float32Array, ridge: number): Float32Array {
  const gains = new Float32Array((4 * sums.length) / MOMENTS);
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
function removed(moments: Float32Array, gains: Float32Array): number {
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

function bySymbol(moments: Float32Array): Float32Array {
  const sums = new Float32Array(moments.length / BLOCKS_PER_SYMBOL);
  for (let block = 0; block * MOMENTS < moments.length; block++) {
    const to = Math.floor(block / BLOCKS_PER_SYMBOL) * MOMENTS;
    for (let n = 0; n < MOMENTS; n++) sums[to + n] += moments[block * MOMENTS + n];
  }
  return sums;
}

/** The mean turn of the phase in a symbol, in cycles, measured over `lag` symbols. */
function turnOver(symbols: Float32Array, lag: number): number {
  let re = 0;
  let im = 0;
  for (let at = 3, later = at + lag * MOMENTS; later < symbols.length; at += MOMENTS, later += MOMENTS) {
    re += symbols[later] * symbols[at] + symbols[later + 1] * symbols[at + 1];
    im += symbols[later + 1] * symbols[at] - symbols[later] * symbols[at + 1];
  }
  return Math.atan2(im, re) / (2 * Math.PI * lag);
}

/** The phase's turn in a symbol. Two symbols tell it more finely than one, but wrongly if it is large or drifts far. */
export function turnOf(moments: Float32Array): number {
  const symbols = bySymbol(moments);
  const [coarse, fine] = [turnOver(symbols, 1), turnOver(symbols, 2)];
  return Math.abs(fine - coarse) < 0.1 ? fine : coarse;
}

/** The energy in each symbol's own tone, whatever the phase does from one to the next. It includes that tone's noise. */
export function toneEnergy(moments: Float32Array): number {
  const symbols = bySymbol(moments);
  return removed(symbols, solve(symbols, Infinity));
}

/** How much of the signal a short average explains: greatest at the right delay. */
export function explained(moments: Float32Array): number {
  const symbols = bySymbol(moments);
  return removed(symbols, solve(smooth(symbols, 3, 1), Infinity));
}

/** The gains of each block, and the signal's energy. A full symbol has the energy `symbolEnergy`. */
export function trackGain(moments: Float32Array, symbolEnergy: number): { gains: Float32Array; energy: number } {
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
