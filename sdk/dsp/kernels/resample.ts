// Polyphase filtering at any ratio. `table` has `phases` + 1 rows of `taps` floats (a multiple of 4); the taps
// for a position between two rows are interpolated. Output n, counted from `first`, starts at input
// n · step − dropped: working from absolute counts keeps the result the same however the input is cut up.

function tapsBetween(row: usize, rowBytes: usize, fraction: v128): v128 {
  const before = v128.load(row);
  return f32x4.add(before, f32x4.mul(f32x4.sub(v128.load(row + rowBytes), before), fraction));
}

function dotComplex(samples: usize, row: usize, rowBytes: usize, fraction: v128): v128 {
  let even = f32x4.splat(0);
  let odd = f32x4.splat(0);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const h = tapsBetween(row + at, rowBytes, fraction);
    even = f32x4.add(even, f32x4.mul(v128.load(samples + at * 2), v128.shuffle<f32>(h, h, 0, 0, 1, 1)));
    odd = f32x4.add(odd, f32x4.mul(v128.load(samples + at * 2, 16), v128.shuffle<f32>(h, h, 2, 2, 3, 3)));
  }
  return f32x4.add(even, odd);
}

function dotReal(samples: usize, row: usize, rowBytes: usize, fraction: v128): v128 {
  let sum = f32x4.splat(0);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    sum = f32x4.add(sum, f32x4.mul(v128.load(samples + at), tapsBetween(row + at, rowBytes, fraction)));
  }
  return sum;
}

export function resample(
  to: usize,
  count: usize,
  from: usize,
  complex: bool,
  table: usize,
  taps: usize,
  phases: f64,
  first: f64,
  step: f64,
  dropped: f64,
): void {
  const rowBytes = taps * 4;
  for (let n: usize = 0; n < count; n++) {
    const position = (first + f64(n)) * step;
    const whole = floor(position);
    const phase = (position - whole) * phases;
    const row = table + usize(phase) * rowBytes;
    const fraction = f32x4.splat(f32(phase - floor(phase)));
    const start = usize(whole - dropped);
    const lanes = complex
      ? dotComplex(from + start * 8, row, rowBytes, fraction)
      : dotReal(from + start * 4, row, rowBytes, fraction);
    const pair = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
    if (complex) v128.store64_lane(to + n * 8, pair, 0);
    else store<f32>(to + n * 4, f32x4.extract_lane(pair, 0) + f32x4.extract_lane(pair, 1));
  }
}
