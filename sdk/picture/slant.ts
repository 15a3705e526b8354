/** The slant of a picture that has no sync, from the upright edges in it: a margin, a frame, the seam of a scan. */
import { peakOffset } from '../dsp/math.ts';
import { newPlane, type Plane } from './raster.ts';

const COARSE_CELL = 4;
const FIRST_BAND_ROWS = 48;
const MOST_FIRST_ROWS = 480;
const CANDIDATES = 6;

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
function refine(edges: Plane, slope: number, step: number, bandRows: number): { slope: number; score: number } {
  const scores = [-2, -1, 0, 1, 2].map((steps) => sharpness(edges, slope + steps * step, bandRows));
  const best = scores.indexOf(Math.max(...scores));
  const between = best > 0 && best < 4 ? peakOffset(scores[best - 1], scores[best], scores[best + 1]) : 0;
  return { slope: slope + (best - 2 + between) * step, score: scores[best] };
}

/** Looks up to `mostPixelsPerRow` either way: first in short bands, then follows the best few through ever taller ones. */
export function findSlant(plane: Plane, mostPixelsPerRow: number): Slant {
  const { width, height } = plane;
  const [coarse, fine] = [edgesOf(plane, COARSE_CELL), edgesOf(plane, 1)];
  const cell = width / coarse.width;
  const firstRows = Math.min(height, FIRST_BAND_ROWS);
  const step = 0.5 / firstRows;
  const reach = Math.ceil(mostPixelsPerRow / cell / step);
  const scores = Array.from({ length: 2 * reach + 1 }, (_, at) =>
    sharpness(coarse, (at - reach) * step, firstRows, Math.min(height, MOST_FIRST_ROWS)),
  );
  const peaks = [...scores.keys()]
    .filter((at) => !(scores[at - 1] > scores[at]) && !(scores[at + 1] > scores[at]))
    .sort((a, b) => scores[b] - scores[a] || Math.abs(a - reach) - Math.abs(b - reach))
    .slice(0, CANDIDATES);

  let best = { slope: 0, score: 0 };
  for (const peak of peaks) {
    let slope = (peak - reach) * step;
    for (let rows = 2 * firstRows; rows < 2 * height; rows *= 2) ({ slope } = refine(coarse, slope, 0.6 / rows, rows));
    const found = refine(fine, slope * cell, 1.5 / height, height);
    if (found.score > best.score && Math.abs(found.slope) <= mostPixelsPerRow) best = found;
  }
  if (best.score === 0) return { pixelsPerRow: 0, support: 0 };
  const { slope } = refine(fine, best.slope, 0.6 / height, height);
  return { pixelsPerRow: slope, support: supportOf(fine, slope) };
}

function supportOf(edges: Plane, slope: number): number {
  const whole = columnMeans(edges, slope, 0, edges.height);
  const column = whole.reduce((best, value, x) => (Math.abs(value) > Math.abs(whole[best]) ? x : best), 0);
  const bands = Math.min(8, edges.height);
  const parts = Array.from({ length: bands }, (_, band) => {
    const [top, bottom] = [band, band + 1].map((edge) => Math.floor((edge * edges.height) / bands));
    return columnMeans(edges, slope, top, bottom)[column] / whole[column];
  });
  return parts.filter((part) => part > 0.5).length / bands;
}
