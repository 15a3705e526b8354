/**
 * Undoes what transmitter and receiver did to the audio: tilt, phase, a whistle, coloured noise. A bit's value is a
 * weighted sum of both parts of the matched filter, at that bit and its neighbours.
 */

/** Bits on each side. */
export const REACH_BITS = 3;
export const WEIGHTS = 2 * (2 * REACH_BITS + 1);
/** The fit is drawn towards `FLAT` as if by this many bits of noise, so that a short block is not overfitted. */
const RIDGE_BITS = 12;

/** The matched filter alone, which is best for flat audio in white noise. */
export const FLAT = Float64Array.from({ length: WEIGHTS }, (_, at) => Number(at === 2 * REACH_BITS));

/** Solves a symmetric, positive definite system in place, by elimination. */
function solve(matrix: Float64Array, right: Float64Array): Float64Array {
  for (let pivot = 0; pivot < WEIGHTS; pivot++) {
    for (let row = 0; row < WEIGHTS; row++) {
      if (row === pivot) continue;
      const share = matrix[row * WEIGHTS + pivot] / matrix[pivot * WEIGHTS + pivot];
      for (let at = pivot; at < WEIGHTS; at++) matrix[row * WEIGHTS + at] -= share * matrix[pivot * WEIGHTS + at];
      right[row] -= share * right[pivot];
    }
  }
  return right.map((value, row) => value / matrix[row * WEIGHTS + row]);
}

/** The least-squares weights that turn `points` (pairs, from `REACH_BITS` before the first bit) into `targets`. */
export function fitWeights(points: Float32Array, targets: ArrayLike<number>): Float64Array {
  const matrix = new Float64Array(WEIGHTS * WEIGHTS);
  const right = new Float64Array(WEIGHTS);
  let misfit = 0;
  for (let bit = 0; bit < targets.length; bit++) {
    const first = 2 * bit;
    misfit += (points[first + 2 * REACH_BITS] - targets[bit]) ** 2 / targets.length;
    for (let row = 0; row < WEIGHTS; row++) {
      const value = points[first + row];
      right[row] += value * targets[bit];
      for (let at = 0; at <= row; at++) matrix[row * WEIGHTS + at] += value * points[first + at];
    }
  }
  const ridge = RIDGE_BITS * Math.min(0.2, misfit + 1e-3);
  for (let row = 0; row < WEIGHTS; row++) {
    for (let at = 0; at < row; at++) matrix[at * WEIGHTS + row] = matrix[row * WEIGHTS + at];
    matrix[row * WEIGHTS + row] += ridge;
    right[row] += ridge * FLAT[row];
  }
  return solve(matrix, right);
}
