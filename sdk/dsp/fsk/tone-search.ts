import { clamp, peakOffset, ranked, toDb } from '../math.ts';
import type { Spectrum } from '../power-spectrum.ts';

export interface TonePair {
  centerHz: number;
  shiftHz: number;
  /** How far the weaker tone stands above the noise around it. */
  prominenceDb: number;
}

export interface ToneSearch {
  /** The centre lies between these. Default: anywhere. */
  lowHz?: number;
  highHz?: number;
  /** The shift, or the least and the most that it may be. */
  shiftHz: number | readonly [number, number];
  /** About half the baud rate. Default: 25. */
  toneWidthHz?: number;
  /** Default: 2, which noise seldom reaches in an average of two seconds. */
  minProminenceDb?: number;
  /** The most pairs to return. Default: 3. */
  count?: number;
}

/** The noise is read in stretches this wide, either side of a tone. */
const FLOOR_SPAN_HZ = 400;
const FLOOR_QUANTILE = 0.3;
/** Nothing this far below the strongest bin is a signal: rounding and codecs leave such peaks. */
const DYNAMIC_RANGE = 1e-7;
const MAX_PEAKS = 12;

type Scored = TonePair & { score: number };

function smoothed(power: Float32Array, reach: number): Float32Array {
  const output = new Float32Array(power.length);
  for (let k = 0; k < power.length; k++) {
    let sum = 0;
    for (let d = Math.max(1 - reach, -k); d < reach && k + d < power.length; d++) {
      sum += (reach - Math.abs(d)) * power[k + d];
    }
    output[k] = sum / (reach * reach);
  }
  return output;
}

/** The noise under each bin. The higher of its two sides is taken, or a receiver's filter edge would pass for a tone. */
function noiseFloor(power: Float32Array, span: number): Float32Array {
  const hop = Math.max(1, span >> 2);
  const least = DYNAMIC_RANGE * power.reduce((most, value) => Math.max(most, value), 1e-30);
  const quiet = (from: number): number => {
    const start = clamp(from, 0, Math.max(0, power.length - span));
    return ranked(power, Math.floor(FLOOR_QUANTILE * Math.min(span, power.length)), start, start + span);
  };
  const floor = new Float32Array(power.length);
  for (let k = 0; k < power.length; k += hop) floor.fill(Math.max(least, quiet(k + hop - span), quiet(k)), k, k + hop);
  return floor;
}

/** Mostly the weaker tone, so that a strong carrier beside anything does not outrank a real pair. */
const pairScore = (a: number, b: number): number =>
  a > 0 && b > 0 ? Math.min(a, b) ** 0.75 * Math.max(a, b) ** 0.25 : 0;

/** The places of local maxima, to a fraction of a bin. */
function peaksOf(values: Float32Array): number[] {
  const places: number[] = [];
  for (let k = 1; k < values.length - 1; k++) {
    if (values[k] > values[k - 1] && values[k] >= values[k + 1]) {
      places.push(k + 0.999 * peakOffset(values[k - 1], values[k], values[k + 1]));
    }
  }
  return places;
}

/**
 * The likeliest pairs of FSK tones in a spectrum, strongest first. Bins of about 10 Hz suit it. A pair is only a
 * candidate: two carriers look the same here, and a decoder must still see its framing hold.
 */
export function findTonePairs({ power, startHz, binHz }: Spectrum, search: ToneSearch): TonePair[] {
  const { lowHz = -Infinity, highHz = Infinity, shiftHz, toneWidthHz = 25, minProminenceDb = 2, count = 3 } = search;
  const smooth = smoothed(power, Math.max(1, Math.round(toneWidthHz / binHz)));
  const floor = noiseFloor(smooth, Math.max(4, Math.round(FLOOR_SPAN_HZ / binHz)));
  const excess = (place: number): number => smooth[Math.round(place)] - floor[Math.round(place)];
  const prominenceDb = (place: number): number => toDb(smooth[Math.round(place)] / floor[Math.round(place)]);
  const pairAt = (low: number, high: number): Scored => ({
    centerHz: startHz + ((low + high) / 2) * binHz,
    shiftHz: (high - low) * binHz,
    prominenceDb: Math.min(prominenceDb(low), prominenceDb(high)),
    score: pairScore(excess(low), excess(high)),
  });

  let pairs: Scored[];
  if (typeof shiftHz === 'number') {
    const half = shiftHz / binHz / 2;
    const scores = smooth.map((_, k) => pairScore(excess(k - half), excess(k + half)));
    pairs = peaksOf(scores).map((place) => ({ ...pairAt(place - half, place + half), shiftHz }));
  } else {
    const [minHz, maxHz] = shiftHz;
    const inReach = (hz: number): boolean => hz >= lowHz - maxHz / 2 && hz <= highHz + maxHz / 2;
    const peaks = peaksOf(smooth)
      .filter((place) => prominenceDb(place) >= minProminenceDb && inReach(startHz + place * binHz))
      .sort((a, b) => excess(b) - excess(a))
      .slice(0, MAX_PEAKS);
    pairs = peaks
      .flatMap((low) => peaks.filter((high) => high > low).map((high) => pairAt(low, high)))
      .filter((pair) => pair.shiftHz >= minHz && pair.shiftHz <= maxHz);
  }
  return pairs
    .filter((pair) => pair.centerHz >= lowHz && pair.centerHz <= highHz && pair.prominenceDb >= minProminenceDb)
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ score: _, ...pair }) => pair);
}
