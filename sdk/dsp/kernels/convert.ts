// Integer samples to floats in ±1. Each kernel works in whole vectors and may touch up to 7 values past `count`.

function storeScaled(to: usize, values: v128, scale: v128, offset: v128): void {
  const low = f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(values));
  const high = f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_s(values));
  v128.store(to, f32x4.mul(f32x4.sub(low, offset), scale));
  v128.store(to, f32x4.mul(f32x4.sub(high, offset), scale), 16);
}

export function convertU8(to: usize, from: usize, count: usize): void {
  for (let n: usize = 0; n < count; n += 8) {
    storeScaled(to + n * 4, v128.load8x8_u(from + n), f32x4.splat(1.0 / 128.0), f32x4.splat(127.5));
  }
}

export function convertS8(to: usize, from: usize, count: usize): void {
  for (let n: usize = 0; n < count; n += 8) {
    storeScaled(to + n * 4, v128.load8x8_s(from + n), f32x4.splat(1.0 / 128.0), f32x4.splat(0));
  }
}

export function convertS16(to: usize, from: usize, count: usize): void {
  for (let n: usize = 0; n < count; n += 8) {
    storeScaled(to + n * 4, v128.load(from + n * 2), f32x4.splat(1.0 / 32768.0), f32x4.splat(0));
  }
}
