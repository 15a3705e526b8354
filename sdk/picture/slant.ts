/** The slant of a picture that has no sync, from the upright edges in it: a margin, a frame, the seam of a scan. */
import { clamp, peakOffset, quantile } from '../dsp/math.ts';
import type { Steps } from '../steps.ts';
import { newPlane, type Plane } from './raster.ts';

const COARSE_CELL = 4;
const FIRST_BAND_ROWS = 96;
const MAX_FIRST_ROWS = 480;
const CANDIDATES = 8;
const BANDS = 8;
/** Half of a fax's margin. */
const SIDE_SHARE = 0.02;

export interface Slant {
  /** How far the picture moves to the right with each row. */
  pixelsPerRow: number;
  /** The share of the height that its longest upright edge has, roughly: under a half, it may be chance. */
  support: number;
}

/** Differences across, on cells of `cell` pixels. Rows wrap, as a scan does. */
function edgesOf({ width, height, values }: Plane, cell: number): Plane {
  const edges = newPlane(Math.round(width / cell), height);
  const span = Math.max(2, cell);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < edges.width; x++) {
      const middle = y * width + Math.round((x * width) / edges.width);
      if (middle < span || middle + span > values.length) continue;
      let sum = 0;
      for (let k = 0; k < span; k++) sum += values[middle + k] - values[middle - 1 - k];
      edges.values[y * edges.width + x] = sum / span;
    }
  }
  return edges;
}

/** The mean of some rows, each moved back by `slope` cells for every row from the picture's top. */
export function columnMeans({ width, values }: Plane, slope: number, top: number, bottom: number): Float32Array {
  const sums = new Float32Array(width);
  for (let y = top; y < bottom; y++) {
    const shift = ((Math.round(slope * y) % width) + width) % width;
    const row = y * width;
    for (let x = 0; x < width - shift; x++) sums[x] += values[row + x + shift];
    for (let x = width - shift; x < width; x++) sums[x] += values[row + x + shift - width];
  }
  for (let x = 0; x < width; x++) sums[x] /= bottom - top;
  return sums;
}

/** Fourth powers, so that one edge of the full height counts for more than many short ones. */
function sharpness(edges: Plane, slope: number, bandRows: number, rows = edges.height): number {
  const bands = Math.max(1, Math.round(rows / bandRows));
  let sum = 0;
  for (let band = 0; band < bands; band++) {
    const means = columnMeans(edges, slope, Math.floor((band * rows) / bands), Math.floor(((band + 1) * rows) / bands));
    for (let x = 0; x < means.length; x++) sum += (means[x] * means[x]) ** 2;
  }
  return sum / bands;
}

/** The best of the slopes up to two `step`s from `slope`. */
function refine(edges: Plane, slope: number, step: number, bandRows: number): number {
  const scores = [-2, -1, 0, 1, 2].map((steps) => sharpness(edges, slope + steps * step, bandRows));
  const best = scores.indexOf(Math.max(...scores));
  const between = best > 0 && best < 4 ? peakOffset(scores[best - 1], scores[best], scores[best + 1]) : 0;
  return slope + (best - 2 + between) * step;
}

/** Looks up to `mostPixelsPerRow` either way: first in short bands, then follows the best few through ever taller ones. */
export function* findSlant(plane: Plane, mostPixelsPerRow: number): Steps<Slant> {
  const { width, height } = plane;
  const [coarse, fine] = [edgesOf(plane, COARSE_CELL), edgesOf(plane, 1)];
  yield;
  const cell = width / coarse.width;
  const firstRows = Math.min(height, FIRST_BAND_ROWS);
  const step = 0.7 / firstRows;
  const reach = Math.ceil(mostPixelsPerRow / cell / step);
  const scores = Array.from({ length: 2 * reach + 1 }, (_, at) =>
    sharpness(coarse, (at - reach) * step, firstRows, Math.min(height, MAX_FIRST_ROWS)),
  );
  const peaks = [...scores.keys()]
    .filter((at) => !(scores[at - 1] > scores[at]) && !(scores[at + 1] > scores[at]))
    .sort((a, b) => scores[b] - scores[a] || Math.abs(a - reach) - Math.abs(b - reach))
    .slice(0, CANDIDATES);

  const busy = { ...coarse, values: coarse.values.map((value) => (value * value) ** 2) };
  let best = { slope: 0, score: 0, support: 0 };
  for (const peak of peaks) {
    yield;
    let slope = (peak - reach) * step;
    for (let rows = 2 * firstRows; rows < 2 * height; rows *= 2) slope = refine(coarse, slope, 0.6 / rows, rows);
    const found = { slope: slope * cell, ...uprightness(coarse, busy, slope) };
    if (found.score > best.score && Math.abs(found.slope) <= mostPixelsPerRow + 2 / height) best = found;
  }
  yield;
  const slope = [1.5, 0.6].reduce((rough, pixels) => refine(fine, rough, pixels / height, height), best.slope);
  return { pixelsPerRow: clamp(slope, -mostPixelsPerRow, mostPixelsPerRow), support: best.support };
}

/** For each column, how much is drawn on its emptier side: 0 beside the emptiest stripe, about 1 within the picture. */
function crowding(busy: Plane, slope: number): Float32Array {
  const { width } = busy;
  const columns = columnMeans(busy, slope, 0, busy.height);
  const length = Math.ceil(SIDE_SHARE * width);
  const stripes = columns.map((_, x) => {
    let sum = 0;
    for (let at = x; at < x + length; at++) sum += columns[at % width];
    return sum;
  });
  const [least, usual] = [quantile(stripes, 0), quantile(stripes, 0.5)];
  const beside = (x: number): number => Math.min(stripes[(x + 3) % width], stripes[(x - 2 - length + width) % width]);
  return columns.map((_, x) => (beside(x) - least) / (usual - least + 1e-9));
}

/**
 * Counts each edge only as strongly as nearly every band has it, and far more if it has a blank side: a frame
 * then outdoes a bolder coast, and a meridian that is as straight.
 */
function uprightness(edges: Plane, busy: Plane, slope: number): { score: number; support: number } {
  const count = Math.min(BANDS, edges.height);
  const edgeOf = (band: number): number => Math.floor((band * edges.height) / count);
  const bands = Array.from({ length: count }, (_, band) => columnMeans(edges, slope, edgeOf(band), edgeOf(band + 1)));
  const crowded = crowding(busy, slope);
  const column = new Float32Array(count);
  let [score, strongest, support] = [0, 0, 0];
  for (let x = 0; x < edges.width; x++) {
    for (let band = 0; band < count; band++) column[band] = bands[band][x];
    const mean = column.sort().reduce((sum, value) => sum + value) / count;
    const common = Math.max(0, column[1], -column[count - 2]);
    const worth = (common / (0.15 + Math.min(1, crowded[x]))) ** 2;
    score += worth * worth;
    if (worth > strongest) [strongest, support] = [worth, column.filter((value) => value / mean > 0.5).length / count];
  }
  return { score, support };
}
