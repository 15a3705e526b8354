// Each lane of a vector reads the same frame with another timing, a quarter of a sample after the last.
//
// A bit's pulse spills into its neighbours, so the bits are decided together. With y the matched filter's output and
// J the overlap of two bits, the best sequence of a = ±1 has the greatest Σ a[k]·y[k] + Σ J[k]·a[k]·a[k−1]. For such a
// chain the forward and backward passes of the max-log BCJR algorithm come down to one clamp a bit each.
import { addProduct, meanOf, sumOf } from './lanes';

/** The table has a block for each bit: six taps, the overlap and the energy, each for 8 timings. */
const ROW: usize = 32;
const BLOCK: usize = 8 * ROW;
const OVERLAP: usize = 6 * ROW;
const ENERGY: usize = 7 * ROW;

/** The output, in vectors: soft bits, the working space, the packed bits, and three results. */
const SOFT: usize = 0;
const MATCHED: usize = 112 * 16;
const COUPLING: usize = 2 * MATCHED;
const WORDS: usize = 3 * MATCHED;
const REMAINDER: usize = WORDS + 4 * 16;
const FIT: usize = REMAINDER + 16;
const LEVEL: usize = FIT + 16;

const GENERATOR: i32 = 0xfff409 << 8;
/**
 * A multiple of the mean magnitude. What is louder belongs to another transmitter, and must not outweigh its
 * neighbours.
 */
const CEILING: f32 = 2.4;
/** How far the pulses swing about the mean. It is less than the mean itself, which holds the noise too. */
const SWING: f32 = 0.8;

/** The first sample of a bit's filter, counted from the preamble's. `slicerTable` reckons the same way. */
function sampleOf(bit: usize, perBit: f64): usize {
  return usize(perBit * f64(bit + 8) + 0.1);
}

function within(value: v128, limit: v128): v128 {
  return f32x4.pmin(f32x4.pmax(value, f32x4.neg(limit)), limit);
}

/** The samples about their mean, with a ceiling. */
function centre(to: usize, from: usize, count: usize, mean: f32): void {
  const ceiling = f32x4.splat(CEILING * mean);
  for (let at: usize = 0; at < 4 * count; at += 16)
    v128.store(to + at, f32x4.sub(f32x4.pmin(v128.load(from + at), ceiling), f32x4.splat(mean)));
}

function energyOf(from: usize, count: usize): f32 {
  let sum = f32x4.splat(0);
  for (let at = from, end = from + 4 * (count & ~3); at < end; at += 16)
    sum = addProduct(sum, v128.load(at), v128.load(at));
  return sumOf(sum);
}

/**
 * Reads `bits` bits after the preamble at `quarter`, where a bit takes `perBit` samples. For each timing `out`
 * gets the soft bits, the bits in words of 28, the parity's remainder, and the share of the samples' variance that
 * these bits explain; and then the mean magnitude. `work` has room for a frame's samples.
 */
export function sliceBits(
  magnitudes: usize,
  quarter: usize,
  bits: usize,
  perBit: f64,
  table: usize,
  work: usize,
  out: usize,
): void {
  const data = magnitudes + 4 * (quarter / 4 + sampleOf(0, perBit));
  const count = sampleOf(bits, perBit) - sampleOf(0, perBit);
  const mean = meanOf(data + 8, sampleOf(56, perBit) - sampleOf(0, perBit));
  const swing = f32x4.splat(SWING * mean);
  const lanes = table + 4 * (quarter & 3);
  centre(work, data, count + 8, mean);

  // The silence before the first bit is like the end of a one.
  let belief = f32x4.splat(f32.MAX_VALUE);
  let energy = f32x4.splat(0);
  for (let bit: usize = 0; bit < bits; bit++) {
    const at = work + 4 * (sampleOf(bit, perBit) - sampleOf(0, perBit));
    const taps = lanes + bit * BLOCK;
    let even = f32x4.mul(v128.load32_splat(at), v128.load(taps));
    let odd = f32x4.mul(v128.load32_splat(at, 4), v128.load(taps, ROW));
    even = addProduct(even, v128.load32_splat(at, 8), v128.load(taps, 2 * ROW));
    odd = addProduct(odd, v128.load32_splat(at, 12), v128.load(taps, 3 * ROW));
    even = addProduct(even, v128.load32_splat(at, 16), v128.load(taps, 4 * ROW));
    odd = addProduct(odd, v128.load32_splat(at, 20), v128.load(taps, 5 * ROW));
    const matched = f32x4.add(even, odd);
    const coupling = f32x4.mul(swing, v128.load(taps, OVERLAP));
    belief = f32x4.add(matched, within(belief, coupling));
    energy = f32x4.add(energy, v128.load(taps, ENERGY));
    v128.store(out + 16 * bit, belief, SOFT);
    v128.store(out + 16 * bit, matched, MATCHED);
    v128.store(out + 16 * bit, coupling, COUPLING);
  }

  // The silence after the last is like the start of a zero.
  let later = f32x4.neg(v128.load(out + 16 * (bits - 1), COUPLING));
  for (let at = out + 16 * bits; at > out; ) {
    at -= 16;
    v128.store(at, f32x4.add(v128.load(at, SOFT), later), SOFT);
    later = within(f32x4.add(v128.load(at, MATCHED), later), v128.load(at, COUPLING));
  }

  const signBit = i32x4.splat(1 << 31);
  let correlation = f32x4.splat(0);
  let overlap = f32x4.splat(0);
  let lastSign = i32x4.splat(0);
  let register = i32x4.splat(0);
  for (let first: usize = 0; first < bits; first += 28) {
    let word = i32x4.splat(0);
    for (let at = out + 16 * first, end = at + 16 * 28; at < end; at += 16) {
      const isOne = f32x4.gt(v128.load(at, SOFT), f32x4.splat(0));
      const sign = v128.andnot(signBit, isOne);
      correlation = f32x4.add(correlation, v128.xor(v128.load(at, MATCHED), sign));
      overlap = f32x4.add(overlap, v128.xor(v128.load(at, COUPLING), v128.xor(sign, lastSign)));
      lastSign = sign;
      word = i32x4.sub(i32x4.shl(word, 1), isOne);
      const feedback = v128.and(i32x4.shr_s(register, 31), i32x4.splat(GENERATOR));
      register = v128.xor(v128.or(i32x4.shl(register, 1), v128.and(isOne, i32x4.splat(256))), feedback);
    }
    v128.store(out + 16 * (first / 28), word, WORDS);
  }
  const modelEnergy = f32x4.sub(energy, f32x4.div(f32x4.add(overlap, overlap), swing));
  const total = f32x4.mul(modelEnergy, f32x4.splat(energyOf(work + 4, count + 2)));
  v128.store(out, i32x4.shr_u(register, 8), REMAINDER);
  v128.store(out, f32x4.div(f32x4.mul(correlation, correlation), total), FIT);
  store<f32>(out, mean, LEVEL);
}
