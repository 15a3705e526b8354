// Belief propagation in odds, P(0) / P(1), which needs no logarithms. Edge `row · 84 + check` is a check's row-th bit.
import { addProduct } from './lanes';

const BITS: usize = 174;
const ROW_BYTES: usize = 84 * 4;
const EDGE_BYTES: usize = 7 * ROW_BYTES;
/** A check is never quite sure, which keeps the odds within a float's range. */
const SUREST: f32 = 0.9995;

function gather(values: usize, offsets: usize): v128 {
  let lanes = v128.load32_splat(values + load<u32>(offsets));
  lanes = v128.load32_lane(values + load<u32>(offsets, 4), lanes, 1);
  lanes = v128.load32_lane(values + load<u32>(offsets, 8), lanes, 2);
  return v128.load32_lane(values + load<u32>(offsets, 12), lanes, 3);
}

function limited(odds: f32, most: f32 = 1e6): f32 {
  if (odds > most) return most;
  return odds * most > 1 ? odds : 1 / most;
}

/** Each bit's odds from its symbol, given the odds `others` of the symbol's other bits, times its own. */
function demap(totals: usize, values: usize, others: usize, bitsPerSymbol: usize): void {
  for (let at: usize = 0; at < BITS * 4; at += bitsPerSymbol * 4) {
    const a = load<f32>(others + at);
    const b = load<f32>(others + at, 4);
    if (bitsPerSymbol === 2) {
      const v = values + at * 2;
      store<f32>(
        totals + at,
        a * limited((load<f32>(v) * b + load<f32>(v, 4)) / (load<f32>(v, 8) * b + load<f32>(v, 12))),
      );
      store<f32>(
        totals + at,
        b * limited((load<f32>(v) * a + load<f32>(v, 8)) / (load<f32>(v, 4) * a + load<f32>(v, 12))),
        4,
      );
      continue;
    }
    const c = load<f32>(others + at, 8);
    const low = v128.load(values + (at / 12) * 32);
    const high = v128.load(values + (at / 12) * 32, 16);
    const byBc = addProduct(high, low, f32x4.splat(a));
    const byAb = addProduct(
      v128.shuffle<f32>(low, high, 1, 3, 5, 7),
      v128.shuffle<f32>(low, high, 0, 2, 4, 6),
      f32x4.splat(c),
    );
    store<f32>(totals + at, a * firstOdds(byAb, b));
    store<f32>(totals + at, b * firstOdds(byBc, c), 4);
    store<f32>(totals + at, c * firstOdds(v128.shuffle<f32>(byBc, byBc, 0, 2, 1, 3), b), 8);
  }
}

/** The odds of the first of two bits, from the likelihoods of their four values and the odds of the second. */
function firstOdds(pairs: v128, second: f32): f32 {
  const zero = f32x4.extract_lane(pairs, 0) * second + f32x4.extract_lane(pairs, 1);
  return limited(zero / (f32x4.extract_lane(pairs, 2) * second + f32x4.extract_lane(pairs, 3)));
}

/** Renews what the checks tell their bits. Returns how many checks the bits failed. */
function updateChecks(messages: usize, totals: usize, bitOfEdge: usize, work: usize): i32 {
  const one = f32x4.splat(1);
  let failed = 0;
  for (let check: usize = 0; check < ROW_BYTES; check += 16) {
    let odd = i32x4.splat(0);
    let product = f32x4.splat(SUREST);
    for (let row: usize = 0; row < 7; row++) {
      const edge = row * ROW_BYTES + check;
      const odds = gather(totals, bitOfEdge + edge);
      const told = v128.load(messages + edge);
      const lean = f32x4.div(f32x4.sub(odds, told), f32x4.add(odds, told));
      odd = v128.xor(odd, f32x4.lt(odds, one));
      v128.store(work + row * 16, lean);
      v128.store(messages + edge, product);
      product = f32x4.mul(product, lean);
    }
    product = one;
    for (let left: usize = 7; left > 0; left--) {
      const edge = (left - 1) * ROW_BYTES + check;
      const lean = f32x4.mul(product, v128.load(messages + edge));
      v128.store(messages + edge, f32x4.div(f32x4.add(one, lean), f32x4.sub(one, lean)));
      product = f32x4.mul(product, v128.load(work + (left - 1) * 16));
    }
    failed += popcnt(i32x4.bitmask(odd));
  }
  return failed;
}

/**
 * Runs up to `iterations` on the symbols' likelihoods `values`, listed by the value of their bits, and on the bits'
 * `priors`. Symbols are demapped afresh each time, since what the code says of one bit sharpens the two beside it.
 * Returns the number of checks that fail.
 *
 * `messages` (a float an edge, 1 to begin with) carries over between calls. `totals` gets each bit's odds, and `others`
 * those without its own symbol. `graph` is byte offsets: each edge's bit (bit 174 for none), then each bit's three edges.
 */
export function propagate(
  totals: usize,
  others: usize,
  messages: usize,
  values: usize,
  priors: usize,
  graph: usize,
  bitsPerSymbol: usize,
  iterations: i32,
): i32 {
  let failed = 1;
  store<f32>(totals + BITS * 4, 1e30);
  for (let n = 0; n < iterations && failed > 0; n++) {
    for (let bit: usize = 0; bit < BITS; bit++) {
      const edges = graph + EDGE_BYTES + bit * 12;
      const told = load<f32>(messages + load<u32>(edges)) * load<f32>(messages + load<u32>(edges, 4));
      const odds = told * load<f32>(messages + load<u32>(edges, 8)) * load<f32>(priors + bit * 4);
      store<f32>(others + bit * 4, limited(odds, 1e12));
    }
    demap(totals, values, others, bitsPerSymbol);
    failed = updateChecks(messages, totals, graph, totals + 176 * 4);
  }
  return failed;
}
