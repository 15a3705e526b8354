import { addProduct } from './lanes';

/**
 * Multiplies each of `rows` runs of `length` interleaved complex samples, `stride` samples apart, by one matrix. A row
 * of the matrix, like one of the result, is `columns` real parts and then as many imaginary ones.
 */
export function toneBank(
  to: usize,
  from: usize,
  rows: usize,
  stride: usize,
  matrix: usize,
  length: usize,
  columns: usize,
): void {
  const half = columns * 4;
  for (let row: usize = 0; row < rows; row++) {
    const first = from + row * stride * 8;
    for (let column: usize = 0; column < half; column += 16) {
      let re = f32x4.splat(0);
      let im = re;
      let factors = matrix + column;
      for (let at = first; at < first + length * 8; at += 8) {
        const x = v128.load32_splat(at);
        const y = v128.load32_splat(at, 4);
        const c = v128.load(factors);
        const s = v128.load(factors + half);
        re = f32x4.add(re, f32x4.sub(f32x4.mul(x, c), f32x4.mul(y, s)));
        im = f32x4.add(im, addProduct(f32x4.mul(x, s), y, c));
        factors += 2 * half;
      }
      v128.store(to + row * 2 * half + column, re);
      v128.store(to + row * 2 * half + half + column, im);
    }
  }
}

/**
 * Adds the power of one Costas block at each of `lags` (rows) and `shifts` in frequency (columns).
 *
 * `tones` holds, for each of the block's `length` symbols, its tone at each lag, as a row of `toneBank`'s result;
 * `turns` holds in the same form each symbol's phasor at each shift. Tones are limited softly to the power `most`.
 */
export function syncSurface(
  to: usize,
  tones: usize,
  lags: usize,
  turns: usize,
  shifts: usize,
  length: usize,
  most: f32,
): void {
  for (let lag: usize = 0; lag < lags; lag++) {
    for (let shift: usize = 0; shift < shifts; shift += 4) {
      let re = f32x4.splat(0);
      let im = re;
      for (let symbol: usize = 0; symbol < length; symbol++) {
        const tone = tones + (2 * symbol * lags + lag) * 4;
        const turn = turns + (2 * symbol * shifts + shift) * 4;
        const x = load<f32>(tone);
        const y = load<f32>(tone + lags * 4);
        const gain = sqrt<f32>(most / (most + x * x + y * y));
        const a = f32x4.splat(x * gain);
        const b = f32x4.splat(y * gain);
        const c = v128.load(turn);
        const s = v128.load(turn + shifts * 4);
        re = f32x4.add(re, f32x4.sub(f32x4.mul(a, c), f32x4.mul(b, s)));
        im = f32x4.add(im, addProduct(f32x4.mul(a, s), b, c));
      }
      const at = to + (lag * shifts + shift) * 4;
      v128.store(at, addProduct(addProduct(v128.load(at), re, re), im, im));
    }
  }
}
