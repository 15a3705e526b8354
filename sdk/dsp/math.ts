export const TAU = 2 * Math.PI;

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** To this many decimals, as events give their figures. */
export const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

/** A power ratio in decibels; silence gives −300 rather than −Infinity. */
export const toDb = (powerRatio: number): number => 10 * Math.log10(Math.max(powerRatio, 1e-30));

export const fromDb = (db: number): number => 10 ** (db / 10);

/** The value that `share` (0 to 1) of the values lie below. */
export function quantile(values: Float32Array, share: number): number {
  return values.slice().sort()[Math.round(share * (values.length - 1))] ?? 0;
}

/** Where the parabola through three neighbouring values peaks, in steps from the middle one. */
export function peakOffset(before: number, at: number, after: number): number {
  const curve = before - 2 * at + after;
  return curve < 0 ? clamp((0.5 * (before - after)) / curve, -0.5, 0.5) : 0;
}

/** Noise is stated in this bandwidth throughout, as WSJT-X and most published figures do. */
export const SNR_BANDWIDTH_HZ = 2500;
