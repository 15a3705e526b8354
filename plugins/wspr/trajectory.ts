/** Where a signal lies in time and frequency, and the tones that are measured along that. */
import { clamp, peakOffset, simd } from 'skywave/sdk';
import { kernels, scratchArrays } from './native.ts';
import { BAUD, SYMBOLS } from './protocol.ts';
import type { Subband } from './spectrum.ts';

export interface Trajectory {
  /** The mean frequency, midway between the tones. */
  hz: number;
  /** From its start to its end. */
  driftHz: number;
  /** How much higher its ends are than its middle, as when a transmitter warms up. */
  bendHz: number;
  /** In symbols from the window's start, for a transmission of the proper length with the same middle. */
  start: number;
  /** How many symbols longer than that it is. */
  stretch: number;
}

/** The window's time, in symbols, at which a symbol begins. */
export const timeOf = ({ start, stretch }: Trajectory, symbol: number): number =>
  start + symbol + stretch * (symbol / SYMBOLS - 0.5);

/** The carrier's phase in cycles, against a subband's centre, at a time in symbols. */
export function cyclesAt({ hz, driftHz, bendHz, start }: Trajectory, centreHz: number, time: number): number {
  const x = (time - start) / SYMBOLS - 0.5;
  return (SYMBOLS / BAUD) * x * (hz - centreHz + x * (driftHz / 2) + bendHz * ((4 * x * x - 1) / 3));
}

/**
 * The phase in cycles that keying adds, a share of the way through a symbol. Every tone adds an odd number of half
 * cycles in a whole one, so the phase at a symbol's start does not depend on the data.
 */
export const keyedCycles = (symbol: number, tone: number, share: number): number => symbol / 2 + (tone - 1.5) * share;

/** Correlates each symbol with each tone. The result, in `into`, is their complex amplitudes. */
export function measureTones(
  into: Float32Array,
  { samples, symbolSamples, centreHz }: Subband,
  trajectory: Trajectory,
): void {
  const [tones, band, edges] = scratchArrays(into.length, samples.length, 2 * (SYMBOLS + 1));
  const lastPlace = samples.length / 2 - symbolSamples - 2;
  const values = simd.floats(edges, 2 * (SYMBOLS + 1));
  for (let symbol = 0; symbol <= SYMBOLS; symbol++) {
    const time = timeOf(trajectory, symbol);
    values[2 * symbol] = clamp(time * symbolSamples, 0, lastPlace);
    values[2 * symbol + 1] = cyclesAt(trajectory, centreHz, time);
  }
  simd.floats(band, samples.length).set(samples);
  kernels.toneBank(tones, band, edges, SYMBOLS, symbolSamples);
  into.set(simd.floats(tones, into.length));
}

const MAX_MOVES = 4;

/** Moves each of the named values in turn, by its step, to where the score peaks. Gives that score. */
export function climb(
  trajectory: Trajectory,
  steps: Partial<Trajectory>,
  scoreOf: (trajectory: Trajectory) => number,
): number {
  let score = scoreOf(trajectory);
  for (const [key, step] of Object.entries(steps) as [keyof Trajectory, number][]) {
    const scoreAt = (value: number): number => {
      trajectory[key] = value;
      return scoreOf(trajectory);
    };
    let best = trajectory[key];
    let below = scoreAt(best - step);
    let above = scoreAt(best + step);
    const stride = above > below ? step : -step;
    if (stride < 0) [below, above] = [above, below];
    for (let moves = 0; above > score && moves < MAX_MOVES; moves++) {
      best += stride;
      [below, score, above] = [score, above, scoreAt(best + stride)];
    }
    const between = scoreAt(best + stride * peakOffset(below, score, above));
    if (between > score) score = between;
    else trajectory[key] = best;
  }
  return score;
}
