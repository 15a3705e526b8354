/** From bit values to log-likelihood ratios, with the signal and the noise as they were around each bit. */

const LEVEL_REACH_BITS = 128;
/** A crash of static shows as this many times the usual noise, over this many bits each side. */
const CRASH_RATIO = 3.5;
const CRASH_REACH_BITS = 2;
/** No bit is surer than this: real noise has longer tails than Gauss's. */
const MAX_NATS = 30;
const MIN_NOISE = 1e-4;

/** The mean of the values within `reach` of each. */
function smooth(values: Float32Array, reach: number): Float32Array {
  const sums = new Float64Array(values.length + 1);
  for (let at = 0; at < values.length; at++) sums[at + 1] = sums[at] + values[at];
  const means = new Float32Array(values.length);
  for (let at = 0; at < values.length; at++) {
    const from = Math.max(0, at - reach);
    const to = Math.min(values.length, at + reach + 1);
    means[at] = (sums[to] - sums[from]) / (to - from);
  }
  return means;
}

/** One round of expectation and maximization. `doubts` are each bit's chance of having the wrong sign. */
function estimate(values: Float32Array, doubts: Float32Array): Float32Array {
  const levels = smooth(
    values.map((value, at) => Math.min(2.5, Math.abs(value)) * (1 - 2 * doubts[at])),
    LEVEL_REACH_BITS,
  );
  const misses = values.map(
    (value, at) => (Math.abs(value) - levels[at]) ** 2 + 4 * doubts[at] * Math.abs(value) * levels[at],
  );
  const near = smooth(misses, CRASH_REACH_BITS);
  const usual = smooth(
    misses.map((miss) => Math.min(2.5, miss)),
    LEVEL_REACH_BITS,
  );
  return values.map((value, at) => {
    const noise = MIN_NOISE + (near[at] > CRASH_RATIO * usual[at] ? near[at] : usual[at]);
    // Scaled as a whole, so that the order of sureness survives the limit.
    return value * Math.min(MAX_NATS, (2 * levels[at]) / noise);
  });
}

/** ln P(1) / P(0) for each bit. The first round takes every sign for right, and so is too sure of a weak signal. */
export function likelihoods(values: Float32Array): Float32Array {
  const first = estimate(values, new Float32Array(values.length));
  return estimate(
    values,
    first.map((ratio) => 1 / (1 + Math.exp(Math.abs(ratio)))),
  );
}
