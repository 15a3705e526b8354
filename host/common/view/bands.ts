/** How stretches of spectrum lie to one another. */
import type { Band } from '../../../sdk/detection.ts';

export const widthOf = ({ lowHz, highHz }: Band): number => highHz - lowHz;
export const middleOf = ({ lowHz, highHz }: Band): number => (lowHz + highHz) / 2;
export const holds = ({ lowHz, highHz }: Band, frequencyHz: number): boolean =>
  frequencyHz >= lowHz && frequencyHz <= highHz;
export const shifted = ({ lowHz, highHz }: Band, hz: number): Band => ({ lowHz: lowHz + hz, highHz: highHz + hz });
export const widened = ({ lowHz, highHz }: Band, hz: number): Band => ({ lowHz: lowHz - hz, highHz: highHz + hz });

export const hull = (one: Band, other: Band): Band => ({
  lowHz: Math.min(one.lowHz, other.lowHz),
  highHz: Math.max(one.highHz, other.highHz),
});

export const overlapHz = (one: Band, other: Band): number =>
  Math.max(0, Math.min(one.highHz, other.highHz) - Math.max(one.lowHz, other.lowHz));

/** Most of `inner` lies in `outer`. */
export const isWithin = (inner: Band, outer: Band): boolean => overlapHz(inner, outer) >= 0.6 * widthOf(inner);

/** Most of one lies in the other. */
export const collide = (one: Band, other: Band): boolean => isWithin(one, other) || isWithin(other, one);

/** From 0 for bands apart to 1 for the same band. */
export function likeness(one: Band, other: Band): number {
  const sharedHz = overlapHz(one, other);
  return sharedHz && sharedHz / (widthOf(one) + widthOf(other) - sharedHz);
}
