/** to[n] = a[n] · b[n] for `count` floats. */
export function multiply(to: usize, a: usize, b: usize, count: usize): void {
  const end = count * 4;
  let at: usize = 0;
  for (; at + 16 <= end; at += 16) v128.store(to + at, f32x4.mul(v128.load(a + at), v128.load(b + at)));
  for (; at < end; at += 4) store<f32>(to + at, load<f32>(a + at) * load<f32>(b + at));
}

/** Multiplies an even `count` of complex samples, in place, by start · step^n. */
export function rotate(data: usize, count: usize, startRe: f64, startIm: f64, stepRe: f64, stepIm: f64): void {
  // The phasors of two neighbouring samples advance in double precision, so long blocks gather no error.
  let re = f64x2(startRe, startRe * stepRe - startIm * stepIm);
  let im = f64x2(startIm, startRe * stepIm + startIm * stepRe);
  const twiceRe = f64x2.splat(stepRe * stepRe - stepIm * stepIm);
  const twiceIm = f64x2.splat(2 * stepRe * stepIm);
  const signs = f32x4(-1, 1, -1, 1);
  for (let at = data; at < data + count * 8; at += 16) {
    const cosines = f32x4.demote_f64x2_zero(re);
    const sines = f32x4.demote_f64x2_zero(im);
    const x = v128.load(at);
    const straight = f32x4.mul(x, v128.shuffle<f32>(cosines, cosines, 0, 0, 1, 1));
    const crossed = f32x4.mul(v128.shuffle<f32>(x, x, 1, 0, 3, 2), v128.shuffle<f32>(sines, sines, 0, 0, 1, 1));
    v128.store(at, f32x4.add(straight, f32x4.mul(crossed, signs)));
    const nextRe = f64x2.sub(f64x2.mul(re, twiceRe), f64x2.mul(im, twiceIm));
    im = f64x2.add(f64x2.mul(re, twiceIm), f64x2.mul(im, twiceRe));
    re = nextRe;
  }
}
