function termAfter(sum: v128, square: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, square), f32x4.splat(coefficient));
}

/** Four angles at once, to the precision of a float, by the polynomial in Abramowitz and Stegun, 4.4.49. */
function angles(y: v128, x: v128): v128 {
  const zero = f32x4.splat(0);
  const across = f32x4.abs(x);
  const up = f32x4.abs(y);
  const ratio = f32x4.div(f32x4.pmin(across, up), f32x4.pmax(f32x4.pmax(across, up), f32x4.splat(1e-37)));
  const square = f32x4.mul(ratio, ratio);
  let sum = termAfter(f32x4.splat(0.0028662257), square, -0.0161657367);
  sum = termAfter(termAfter(termAfter(sum, square, 0.0429096138), square, -0.07528964), square, 0.1065626393);
  sum = termAfter(termAfter(termAfter(sum, square, -0.1420889944), square, 0.1999355085), square, -0.3333314528);
  let angle = f32x4.mul(termAfter(sum, square, 1), ratio);
  angle = v128.bitselect(f32x4.sub(f32x4.splat(Mathf.PI / 2), angle), angle, f32x4.gt(up, across));
  angle = v128.bitselect(f32x4.sub(f32x4.splat(Mathf.PI), angle), angle, f32x4.lt(x, zero));
  return v128.bitselect(f32x4.neg(angle), angle, f32x4.lt(y, zero));
}

/** to[n] = scale · arg(from[n + 1] · conj(from[n])) for `count` floats, rounded up to a multiple of four. */
export function discriminate(to: usize, from: usize, count: usize, scale: f32): void {
  for (let n: usize = 0; n < count; n += 4) {
    const at = from + 8 * n;
    const lastI = v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
    const lastQ = v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7);
    const i = v128.shuffle<f32>(v128.load(at, 8), v128.load(at, 24), 0, 2, 4, 6);
    const q = v128.shuffle<f32>(v128.load(at, 8), v128.load(at, 24), 1, 3, 5, 7);
    const y = f32x4.sub(f32x4.mul(q, lastI), f32x4.mul(i, lastQ));
    const x = f32x4.add(f32x4.mul(i, lastI), f32x4.mul(q, lastQ));
    v128.store(to + 4 * n, f32x4.mul(angles(y, x), f32x4.splat(scale)));
  }
}
