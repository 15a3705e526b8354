/**
 * Takes a radio path's noise out of a picture, by thresholding overlapping 8 × 8 cosine transforms.
 *
 * The noise is measured in the picture itself. It is unrelated from one line to the next, so what alternates
 * between lines shows its strength at each horizontal frequency, however the receiver has coloured it.
 */
import { quantile } from '../dsp/math.ts';
import type { Steps } from '../steps.ts';
import type { Plane } from './raster.ts';

const SIZE = 8;
const STEP_ACROSS = 4;
const STEP_DOWN = 3;
/** What is within this many deviations of nothing is taken as noise. */
const THRESHOLD = 2.7;
/** The variance between neighbouring lines of a usual picture, in grey levels squared. */
const LINE_VARIANCE = 500;
const EMPTY_LIMITS = 1.5;
const STREAK_LINES = 2;
const MAX_PROBES = 1500;

const [C1, C2, C3, C4, C5, C6, C7] = [1, 2, 3, 4, 5, 6, 7].map((k) => Math.cos((k * Math.PI) / 16) / 2);

/** The orthonormal DCT of `from[at]`, `from[at + stride]`…, into `to[into]` and the seven after it. */
function transform(from: Float32Array, at: number, stride: number, to: Float32Array, into: number): void {
  const s0 = from[at] + from[at + 7 * stride];
  const s1 = from[at + stride] + from[at + 6 * stride];
  const s2 = from[at + 2 * stride] + from[at + 5 * stride];
  const s3 = from[at + 3 * stride] + from[at + 4 * stride];
  const d0 = from[at] - from[at + 7 * stride];
  const d1 = from[at + stride] - from[at + 6 * stride];
  const d2 = from[at + 2 * stride] - from[at + 5 * stride];
  const d3 = from[at + 3 * stride] - from[at + 4 * stride];
  to[into] = C4 * (s0 + s1 + s2 + s3);
  to[into + 1] = C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3;
  to[into + 2] = C2 * (s0 - s3) + C6 * (s1 - s2);
  to[into + 3] = C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3;
  to[into + 4] = C4 * (s0 - s1 - s2 + s3);
  to[into + 5] = C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3;
  to[into + 6] = C6 * (s0 - s3) - C2 * (s1 - s2);
  to[into + 7] = C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3;
}

/** Adds `weight` times the inverse of `from[at]` and the seven after it to `to[into]`, `to[into + stride]`… */
function addInverse(
  from: Float32Array,
  at: number,
  weight: number,
  to: Float32Array,
  into: number,
  stride: number,
): void {
  const sum = C4 * (from[at] + from[at + 4]);
  const difference = C4 * (from[at] - from[at + 4]);
  const outer = C2 * from[at + 2] + C6 * from[at + 6];
  const inner = C6 * from[at + 2] - C2 * from[at + 6];
  const o0 = C1 * from[at + 1] + C3 * from[at + 3] + C5 * from[at + 5] + C7 * from[at + 7];
  const o1 = C3 * from[at + 1] - C7 * from[at + 3] - C1 * from[at + 5] - C5 * from[at + 7];
  const o2 = C5 * from[at + 1] - C1 * from[at + 3] + C7 * from[at + 5] + C3 * from[at + 7];
  const o3 = C7 * from[at + 1] - C5 * from[at + 3] + C3 * from[at + 5] - C1 * from[at + 7];
  to[into] += weight * (sum + outer + o0);
  to[into + stride] += weight * (difference + inner + o1);
  to[into + 2 * stride] += weight * (difference - inner + o2);
  to[into + 3 * stride] += weight * (sum - outer + o3);
  to[into + 4 * stride] += weight * (sum - outer - o3);
  to[into + 5 * stride] += weight * (difference - inner - o2);
  to[into + 6 * stride] += weight * (difference + inner - o1);
  to[into + 7 * stride] += weight * (sum + outer - o0);
}

/** Where blocks begin, so that the last ends with the picture. */
const starts = (length: number, step: number): number[] =>
  Array.from({ length: Math.ceil((length - SIZE) / step) + 1 }, (_, at) => Math.min(at * step, length - SIZE));

/** The noise's variance at each horizontal frequency, where its relative power is 1. */
function noiseSpectrum({ width, height, values }: Plane, noise: Float32Array): Float32Array {
  const step = Math.max(SIZE / 2, Math.ceil(Math.sqrt((width * height) / MAX_PROBES)));
  const found: number[][] = Array.from({ length: SIZE }, () => []);
  const [block, column] = [new Float32Array(SIZE * SIZE), new Float32Array(SIZE)];
  for (const y of starts(height, step)) {
    for (const x of starts(width, step)) {
      let power = 0;
      for (let row = 0; row < SIZE; row++) {
        transform(values, (y + row) * width + x, 1, block, row * SIZE);
        power += noise[(y + row) * width + x + SIZE / 2] / SIZE;
      }
      for (let u = 0; u < SIZE; u++) {
        transform(block, u, SIZE, column, 0);
        found[u].push((column[6] ** 2 + column[7] ** 2) / 2 / power);
      }
    }
  }
  // For noise alone these are exponential, and a low quantile is the one that detail disturbs least.
  const spectrum = Float32Array.from(found, (powers) => quantile(Float32Array.from(powers), 0.3) / -Math.log(0.7));
  // Level stripes alternate between lines too, but noise is never so much stronger at the lowest frequency alone.
  spectrum[0] = Math.min(spectrum[0], 3 * spectrum[1]);
  return spectrum;
}

/** Draws each pixel towards those above and below as far as they are surer, and updates `noise` to match. */
function mendStreaks({ width, height, values }: Plane, noise: Float32Array, variance: number): void {
  // The rows around the present one as they were heard, each at its number modulo their count.
  const rows = 2 * STREAK_LINES + 1;
  const [heard, heardNoise] = [new Float32Array(rows * width), new Float32Array(rows * width)];
  for (let y = -STREAK_LINES; y < height; y++) {
    const ahead = y + STREAK_LINES;
    heard.set(values.subarray(ahead * width, (ahead + 1) * width), (ahead % rows) * width);
    heardNoise.set(noise.subarray(ahead * width, (ahead + 1) * width), (ahead % rows) * width);
    for (let x = 0, at = y * width; x < width && y >= 0; x++, at++) {
      const own = variance * noise[at];
      if (own < LINE_VARIANCE / 2) continue;
      let weights = 1 / own;
      let sum = values[at] / own;
      for (let line = Math.max(0, y - STREAK_LINES); line <= ahead && line < height; line++) {
        const other = (line % rows) * width + x;
        if (2 * heardNoise[other] > noise[at]) continue;
        const weight = 1 / (variance * heardNoise[other] + LINE_VARIANCE * Math.abs(line - y));
        weights += weight;
        sum += weight * heard[other];
      }
      values[at] = sum / weights;
      noise[at] = 1 / weights / variance;
    }
  }
}

/** Works in place. `relativeNoise` says for each pixel how noisy it is beside the others, as a power in any unit. */
export function* denoise(plane: Plane, relativeNoise: Float32Array): Steps {
  const { width, height, values } = plane;
  if (width < SIZE || height < SIZE) return;
  const noise = relativeNoise.slice();
  const spectrum = noiseSpectrum(plane, noise);
  mendStreaks(plane, noise, spectrum.reduce((sum, power) => sum + power) / SIZE);

  // Of the present strip's columns. A whole pass of a satellite would take 20 MB for each.
  const [sums, weights] = [new Float32Array(SIZE * height), new Float32Array(SIZE * height)];
  const [strip, cleaned] = [new Float32Array(SIZE * height), new Float32Array(SIZE * height)];
  const [rowWeights, block] = [new Float32Array(height), new Float32Array(SIZE * SIZE)];
  const tops = starts(height, STEP_DOWN);
  const cleanStrip = (x: number): void => {
    for (let y = 0; y < height; y++) transform(values, y * width + x, 1, strip, y * SIZE);
    cleaned.fill(0);
    rowWeights.fill(0);
    for (const top of tops) {
      let power = 0;
      for (let y = top; y < top + SIZE; y++) power += noise[y * width + x + SIZE / 2] / SIZE;
      let kept = 1;
      let used = 0;
      for (let u = 0; u < SIZE; u++) {
        const limit = THRESHOLD ** 2 * spectrum[u] * power;
        let energy = 0;
        for (let at = top * SIZE + u, end = at + SIZE * SIZE; at < end; at += SIZE) energy += strip[at] * strip[at];
        // Most columns hold noise alone, and are spared their two transforms.
        if (u > 0 && energy < EMPTY_LIMITS * limit) continue;
        used |= 1 << u;
        transform(strip, top * SIZE + u, SIZE, block, u * SIZE);
        for (let at = u === 0 ? 1 : u * SIZE; at < (u + 1) * SIZE; at++) {
          const square = block[at] * block[at];
          // A soft knee rings less than a hard cut.
          const gain = (square * square) / (square * square + limit * limit + 1e-20);
          block[at] *= gain;
          kept += gain;
        }
      }
      // Blocks that need few terms are the ones with no edge in them.
      for (let u = 0; u < SIZE; u++)
        if (used & (1 << u)) addInverse(block, u * SIZE, 1 / kept, cleaned, top * SIZE + u, SIZE);
      for (let y = top; y < top + SIZE; y++) rowWeights[y] += 1 / kept;
    }
    for (let y = 0; y < height; y++) {
      addInverse(cleaned, y * SIZE, 1, sums, y * SIZE, 1);
      for (let at = y * SIZE; at < (y + 1) * SIZE; at++) weights[at] += rowWeights[y];
    }
  };
  /** No later strip reads or adds to these first columns. */
  const finishColumns = (x: number, count: number): void => {
    for (let y = 0, first = 0; y < height; y++, first += SIZE) {
      for (let at = first; at < first + count; at++) values[y * width + x + at - first] = sums[at] / weights[at];
      for (let at = first; at < first + SIZE; at++) {
        const isLeft = at + count < first + SIZE;
        sums[at] = isLeft ? sums[at + count] : 0;
        weights[at] = isLeft ? weights[at + count] : 0;
      }
    }
  };
  const lefts = starts(width, STEP_ACROSS);
  for (const [at, x] of lefts.entries()) {
    cleanStrip(x);
    finishColumns(x, (lefts[at + 1] ?? width) - x);
    yield;
  }
}
