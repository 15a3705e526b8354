/**
 * Wiener's estimate of a random process from noisy readings at even steps.
 *
 *   estimate(t) = r(t − tᵢ)ᵀ · (R + diag(noise))⁻¹ · readings
 */
export class Wiener {
  /** Cholesky's lower triangle, with the reciprocals of its diagonal. */
  private readonly factor: Float64Array;
  private readonly size: number;

  /** `correlation` is r(0), r(1)… as complex numbers, and the readings are `step` apart. */
  constructor(
    private readonly correlation: Float64Array,
    private readonly step: number,
    noise: ArrayLike<number>,
  ) {
    const size = noise.length;
    const factor = new Float64Array(2 * size * size);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column <= row; column++) {
        let re = correlation[2 * step * (row - column)];
        let im = correlation[2 * step * (row - column) + 1];
        let a = 2 * size * row;
        let b = 2 * size * column;
        for (let n = 0; n < column; n++, a += 2, b += 2) {
          re -= factor[a] * factor[b] + factor[a + 1] * factor[b + 1];
          im -= factor[a + 1] * factor[b] - factor[a] * factor[b + 1];
        }
        factor[a] = column === row ? 1 / Math.sqrt(Math.max(re, 0) + noise[row]) : re * factor[b];
        factor[a + 1] = column === row ? 0 : im * factor[b];
      }
    }
    this.factor = factor;
    this.size = size;
  }

  /** The logarithm of the determinant of R + diag(noise). */
  get logDeterminant(): number {
    let sum = 0;
    for (let row = 0; row < this.size; row++) sum -= 2 * Math.log(this.factor[2 * row * (this.size + 1)]);
    return sum;
  }

  /** Multiplies complex values by (R + diag(noise))⁻¹, in place. */
  solve(values: Float64Array): Float64Array {
    const { factor, size } = this;
    for (let row = 0; row < size; row++) {
      let re = values[2 * row];
      let im = values[2 * row + 1];
      let at = 2 * size * row;
      for (let n = 0; n < 2 * row; n += 2, at += 2) {
        re -= factor[at] * values[n] - factor[at + 1] * values[n + 1];
        im -= factor[at] * values[n + 1] + factor[at + 1] * values[n];
      }
      values[2 * row] = re * factor[at];
      values[2 * row + 1] = im * factor[at];
    }
    for (let row = size - 1; row >= 0; row--) {
      const start = 2 * size * row;
      const re = values[2 * row] * factor[start + 2 * row];
      const im = values[2 * row + 1] * factor[start + 2 * row];
      values[2 * row] = re;
      values[2 * row + 1] = im;
      for (let n = 0; n < 2 * row; n += 2) {
        values[n] -= factor[start + n] * re + factor[start + n + 1] * im;
        values[n + 1] -= factor[start + n] * im - factor[start + n + 1] * re;
      }
    }
    return values;
  }

  /** Writes the estimate at `place`, counted from the first reading, given what `solve` made of the readings. */
  estimate(solved: Float64Array, place: number, to: Float32Array, at: number): void {
    const { correlation, step, size } = this;
    let re = 0;
    let im = 0;
    for (let n = 0, lag = place; n < 2 * size; n += 2, lag -= step) {
      const rRe = correlation[2 * Math.abs(lag)];
      const rIm = lag < 0 ? -correlation[1 - 2 * lag] : correlation[2 * lag + 1];
      re += rRe * solved[n] - rIm * solved[n + 1];
      im += rRe * solved[n + 1] + rIm * solved[n];
    }
    to[at] = re;
    to[at + 1] = im;
  }
}
