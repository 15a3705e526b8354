/** Where a radio's centre goes, so that what is wanted lies in its band. */

import type { Band } from '../../../../sdk/detection.ts';
import { clamp } from '../../../../sdk/dsp/math.ts';
import { UsageError } from '../../../../sdk/errors.ts';
import { type ResolvedInput, radioBand } from '../../../../sdk/input.ts';
import { formatFrequency } from '../../../../sdk/units.ts';
import type { Source } from '../../../common/source.ts';
import { hull, widthOf } from '../../../common/view/bands.ts';

/** A radio's filter droops towards the edges. */
const FLAT_SHARE = 0.8;
/** The centre has a spike, and the hum and flicker around it. */
const CLEAR_OF_CENTER_HZ = 10_000;
const SHIFTS = [0, 1 / 16, -1 / 16, 1 / 8, -1 / 8, 1 / 4, -1 / 4];

export type Width = Pick<Source, 'rateHz' | 'bandwidthHz'>;

export const usableWidthHz = ({ rateHz, bandwidthHz }: Width): number => bandwidthHz ?? FLAT_SHARE * rateHz;

/** Beyond such a filter nothing is heard, where the usual one only droops. */
export const hasNarrowFilter = (width: Width): boolean => usableWidthHz(width) < (FLAT_SHARE - 0.01) * width.rateHz;

/** A rate up to this much above the usual one costs little more. */
const MAX_RATE_RAISE = 1.25;

/** The radio's usual rate, which is its first, or a slightly higher one where a plugin wants just that width. */
export function rateFor(ratesHz: readonly number[], wanted: readonly Band[]): number {
  const [usualHz] = ratesHz;
  const isWanted = (rateHz: number): boolean => wanted.some((band) => widthOf(band) === rateHz);
  return ratesHz.find((hz) => hz > usualHz && hz <= MAX_RATE_RAISE * usualHz && isWanted(hz)) ?? usualHz;
}

export const isTooNarrow = (rateHz: number, wanted: readonly Band[]): boolean =>
  wanted.some((band) => widthOf(band) > MAX_RATE_RAISE * rateHz);

export function checkReach({ lowHz, highHz }: Band, centerHz: number): number {
  if (centerHz >= lowHz && centerHz <= highHz) return centerHz;
  const range = `${formatFrequency(Math.max(0, lowHz))} to ${formatFrequency(highHz)}`;
  throw new UsageError(`it cannot tune to ${formatFrequency(centerHz)}, only from ${range}`);
}

export function bandAt(frequencyHz: number, input: ResolvedInput): Band {
  const { lowHz, highHz } = radioBand(input);
  return { lowHz: frequencyHz + lowHz, highHz: frequencyHz + highHz };
}

/**
 * A centre within `reach` whose band holds as many of `wanted` as it can, the earlier ones first. It is `presentHz`
 * if that holds them too.
 */
export function centerFor(width: Width, reach: Band, wanted: readonly Band[], presentHz: number): number {
  const { rateHz } = width;
  const maxSpanHz = hasNarrowFilter(width) ? usableWidthHz(width) : rateHz;
  const halfHz = usableWidthHz(width) / 2;
  const taken: Band[] = [];
  for (const range of wanted) {
    const { lowHz, highHz } = taken.reduce(hull, range);
    const inReach = range.highHz > reach.lowHz - halfHz && range.lowHz < reach.highHz + halfHz;
    if (inReach && (taken.length === 0 || highHz - lowHz <= maxSpanHz)) taken.push(range);
  }
  if (taken.length === 0) return presentHz;
  const { lowHz, highHz } = taken.reduce(hull);
  const middleHz = (lowHz + highHz) / 2;
  const holds = (hz: number): boolean => lowHz >= hz - halfHz && highHz <= hz + halfHz;
  const clearHz = Math.min(CLEAR_OF_CENTER_HZ, rateHz / 32);
  const isClear = (hz: number): boolean =>
    taken.every((range) => hz < range.lowHz - clearHz || hz > range.highHz + clearHz);
  if (holds(presentHz)) return presentHz;
  const choices = SHIFTS.map((share) =>
    clamp(100 * Math.round((middleHz + share * rateHz) / 100), reach.lowHz, reach.highHz),
  );
  return choices.find((hz) => holds(hz) && isClear(hz)) ?? choices[0];
}
