/** The channel as the gain pilots show it. */
import type { CellMap } from '../cells.ts';

/** A row a symbol and a column a pilot carrier: received over sent where there is a gain pilot, else zero. */
export function soundings(map: CellMap, cells: Float32Array): Float32Array {
  const { pilots, width, firstPilotSymbols, mode } = map;
  const columns = firstPilotSymbols.length;
  const sounded = new Float32Array(2 * columns * mode.symbols);
  for (let column = 0; column < columns; column++) {
    for (let symbol = firstPilotSymbols[column]; symbol < mode.symbols; symbol += mode.gain.y) {
      const at = 2 * (symbol * width + column * mode.gain.x);
      const power = pilots[at] ** 2 + pilots[at + 1] ** 2 || 1;
      const to = 2 * (symbol * columns + column);
      sounded[to] = (cells[at] * pilots[at] + cells[at + 1] * pilots[at + 1]) / power;
      sounded[to + 1] = (cells[at + 1] * pilots[at] - cells[at] * pilots[at + 1]) / power;
    }
  }
  return sounded;
}

/** A sum of each sounding times the conjugate of an earlier one, and of their powers. */
export class Correlation {
  re = 0;
  im = 0;
  power = 0;

  /** Adds one column's pairs that are `lag` symbols apart. */
  add(sounded: Float32Array, map: CellMap, column: number, lag: number, weight = 1): this {
    const row = 2 * map.firstPilotSymbols.length;
    const stride = row * map.mode.gain.y;
    for (let at = row * (map.firstPilotSymbols[column] + lag) + 2 * column; at < sounded.length; at += stride) {
      const before = at - lag * row;
      this.re += weight * (sounded[at] * sounded[before] + sounded[at + 1] * sounded[before + 1]);
      this.im += weight * (sounded[at + 1] * sounded[before] - sounded[at] * sounded[before + 1]);
      const both = sounded[at] ** 2 + sounded[at + 1] ** 2 + sounded[before] ** 2 + sounded[before + 1] ** 2;
      this.power += (weight * both) / 2;
    }
    return this;
  }

  /** From 0 for noise to 1 for a steady channel. */
  get coherence(): number {
    return Math.hypot(this.re, this.im) / this.power || 0;
  }

  get turns(): number {
    return Math.atan2(this.im, this.re) / (2 * Math.PI);
  }
}

/** The correlation of successive pilots in the columns from `first` to before `end`. No column counts for much more than is usual. */
export function correlate(
  sounded: Float32Array,
  map: CellMap,
  first = 0,
  end = map.firstPilotSymbols.length,
): Correlation {
  const columns = Array.from({ length: end - first }, (_, at) =>
    new Correlation().add(sounded, map, first + at, map.mode.gain.y),
  );
  const most = 2 * Float32Array.from(columns, ({ power }) => power).sort()[Math.floor(0.75 * columns.length)];
  const sum = new Correlation();
  for (const { re, im, power } of columns) {
    const weight = power > most ? most / power : 1;
    sum.re += weight * re;
    sum.im += weight * im;
    sum.power += weight * power;
  }
  return sum;
}
