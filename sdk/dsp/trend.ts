/** The slow course of something that is measured once a line, with noise, gaps and wild values. */
import { clamp, median, quantile } from './math.ts';

/** Each straight piece must explain this many variances more than one piece fewer would. */
const PIECE_COST = 60;
const MIN_PIECE_POINTS = 4;

function runningMedian(values: number[], reach: number): number[] {
  const all = Float32Array.from(values);
  return values.map((_, at) => {
    // A window that is cut off on one side would lag behind a slope.
    const even = clamp(Math.min(at, values.length - 1 - at), 3, reach);
    return quantile(all.subarray(Math.max(0, at - even), at + even + 1), 0.5);
  });
}

/** Least squares for y = a + b·x over any run of the points, from running sums. */
function lineFitter(xs: number[], ys: number[]): (from: number, to: number) => [a: number, b: number, error: number] {
  const running = (term: (at: number) => number): Float64Array => {
    const sums = new Float64Array(xs.length + 1);
    for (let at = 0; at < xs.length; at++) sums[at + 1] = sums[at] + term(at);
    return sums;
  };
  const [x, y] = [running((at) => xs[at]), running((at) => ys[at])];
  const [xx, xy, yy] = [running((at) => xs[at] ** 2), running((at) => xs[at] * ys[at]), running((at) => ys[at] ** 2)];
  return (from, to) => {
    const count = to - from;
    const meanX = (x[to] - x[from]) / count;
    const meanY = (y[to] - y[from]) / count;
    const covariance = xy[to] - xy[from] - count * meanX * meanY;
    const slope = count < MIN_PIECE_POINTS ? 0 : covariance / (xx[to] - xx[from] - count * meanX * meanX);
    return [meanY - slope * meanX, slope, yy[to] - yy[from] - count * meanY * meanY - slope * covariance];
  };
}

/**
 * Fits as few straight pieces as the scatter justifies: one for a noisy straight line, several for a clean curve
 * or a step. NaN is no measurement; with none at all the trend is `fallback`. Scatter counts as `leastScatter` at least.
 */
export function trendOf(measured: ArrayLike<number>, leastScatter: number, fallback = 0): Float64Array {
  const known = Array.from(measured, (_, at) => at).filter((at) => Number.isFinite(measured[at]));
  const trend = new Float64Array(measured.length).fill(fallback);
  if (known.length === 0) return trend;
  const values = known.map((at) => measured[at]);
  // Fading spoils several lines alike, so scatter is taken about a broad median and not between neighbours.
  const broad = runningMedian(values, 20);
  const scatter = Math.max(leastScatter, 1.5 * median(values.map((value, at) => Math.abs(value - broad[at]))));
  const tame = (at: number): boolean => Math.abs(values[at] - broad[at]) < 3 * scatter;
  const xs = known.filter((_, at) => tame(at));
  const fit = lineFitter(
    xs,
    values.filter((_, at) => tame(at)),
  );

  const fill = (from: number, to: number): void => {
    const [a, b, error] = fit(from, to);
    let [best, cut] = [error - PIECE_COST * scatter ** 2, 0];
    for (let at = from + MIN_PIECE_POINTS; at <= to - MIN_PIECE_POINTS; at++) {
      const split = fit(from, at)[2] + fit(at, to)[2];
      if (split < best) [best, cut] = [split, at];
    }
    if (cut > 0) {
      fill(from, cut);
      fill(cut, to);
      return;
    }
    const [first, last] = [xs[from], xs[to - 1]];
    for (let at = first; at <= last; at++) trend[at] = a + b * at;
    const before = xs[from - 1];
    for (let at = before + 1; at < first; at++) {
      trend[at] = trend[before] + ((trend[first] - trend[before]) * (at - before)) / (first - before);
    }
  };
  fill(0, xs.length);
  // Past the last points it is held level: a slope from a few would run away.
  return trend.fill(trend[xs[0]], 0, xs[0]).fill(trend[xs[xs.length - 1]], xs[xs.length - 1]);
}
