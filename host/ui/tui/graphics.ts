/** Pictures and plots in characters. */
import { clamp } from '../../../sdk/dsp/math.ts';
import type { Picture } from '../../../sdk/events.ts';
import { inkOf, type Row, type Span } from './cells.ts';

const times = <Item>(length: number, make: (at: number) => Item): Item[] => Array.from({ length }, (_, at) => make(at));

/** Two pixels a cell, one above the other. */
export function halfBlocks(columns: number, rows: number, inkAt: (x: number, y: number) => number): Row[] {
  return times(rows, (row) => times(columns, (x): Span => ['▀', inkAt(x, 2 * row), inkAt(x, 2 * row + 1)]));
}

const MAX_SAMPLES_A_SIDE = 4;

export function pictureRows({ width, height, channels, pixels }: Picture, columns: number, rows: number): Row[] {
  const scale = Math.max(width / columns, height / (2 * rows));
  const samples = Math.min(MAX_SAMPLES_A_SIDE, Math.ceil(scale));
  const mean = (x: number, y: number, part: number): number => {
    let sum = 0;
    for (let n = 0; n < samples ** 2; n++) {
      const column = Math.min(width - 1, Math.floor((x + (n % samples) / samples) * scale));
      const row = Math.min(height - 1, Math.floor((y + Math.floor(n / samples) / samples) * scale));
      sum += pixels[(row * width + column) * channels + (part % channels)];
    }
    return sum / samples ** 2;
  };
  const [shownColumns, shownRows] = [width / scale, height / scale / 2].map((side) => Math.max(1, Math.round(side)));
  return halfBlocks(shownColumns, shownRows, (x, y) => inkOf([0, 1, 2].map((part) => mean(x, y, part))));
}

/** A column for each share, from 0 to 1, in eighths of a cell. */
export function bars(
  shares: readonly number[],
  rows: number,
  inkAt: (x: number) => number,
  groundAt?: (x: number) => number | undefined,
): Row[] {
  return times(rows, (row) =>
    shares.map((share, x): Span => {
      const eighths = clamp(Math.round(8 * (share * rows - (rows - 1 - row))) || 0, 0, 8);
      return [' ▁▂▃▄▅▆▇█'[eighths], inkAt(x), groundAt?.(x)];
    }),
  );
}

/** The bits of Braille's dots, down the left column and then down the right. */
const DOT_BITS = [1, 2, 4, 64, 8, 16, 32, 128];

/** Points within ±1, y upwards, at eight dots a cell. */
export function dots(points: Iterable<readonly number[]>, columns: number, rows: number, ink: number): Row[] {
  const cells = times(rows, () => new Uint8Array(columns));
  for (const [x, y] of points) {
    const across = Math.round(((1 + x) / 2) * (2 * columns - 1));
    const down = Math.round(((1 - y) / 2) * (4 * rows - 1));
    if (Math.abs(x) <= 1 && Math.abs(y) <= 1) cells[down >> 2][across >> 1] |= DOT_BITS[4 * (across & 1) + (down & 3)];
  }
  return cells.map((row) => [
    [Array.from(row, (bits) => (bits ? String.fromCharCode(0x2800 + bits) : ' ')).join(''), ink],
  ]);
}
