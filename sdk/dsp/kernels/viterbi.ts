// The Viterbi decoders of sdk/coding/convolutional.ts. Their plain twin is in test/sdk/coding/convolutional.test.ts.
//
// A state is the last six input bits, the newest lowest. States j and j + 32 lead to 2j and 2j + 1, and since every
// generator has both end taps, the four branches' metrics are one value or its negative. A vector holds four j, and
// the eight vectors of a step differ only in the signs of the three generators.

const STATE_BYTES: usize = 256;
const NEVER: f32 = -1e30;

function most(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

/** The greatest lane of `a` less the greatest of `b`. */
function contrast(a: v128, b: v128): f32 {
  const pairs = most(v128.shuffle<f32>(a, b, 0, 1, 4, 5), v128.shuffle<f32>(a, b, 2, 3, 6, 7));
  const both = most(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2));
  return f32x4.extract_lane(both, 0) - f32x4.extract_lane(both, 2);
}

/** `cost` is that of each one in a state. */
function favourZero(metrics: usize, cost: f32): void {
  for (let state = 0; state < 64; state++) store<f32>(metrics + 4 * state, -cost * f32(popcnt(state)));
}

function branchMetrics(soft: usize, to: usize): void {
  const a = f32x4.mul(v128.load_splat<f32>(soft), f32x4(0.5, 0.5, -0.5, -0.5));
  const b = f32x4.mul(v128.load_splat<f32>(soft, 4), f32x4(0.5, -0.5, -0.5, 0.5));
  const c = f32x4.mul(v128.load_splat<f32>(soft, 8), f32x4(0.5, -0.5, 0.5, -0.5));
  const sum = f32x4.add(a, b);
  const difference = f32x4.sub(b, a);
  v128.store(to, f32x4.add(sum, c), 0);
  v128.store(to, f32x4.sub(c, sum), 16);
  v128.store(to, f32x4.sub(sum, c), 32);
  v128.store(to, f32x4.neg(f32x4.add(sum, c)), 48);
  v128.store(to, f32x4.add(difference, c), 64);
  v128.store(to, f32x4.sub(c, difference), 80);
  v128.store(to, f32x4.sub(difference, c), 96);
  v128.store(to, f32x4.neg(f32x4.add(difference, c)), 112);
}

/**
 * The best path's bits, as floats. `soft` is as for `softViterbi`. Unless it is `terminated`, the path may start and end
 * in any state. `work` has room for two floats a step, and 256 more.
 */
export function viterbi(soft: usize, steps: usize, to: usize, work: usize, terminated: bool): void {
  const branches = work;
  let metrics = work + STATE_BYTES;
  let next = metrics + STATE_BYTES;
  const decisions = next + STATE_BYTES;

  favourZero(metrics, terminated ? -NEVER : 0);
  for (let step: usize = 0; step < steps; step++) {
    branchMetrics(soft + 16 * step, branches);
    const base = v128.load_splat<f32>(metrics);
    // Bit j is set where state 2j, or 2j + 1, was reached from j + 32.
    let evenFromHigh = 0;
    let oddFromHigh = 0;
    for (let at: usize = 0; at < 128; at += 16) {
      const branch = v128.load(branches + at);
      const low = f32x4.sub(v128.load(metrics + at), base);
      const high = f32x4.sub(v128.load(metrics + at, 128), base);
      const lowEven = f32x4.add(low, branch);
      const lowOdd = f32x4.sub(low, branch);
      const even = most(lowEven, f32x4.sub(high, branch));
      const odd = most(lowOdd, f32x4.add(high, branch));
      evenFromHigh |= i32x4.bitmask(f32x4.gt(even, lowEven)) << i32(at >> 2);
      oddFromHigh |= i32x4.bitmask(f32x4.gt(odd, lowOdd)) << i32(at >> 2);
      v128.store(next + 2 * at, v128.shuffle<f32>(even, odd, 0, 4, 1, 5));
      v128.store(next + 2 * at, v128.shuffle<f32>(even, odd, 2, 6, 3, 7), 16);
    }
    store<i32>(decisions + 8 * step, evenFromHigh);
    store<i32>(decisions + 8 * step, oddFromHigh, 4);
    const spare = metrics;
    metrics = next;
    next = spare;
  }

  let state = 0;
  for (let other = 1; other < 64 && !terminated; other++)
    if (load<f32>(metrics + 4 * other) > load<f32>(metrics + 4 * state)) state = other;
  for (let step = steps; step-- > 0; ) {
    store<f32>(to + 4 * step, f32(state & 1));
    state = (state >> 1) | (((load<i32>(decisions + 8 * step + 4 * (state & 1)) >> (state >> 1)) & 1) << 5);
  }
}

/**
 * The Viterbi recursion from each end of a trellis that starts and ends in state zero. `soft` has four floats a step: each
 * generator's log-likelihood ratio, positive for a zero, and a spare. For each step `to` gets how much the best path with a zero beats the best with
 * a one: in the three generators' outputs, and last in the input. `work` has room for 64 floats a step, and 256 more.
 */
export function softViterbi(soft: usize, steps: usize, to: usize, work: usize, tailCost: f32): void {
  const branches = work;
  let later = work + STATE_BYTES;
  let earlier = later + STATE_BYTES;
  const forward = earlier + STATE_BYTES;

  favourZero(forward, -NEVER);
  for (let step: usize = 0; step < steps; step++) {
    branchMetrics(soft + 16 * step, branches);
    const from = forward + STATE_BYTES * step;
    const base = v128.load_splat<f32>(from);
    for (let at: usize = 0; at < 128; at += 16) {
      const branch = v128.load(branches + at);
      const low = f32x4.sub(v128.load(from + at), base);
      const high = f32x4.sub(v128.load(from + at, 128), base);
      const even = most(f32x4.add(low, branch), f32x4.sub(high, branch));
      const odd = most(f32x4.sub(low, branch), f32x4.add(high, branch));
      v128.store(from + 2 * at, v128.shuffle<f32>(even, odd, 0, 4, 1, 5), 256);
      v128.store(from + 2 * at, v128.shuffle<f32>(even, odd, 2, 6, 3, 7), 272);
    }
  }

  favourZero(later, tailCost);
  for (let step = steps; step-- > 0; ) {
    branchMetrics(soft + 16 * step, branches);
    const from = forward + STATE_BYTES * step;
    const base = v128.load_splat<f32>(later);
    let zero = f32x4.splat(NEVER);
    let one = zero;
    let plusA = zero;
    let minusA = zero;
    let plusB = zero;
    let minusB = zero;
    let plusC = zero;
    let minusC = zero;
    for (let at: usize = 0; at < 128; at += 16) {
      const branch = v128.load(branches + at);
      const first = f32x4.sub(v128.load(later + 2 * at), base);
      const second = f32x4.sub(v128.load(later + 2 * at, 16), base);
      const even = v128.shuffle<f32>(first, second, 0, 2, 4, 6);
      const odd = v128.shuffle<f32>(first, second, 1, 3, 5, 7);
      const lowEven = f32x4.add(even, branch);
      const lowOdd = f32x4.sub(odd, branch);
      const highEven = f32x4.sub(even, branch);
      const highOdd = f32x4.add(odd, branch);
      v128.store(earlier + at, most(lowEven, lowOdd));
      v128.store(earlier + at, most(highEven, highOdd), 128);

      const low = v128.load(from + at);
      const high = v128.load(from + at, 128);
      const byLowEven = f32x4.add(low, lowEven);
      const byLowOdd = f32x4.add(low, lowOdd);
      const byHighEven = f32x4.add(high, highEven);
      const byHighOdd = f32x4.add(high, highOdd);
      zero = most(zero, most(byLowEven, byHighEven));
      one = most(one, most(byLowOdd, byHighOdd));
      const plus = most(byLowEven, byHighOdd);
      const minus = most(byLowOdd, byHighEven);
      if ((at ^ (at >> 2)) & 16) {
        plusA = most(plusA, minus);
        minusA = most(minusA, plus);
      } else {
        plusA = most(plusA, plus);
        minusA = most(minusA, minus);
      }
      if (at & 16) {
        plusB = most(plusB, minus);
        minusB = most(minusB, plus);
      } else {
        plusB = most(plusB, plus);
        minusB = most(minusB, minus);
      }
      if (at & 32) {
        plusC = most(plusC, minus);
        minusC = most(minusC, plus);
      } else {
        plusC = most(plusC, plus);
        minusC = most(minusC, minus);
      }
    }
    const out = to + 16 * step;
    store<f32>(
      out,
      contrast(v128.shuffle<f32>(plusA, minusA, 0, 1, 6, 7), v128.shuffle<f32>(plusA, minusA, 4, 5, 2, 3)),
    );
    store<f32>(
      out + 4,
      contrast(v128.shuffle<f32>(plusB, minusB, 0, 5, 6, 3), v128.shuffle<f32>(plusB, minusB, 4, 1, 2, 7)),
    );
    store<f32>(
      out + 8,
      contrast(v128.shuffle<f32>(plusC, minusC, 0, 5, 2, 7), v128.shuffle<f32>(plusC, minusC, 4, 1, 6, 3)),
    );
    store<f32>(out + 12, contrast(zero, one));
    const spare = later;
    later = earlier;
    earlier = spare;
  }
}
