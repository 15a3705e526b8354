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

/** Two taps for two complex samples, or four for four real ones. */
function tapsAt(table: usize, at: usize, complex: bool): v128 {
  if (!complex) return v128.load(table + at);
  const pair = v128.load64_zero(table + (at >> 1));
  return v128.shuffle<f32>(pair, pair, 0, 0, 1, 1);
}

function storeSum(to: usize, n: usize, lanes: v128, complex: bool): void {
  const pair = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  if (complex) v128.store64_lane(to + n * 8, pair, 0);
  else store<f32>(to + n * 4, f32x4.extract_lane(pair, 0) + f32x4.extract_lane(pair, 1));
}

/** With a whole `step` all outputs have the same taps, so four are summed at once. The last ones may be summed twice. */
export function decimate(
  to: usize,
  count: usize,
  from: usize,
  complex: bool,
  table: usize,
  taps: usize,
  step: usize,
): void {
  const sampleBytes: usize = complex ? 8 : 4;
  const stride = step * sampleBytes;
  for (let n: usize = 0; n < count; n += 4) {
    const n1 = min(n + 1, count - 1);
    const n2 = min(n + 2, count - 1);
    const n3 = min(n + 3, count - 1);
    const from0 = from + n * stride;
    const from1 = from + n1 * stride;
    const from2 = from + n2 * stride;
    const from3 = from + n3 * stride;
    let sum0 = f32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let at: usize = 0, end = taps * sampleBytes; at < end; at += 16) {
      const h = tapsAt(table, at, complex);
      sum0 = f32x4.add(sum0, f32x4.mul(v128.load(from0 + at), h));
      sum1 = f32x4.add(sum1, f32x4.mul(v128.load(from1 + at), h));
      sum2 = f32x4.add(sum2, f32x4.mul(v128.load(from2 + at), h));
      sum3 = f32x4.add(sum3, f32x4.mul(v128.load(from3 + at), h));
    }
    storeSum(to, n, sum0, complex);
    storeSum(to, n1, sum1, complex);
    storeSum(to, n2, sum2, complex);
    storeSum(to, n3, sum3, complex);
  }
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
    storeSum(to, n, lanes, complex);
  }
}
