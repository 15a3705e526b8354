export const TAU = 2 * Math.PI;

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** To this many decimals, as events give their figures. */
export const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));

/** A power ratio in decibels; silence gives −300 rather than −Infinity. */
export const toDb = (powerRatio: number): number => 10 * Math.log10(Math.max(powerRatio, 1e-30));

export const fromDb = (db: number): number => 10 ** (db / 10);

let selecting = new Float32Array(0);

/** What `values[from…to]` would have at `rank` if it were sorted; 0 if it is empty. Hoare's selection, on a copy. */
export function ranked(values: Float32Array, rank: number, from = 0, to = values.length): number {
  const count = Math.min(to, values.length) - from;
  if (!(rank >= 0 && rank < count)) return 0;
  if (selecting.length < count) selecting = new Float32Array(count);
  const copy = selecting;
  for (let at = 0; at < count; at++) copy[at] = values[from + at];
  for (let low = 0, high = count - 1; low < high; ) {
    const pivot = copy[rank];
    let left = low;
    let right = high;
    while (left <= right) {
      while (copy[left] < pivot) left++;
      while (pivot < copy[right]) right--;
      if (left > right) break;
      const held = copy[left];
      copy[left++] = copy[right];
      copy[right--] = held;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return copy[rank];
}

/** The value that `share` (0 to 1) of the values lie below. */
export const quantile = (values: Float32Array, share: number): number =>
  ranked(values, Math.round(share * (values.length - 1)));

export const median = (values: ArrayLike<number>): number => quantile(Float32Array.from(values), 0.5);

/** Where the parabola through three neighbouring values peaks, in steps from the middle one. */
export function peakOffset(before: number, at: number, after: number): number {
  const curve = before - 2 * at + after;
  return curve < 0 ? clamp((0.5 * (before - after)) / curve, -0.5, 0.5) : 0;
}

/** Noise is stated in this bandwidth throughout, as WSJT-X and most published figures do. */
export const SNR_BANDWIDTH_HZ = 2500;
