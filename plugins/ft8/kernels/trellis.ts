// A hidden Markov model of the carrier's phase, in 16 states: 64 bytes a vector of them.
import { addProduct, logarithm, total } from './lanes';

/**
 * For each symbol, tone and phase, the likelihood of the signal being there over that of noise alone, in Student's
 * noise, whose heavy tails forgive another station's tones:
 *
 *   ((spread + |tone|²) / (spread + |tone − gain · phasor|²)) ^ (2 ^ squarings)
 *
 * `tones` is as `toneBank` leaves it, `gains` a complex number a symbol, `spreads` a float a tone of each symbol, and
 * `phasors` 16 cosines and 16 sines.
 */
export function emissions(
  to: usize,
  tones: usize,
  gains: usize,
  spreads: usize,
  phasors: usize,
  symbols: usize,
  count: usize,
  squarings: i32,
): void {
  for (let symbol: usize = 0; symbol < symbols; symbol++) {
    const gainRe = load<f32>(gains + symbol * 8);
    const gainIm = load<f32>(gains + symbol * 8, 4);
    for (let tone: usize = 0; tone < count; tone++) {
      const re = load<f32>(tones + (2 * symbol * count + tone) * 4);
      const im = load<f32>(tones + ((2 * symbol + 1) * count + tone) * 4);
      const absent = load<f32>(spreads + (symbol * count + tone) * 4) + re * re + im * im;
      const above = f32x4.splat(absent);
      const below = f32x4.splat(absent + gainRe * gainRe + gainIm * gainIm);
      const x = f32x4.splat(-2 * (re * gainRe + im * gainIm));
      const y = f32x4.splat(-2 * (im * gainRe - re * gainIm));
      // The opposite phases differ only in a sign.
      const first = addProduct(f32x4.mul(x, v128.load(phasors)), y, v128.load(phasors, 64));
      const second = addProduct(f32x4.mul(x, v128.load(phasors, 16)), y, v128.load(phasors, 80));
      let a = f32x4.div(above, f32x4.add(below, first));
      let b = f32x4.div(above, f32x4.add(below, second));
      let c = f32x4.div(above, f32x4.sub(below, first));
      let d = f32x4.div(above, f32x4.sub(below, second));
      for (let n = 0; n < squarings; n++) {
        a = f32x4.mul(a, a);
        b = f32x4.mul(b, b);
        c = f32x4.mul(c, c);
        d = f32x4.mul(d, d);
      }
      store16(to + (symbol * count + tone) * 64, a, b, c, d);
    }
  }
}

function store16(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(to, a);
  v128.store(to, b, 16);
  v128.store(to, c, 32);
  v128.store(to, d, 48);
}

/** Σ weights[row] · rows[row], over rows of 16 floats. The result may replace the weights. */
function mixRows(to: usize, rows: usize, weights: usize, count: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let row: usize = 0; row < count; row++) {
    const weight = v128.load32_splat(weights + row * 4);
    const at = rows + row * 64;
    a = addProduct(a, weight, v128.load(at));
    b = addProduct(b, weight, v128.load(at, 16));
    c = addProduct(c, weight, v128.load(at, 32));
    d = addProduct(d, weight, v128.load(at, 48));
  }
  store16(to, a, b, c, d);
}

/** Takes a belief about the phase through one symbol and on to the next. Returns the symbol's likelihood. */
function step(to: usize, from: usize, emitted: usize, priors: usize, moves: usize, count: usize): f32 {
  mixRows(to, emitted, priors, count);
  const a = f32x4.mul(v128.load(to), v128.load(from));
  const b = f32x4.mul(v128.load(to, 16), v128.load(from, 16));
  const c = f32x4.mul(v128.load(to, 32), v128.load(from, 32));
  const d = f32x4.mul(v128.load(to, 48), v128.load(from, 48));
  const sum = total(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
  const scale = f32x4.div(f32x4.splat(1), sum);
  store16(to, f32x4.mul(a, scale), f32x4.mul(b, scale), f32x4.mul(c, scale), f32x4.mul(d, scale));
  mixRows(to, moves, to, 16);
  return f32x4.extract_lane(sum, 0);
}

function fillEvenly(to: usize): void {
  const even = f32x4.splat(1.0 / 16);
  store16(to, even, even, even, even);
}

/**
 * The log-likelihood of the whole frame, given each tone's prior probability and the symmetric 16 × 16 matrix of the
 * phase's `moves`. Leaves in `beliefs` (symbols + 1 vectors) what the symbols before each one say of its phase.
 */
export function forward(
  beliefs: usize,
  emitted: usize,
  priors: usize,
  moves: usize,
  symbols: usize,
  count: usize,
): f32 {
  fillEvenly(beliefs);
  let sum: f32 = 0;
  for (let symbol: usize = 0; symbol < symbols; symbol++) {
    const at = beliefs + symbol * 64;
    sum += logarithm(step(at + 64, at, emitted + symbol * count * 64, priors + symbol * count * 4, moves, count));
  }
  return sum;
}

/** After `forward`, whose beliefs it uses up: each tone's likelihood, given what all other symbols say of the phase. */
export function backward(
  to: usize,
  beliefs: usize,
  emitted: usize,
  priors: usize,
  moves: usize,
  symbols: usize,
  count: usize,
): void {
  fillEvenly(beliefs + symbols * 64);
  for (let left = symbols; left > 0; left--) {
    const symbol = left - 1;
    const at = beliefs + symbol * 64;
    const a = f32x4.mul(v128.load(at), v128.load(at, 64));
    const b = f32x4.mul(v128.load(at, 16), v128.load(at, 80));
    const c = f32x4.mul(v128.load(at, 32), v128.load(at, 96));
    const d = f32x4.mul(v128.load(at, 48), v128.load(at, 112));
    const sum = total(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
    for (let cell = symbol * count; cell < left * count; cell++) {
      const row = emitted + cell * 64;
      const low = addProduct(f32x4.mul(a, v128.load(row)), b, v128.load(row, 16));
      const high = addProduct(f32x4.mul(c, v128.load(row, 32)), d, v128.load(row, 48));
      v128.store32_lane(to + cell * 4, f32x4.div(total(f32x4.add(low, high)), sum), 0);
    }
    step(at, at + 64, emitted + symbol * count * 64, priors + symbol * count * 4, moves, count);
  }
}
