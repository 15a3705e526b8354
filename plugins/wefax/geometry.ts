/** Where each line of a picture truly begins, as the picture itself shows. */
import { columnMeans, findSlant, newPlane, type Plane, rowOf, type Steps } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { DEFAULTS, linesPerRow, PULSE_SHARE, RATE_HZ, widthOf } from './format.ts';
import { findJumps, JUMP_CELLS } from './jumps.ts';
import type { Reception } from './reception.ts';
import { evenLines, type Video } from './video.ts';

const MIN_LINES = 16;
const MARGIN_CELLS = 400;
/** A change of path moves lines by up to 3 ms, and back again. */
const MIN_JUMP = 0.0031 * RATE_HZ;

export interface Geometry {
  period: number;
  starts: number[];
}

/** The middle of the margin, as a share of the line: the stripe that changes least, and best if it is a bar. */
function marginOf(plane: Plane): number {
  const { width, height, values } = plane;
  const means = columnMeans(plane, 0, 0, height);
  const spreads = columnMeans(
    { ...plane, values: values.map((value, at) => (value - means[at % width]) ** 2) },
    0,
    0,
    height,
  ).map(Math.sqrt);
  const [usual, usualSpread] = [means, spreads].map((columns) => columns.reduce((sum, value) => sum + value) / width);
  const reach = Math.round((PULSE_SHARE * width) / 2) - 1;
  const scores = means.map((_, middle) => {
    let [spread, contrast] = [0, 0];
    for (let x = middle - reach + width; x <= middle + reach + width; x++) {
      spread += spreads[x % width];
      contrast += means[x % width] - usual;
    }
    return Math.min(Math.abs(contrast) / 4, (reach * usualSpread) / 2) - spread;
  });
  return (scores.indexOf(Math.max(...scores)) + 0.5) / width;
}

/** For each line, the share of it by which lost samples have moved it. In colour, rows are alike and lines are not. */
function jumpsOf(video: Video, starts: number[], period: number, perRow: number): number[] {
  const { values } = video.rows(starts, period, JUMP_CELLS);
  const rows = newPlane(JUMP_CELLS, Math.floor(starts.length / perRow));
  for (let line = 0; line < rows.height * perRow; line++) {
    const row = rowOf(rows, Math.floor(line / perRow));
    for (let x = 0; x < JUMP_CELLS; x++) row[x] += values[line * JUMP_CELLS + x];
  }
  const jumps = findJumps(rows, MIN_JUMP / period);
  return starts.map((_, line) => jumps[Math.min(rows.height - 1, Math.floor(line / perRow))]);
}

export function* measureGeometry({ start, video }: Reception, lines: number, settings: Settings): Steps<Geometry> {
  let { period } = start.continues?.geometry ?? start;
  const known = start.continues?.geometry?.starts.at(-1) ?? start.first;
  const first = known + period * Math.round((start.first - known) / period);
  let starts = evenLines(first, period, lines);
  if (lines < MIN_LINES) return { period, starts };
  // Jumps are measured better once the slant is known, and the slant once they are.
  for (let rounds = settings.straighten ? 2 : 0; rounds > 0; rounds--) {
    const jumps = jumpsOf(video, evenLines(first, period, lines), period, linesPerRow(settings));
    // What was lost leaves room for more lines at the end.
    const last = jumps[lines - 1];
    const count = lines - Math.round(last);
    starts = evenLines(first, period, count).map((at, line) => at + (jumps[line] ?? last) * period);
    yield;
    const width = widthOf(DEFAULTS.ioc);
    const { pixelsPerRow, support } = yield* findSlant(video.rows(starts, period, width), start.doubt * width);
    const longer = support >= (start.by === 'phasing' ? 0.75 : 0.5) ? (pixelsPerRow / width) * period : 0;
    starts = starts.map((at, line) => at + line * longer);
    period += longer;
    if (jumps.every((jump) => jump === 0)) break;
  }
  if (start.by !== 'phasing') {
    const margin = marginOf(video.rows(starts, period, MARGIN_CELLS));
    starts = starts.map((at) => at + (margin - Math.round(margin)) * period);
  }
  return { period, starts };
}
