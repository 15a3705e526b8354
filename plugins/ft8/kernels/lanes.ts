/** The sum of the four lanes, in each of them. */
export function total(x: v128): v128 {
  const pairs = f32x4.add(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.add(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
}

/** sum + a · b */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** The natural logarithm, to 1e-5. The library's own keeps a table, for which there is no room. */
export function logarithm(x: f32): f32 {
  const bits = reinterpret<i32>(x);
  const mantissa = reinterpret<f32>((bits & 0x7fffff) | 0x3f800000);
  const z = (mantissa - f32(Math.SQRT2)) / (mantissa + f32(Math.SQRT2));
  return (f32((bits >> 23) - 127) + 0.5) * f32(Math.LN2) + z * (2 + z * z * (f32(2.0 / 3) + z * z * f32(0.4)));
}
