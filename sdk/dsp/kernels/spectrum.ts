function neighbours(at: usize, distance: usize, weight: f32): v128 {
  return f32x4.mul(f32x4.add(v128.load(at - distance * 8), v128.load(at + distance * 8)), f32x4.splat(weight));
}

/** The squares of two bins under Nuttall's four-term window, which in frequency is a seven-tap convolution. */
function windowedSquares(at: usize): v128 {
  const near = f32x4.add(v128.load(at), neighbours(at, 1, -0.684991));
  const bins = f32x4.add(near, f32x4.add(neighbours(at, 2, 0.202705), neighbours(at, 3, -0.017714)));
  return f32x4.mul(bins, bins);
}

/** Adds the power of `count` bins (a multiple of 4) of an unwindowed FFT. Reads three bins beyond either end. */
export function addWindowedPower(power: usize, bins: usize, count: usize): void {
  for (let n: usize = 0; n < count; n += 4) {
    const a = windowedSquares(bins + n * 8);
    const b = windowedSquares(bins + n * 8 + 16);
    const sum = f32x4.add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
    v128.store(power + n * 4, f32x4.add(v128.load(power + n * 4), sum));
  }
}

/** to[n] is the largest of the floats from `first` + n · `step` up to the next such place, or the one float there. */
export function poolPeaks(to: usize, count: usize, from: usize, first: f64, step: f64): void {
  for (let n: usize = 0; n < count; n++) {
    let at = from + usize(first + f64(n) * step) * 4;
    const end = from + usize(first + f64(n + 1) * step) * 4;
    let peaks = v128.load32_splat(at);
    for (; at + 16 <= end; at += 16) peaks = f32x4.pmax(peaks, v128.load(at));
    for (; at < end; at += 4) peaks = f32x4.pmax(peaks, v128.load32_splat(at));
    peaks = f32x4.pmax(peaks, v128.shuffle<f32>(peaks, peaks, 2, 3, 0, 1));
    v128.store32_lane(to + n * 4, f32x4.pmax(peaks, v128.shuffle<f32>(peaks, peaks, 1, 0, 3, 2)), 0);
  }
}
