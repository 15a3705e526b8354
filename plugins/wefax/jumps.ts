/** Where lost samples have moved the rest of a picture sideways. */
import { asComplex, Fft, type Plane, peakOffset, rowOf } from 'skywave/sdk';
import { keepDetail, likeness } from './video.ts';

export const JUMP_CELLS = 1024;
/** A jump is confirmed on this many rows either side. */
const BAND_ROWS = 48;
const MIN_ROWS = 6;
/** A change of path moves lines by up to 3 ms, and back again. */
const MIN_CELLS = 8;
const MIN_LIKENESS = 0.28;

/** The correlation of two rows that wrap, for each shift of `b` to the right. */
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

/** For each row of a plane `JUMP_CELLS` wide, the share of a line by which it has been moved to the right. */
export function findJumps(plane: Plane): number[] {
  const rows = Array.from({ length: plane.height }, (_, y) => keepDetail(rowOf(plane, y), 16));
  const sumOf = (top: number, bottom: number): Float32Array => {
    const sum = new Float32Array(JUMP_CELLS);
    for (const row of rows.slice(top, bottom)) for (let x = 0; x < JUMP_CELLS; x++) sum[x] += row[x];
    return sum;
  };
  // The row in which it happens is partly each, so rows are compared across one.
  const across = rows.map((row, y) => (y < 2 ? 1 : likeness(rows[y - 2], row)));
  const moves: number[] = [];
  for (let y = 0, moved = 0, lastJump = -Infinity; y < rows.length; moves[y++] = moved) {
    if (y < MIN_ROWS || y + MIN_ROWS > rows.length || y - lastJump < 4) continue;
    const usual = Math.min(across[y - 2], across[y + 2]);
    if (across[y] > 0.5 * usual || across[y] > across[y + 1] + 0.1) continue;
    const near = likenessByShift(rows[y - 2], rows[y]);
    const rough = near.indexOf(Math.max(...near));
    const apart = (a: number, b: number): number => Math.min(Math.abs(a - b), JUMP_CELLS - Math.abs(a - b));
    // Rows of print are alike at many shifts.
    const rival = Math.max(...near.filter((_, shift) => apart(shift, rough) > 12));
    if (near[rough] < Math.max(MIN_LIKENESS, 1.5 * rival, 0.75 * usual) || apart(rough, 0) < MIN_CELLS) continue;
    // A frame or a margin that goes on in its place shows that there is no jump.
    const far = likenessByShift(sumOf(Math.max(0, y - 1 - BAND_ROWS), y - 1), sumOf(y, y + BAND_ROWS));
    const at = (values: Float32Array, shift: number): number => values[(shift + JUMP_CELLS) % JUMP_CELLS];
    const farNear = (shift: number): number => Math.max(...[-2, -1, 0, 1, 2].map((step) => at(far, shift + step)));
    if (farNear(rough) + 0.06 < farNear(0)) continue;
    const shift = rough + peakOffset(at(near, rough - 1), near[rough], at(near, rough + 1));
    moved += shift / JUMP_CELLS - Number(rough > JUMP_CELLS / 2);
    lastJump = y;
  }
  return moves;
}
