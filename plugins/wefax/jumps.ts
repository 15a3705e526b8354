/** Where lost samples have moved the rest of a picture sideways. */
import { asComplex, Fft, type Plane, peakOffset } from 'skywave/sdk';
import { keepDetail, likeness } from './video.ts';

export const JUMP_CELLS = 1024;
/** Samples are lost in mid-line, so the scan is read as one stream and looked at this many times a line. */
const HOPS = 8;
const HOP = JUMP_CELLS / HOPS;
const NEAR_LINES = 3;
const FAR_LINES = 48;
/** A step to the right by more than this share of a line is a loss of the rest of the line. */
const MAX_INSERTED_SHARE = 0.1;
/** Sloping strokes move this far from line to line. */
const MIN_CELLS = 5;
/** Where lines are less alike than this anyway, a match at some shift is chance. */
const MIN_USUAL_LIKENESS = 0.3;
const MIN_LIKENESS = 0.23;
/** By how much the lines must be more alike shifted than in place: at least, and to need no other witness. */
const [MIN_GAIN, SURE_GAIN] = [0.18, 0.45];
const FRAME_LIKENESS = 0.3;

/** The correlation of two lines that wrap, for each shift of `b` to the right. */
function likenessByShift(a: Float32Array, b: Float32Array): Float32Array {
  const fft = new Fft(JUMP_CELLS);
  const [first, second] = [a, b].map((row) => fft.forward(asComplex(row)));
  for (let at = 0; at < first.length; at += 2) {
    const re = second[at] * first[at] + second[at + 1] * first[at + 1];
    second[at + 1] = second[at + 1] * first[at] - second[at] * first[at + 1];
    second[at] = re;
  }
  fft.inverse(second);
  const size = (row: Float32Array): number => Math.sqrt(row.reduce((sum, value) => sum + value * value, 1e-9));
  const scale = JUMP_CELLS * size(a) * size(b);
  return a.map((_, shift) => second[2 * shift] / scale);
}

const apart = (a: number, b: number): number => Math.min(Math.abs(a - b), JUMP_CELLS - Math.abs(a - b));
const at = (values: Float32Array, shift: number): number => values[(shift + JUMP_CELLS) % JUMP_CELLS];
const around = (values: Float32Array, shift: number): number =>
  Math.max(...[-2, -1, 0, 1, 2].map((step) => at(values, shift + step)));

/** By shift: how like the `lines` before a cell of the scan are to those after it. */
function likenessAcross(scan: Float32Array, cell: number, lines: number): Float32Array {
  const sumFrom = (first: number, step: number): Float32Array => {
    const sum = new Float32Array(JUMP_CELLS);
    for (let n = 0, from = first; n < lines && from >= 0 && from + JUMP_CELLS <= scan.length; n++, from += step) {
      for (let x = 0; x < JUMP_CELLS; x++) sum[x] += scan[from + x];
    }
    return sum;
  };
  return likenessByShift(sumFrom(cell - JUMP_CELLS, -JUMP_CELLS), sumFrom(cell, JUMP_CELLS));
}

/** The best shift, and by how much it is better than none; undefined if it does not stand `clearBy` times as high as the rest. */
function peakOf(
  byShift: Float32Array,
  minLikeness: number,
  clearBy: number,
): { shift: number; gain: number } | undefined {
  const peak = Math.max(...byShift);
  const best = byShift.indexOf(peak);
  // Rows of print are alike at many shifts.
  const rival = Math.max(...byShift.filter((_, other) => apart(other, best) > 12));
  if (peak < Math.max(minLikeness, clearBy * rival)) return undefined;
  return {
    shift: best + peakOffset(at(byShift, best - 1), peak, at(byShift, best + 1)),
    gain: peak - around(byShift, 0),
  };
}

/** The shift in cells at which the picture goes on after a break, if it does. `usual` is the likeness nearby. */
function shiftAt(scan: Float32Array, cell: number, usual: number): number | undefined {
  const [one, several, far] = [1, NEAR_LINES, FAR_LINES].map((lines) => likenessAcross(scan, cell, lines));
  const near = one.map((value, shift) => (value + several[shift]) / 2);
  const strokes = peakOf(near, Math.max(MIN_LIKENESS, usual / 3), 1.25);
  if (!strokes) {
    // Where the chart itself changes, only its frame or margin can tell.
    const frame = peakOf(far, SURE_GAIN, 1.5);
    return frame && frame.gain > SURE_GAIN ? frame.shift : undefined;
  }
  const frameStays = around(far, 0) > Math.max(FRAME_LIKENESS, around(far, Math.round(strokes.shift)) + 0.1);
  return strokes.gain > (frameStays ? SURE_GAIN : MIN_GAIN) ? strokes.shift : undefined;
}

/**
 * For each row of a plane `JUMP_CELLS` wide, the share of a line by which it has been moved to the right. Steps of
 * less than `minShare` are left.
 */
export function findJumps({ values, height }: Plane, minShare: number): number[] {
  const scan = keepDetail(values, 16);
  const lineAt = (hop: number): Float32Array => scan.subarray(hop * HOP, hop * HOP + JUMP_CELLS);
  const alike = Array.from({ length: (height - 1) * HOPS + 1 }, (_, hop) =>
    hop < HOPS ? 1 : likeness(lineAt(hop - HOPS), lineAt(hop)),
  );
  const moves: number[] = Array(height).fill(0);
  for (let hop = HOPS; hop < alike.length - HOPS; hop++) {
    if (alike[hop] > Math.min(...alike.slice(hop - HOPS, hop + HOPS + 1))) continue;
    const usual = Math.min(
      ...[Math.max(0, hop - 2 * HOPS), hop + 1].map((from) => Math.max(...alike.slice(from, from + 2 * HOPS))),
    );
    if (usual < MIN_USUAL_LIKENESS || alike[hop] > 0.75 * usual) continue;
    const shift = shiftAt(scan, hop * HOP, usual);
    if (shift === undefined || apart(shift, 0) < Math.max(MIN_CELLS, minShare * JUMP_CELLS)) continue;
    const share = shift / JUMP_CELLS;
    const row = Math.round(hop / HOPS);
    moves.fill(moves[row] + (share > MAX_INSERTED_SHARE ? share - 1 : share), row);
    hop += HOPS;
  }
  return moves;
}
