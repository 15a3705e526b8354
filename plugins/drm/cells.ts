/** What each cell of a frame carries. A frame is a row a symbol and a column a carrier, lowest first. */
import { TAU } from 'skywave/sdk';
import { type Mode, SUPER_FRAME, spacingHz } from './modes.ts';

const modulo = (value: number, by: number): number => ((value % by) + by) % by;

function gainPhase({ gain: { x, y, k0, q, w, z } }: Mode, symbol: number, carrier: number): number | undefined {
  const [n, m] = [symbol % y, Math.floor(symbol / y)];
  const p = (carrier - k0 - x * n) / (x * y);
  return Number.isInteger(p) ? 4 * z[n][m] + p * w[n][m] + p * p * (1 + symbol) * q : undefined;
}

function fixedPhase(mode: Mode, symbol: number, carrier: number): number | undefined {
  const phase = mode.frequencyPilots[carrier];
  if (phase === undefined) return symbol === 0 ? mode.timePilots[carrier] : undefined;
  // Each is an unbroken tone: in mode D two of them make half a turn during the guard.
  return phase + 1024 * modulo((symbol * carrier * mode.guard) / mode.useful, 1);
}

export class CellMap {
  readonly lowest: number;
  readonly width: number;
  readonly count: number;
  /** Each cell's complex value if it is a pilot, and else zero. */
  readonly pilots: Float32Array;
  readonly fac: Int32Array;
  readonly sdc: Int32Array;
  /** In each frame of a super frame. */
  readonly msc: readonly Int32Array[];
  /** The cells of a multiplex frame. */
  readonly muxCells: number;
  /** Every `x`th carrier has gain pilots; this gives the first symbol of each such column. */
  readonly firstPilotSymbols: Int32Array;
  /** The power of all carriers together, that of a data cell being 1. */
  readonly symbolPower: number;

  constructor(
    readonly mode: Mode,
    readonly occupancy: number,
  ) {
    const [lowest, highest] = mode.carriers[occupancy] as [number, number];
    const { x, y, k0 } = mode.gain;
    this.lowest = lowest;
    this.width = highest - lowest + 1;
    this.count = this.width * mode.symbols;
    this.pilots = new Float32Array(2 * this.count);
    const [fac, data]: number[][] = [[], []];
    for (let cell = 0; cell < this.count; cell++) {
      const [symbol, carrier] = [Math.floor(cell / this.width), lowest + (cell % this.width)];
      if (Math.abs(carrier) <= mode.unused) continue;
      const phase = fixedPhase(mode, symbol, carrier) ?? gainPhase(mode, symbol, carrier);
      if (phase === undefined) {
        (mode.fac[symbol].includes(carrier) ? fac : data).push(cell);
        continue;
      }
      const amplitude = carrier <= lowest + x || carrier >= highest - x ? 2 : Math.SQRT2;
      this.pilots[2 * cell] = amplitude * Math.cos((TAU * phase) / 1024);
      this.pilots[2 * cell + 1] = amplitude * Math.sin((TAU * phase) / 1024);
    }
    const later = Int32Array.from(data);
    this.fac = Int32Array.from(fac);
    this.sdc = later.filter((cell) => cell < mode.sdcSymbols * this.width);
    this.msc = [later.subarray(this.sdc.length), later, later];
    this.muxCells = Math.floor((SUPER_FRAME * later.length - this.sdc.length) / SUPER_FRAME);
    this.firstPilotSymbols = new Int32Array((this.width - 1) / x + 1).map((_, at) => modulo((lowest - k0) / x + at, y));
    this.symbolPower = this.pilots.reduce((sum, part) => sum + part * part, fac.length + data.length) / mode.symbols;
  }

  /** From carrier zero. */
  get middleHz(): number {
    return (this.lowest + (this.width - 1) / 2) * spacingHz(this.mode);
  }

  get widthHz(): number {
    return this.width * spacingHz(this.mode);
  }
}

const maps = new Map<string, CellMap>();

export function cellMap(mode: Mode, occupancy: number): CellMap {
  const key = mode.name + occupancy;
  if (!maps.has(key)) maps.set(key, new CellMap(mode, occupancy));
  return maps.get(key) as CellMap;
}

/** Cells with the channel divided out, each with its signal-to-noise ratio as a weight. Zero means unknown. */
export interface Cells {
  values: Float32Array;
  weights: Float32Array;
}

export const emptyCells = (count: number): Cells => ({
  values: new Float32Array(2 * count),
  weights: new Float32Array(count),
});

export function copyCell(from: Cells, cell: number, to: Cells, place: number): void {
  to.values[2 * place] = from.values[2 * cell];
  to.values[2 * place + 1] = from.values[2 * cell + 1];
  to.weights[place] = from.weights[cell];
}

export function pickCells(frame: Cells, places: Int32Array): Cells {
  const picked = emptyCells(places.length);
  for (let at = 0; at < places.length; at++) copyCell(frame, places[at], picked, at);
  return picked;
}
