/** What stands out of a spectrum, at every width. A narrow bump may sit on a wide one, as a sync tone does on a picture. */
import type { Band } from '../../sdk/detection.ts';
import { SNR_BANDWIDTH_HZ, toDb } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import { likeness } from './bands.ts';

export interface Bump extends Band {
  /** The middle of its power, which is where a carrier would be. */
  peakHz: number;
  /** How well its edges are known. */
  resolutionHz: number;
  /** Its power above what lies beside it, in dB of full scale. */
  levelDb: number;
  /** What lies beside it, as power in a bin. */
  floor: number;
  /** In 2500 Hz. */
  snrDb: number;
}

/** Each scale's cells are this many of the last one's, and a bump is looked for in this many cells. */
const STEP = 4;
const WIDEST_CELL_HZ = 8000;
const SIDE_CELLS = 12;
const FLOOR_QUANTILE = 0.3;
/** Where that quantile lies below the mean, in deviations. */
const FLOOR_BIAS = 0.52;
const SURE_DEVIATIONS = 7;
/** No real noise floor is flatter than this. */
const LEAST_RISE = 1.2;
/** A bump ends where it falls to this share of its top. */
const EDGE_SHARE = 0.005;
/** It may have a hole of this many cells, as between the tones of FSK. */
const HOLE_CELLS = 2;
/** No signal has wider holes; nor is one that is wider than this mostly holes. */
const MOST_HOLE_HZ = 1200;
const LEAST_FILL = 0.4;
/** A recording without noise has none of the floor that hides the skirts and spurs of its signals. */
const DEEPEST_FLOOR = 1e-6;
const SAME_BUMP = 0.6;

interface Scale {
  /** The mean power of a bin, in each cell. */
  cells: Float32Array;
  bins: number;
}

function coarser({ cells, bins }: Scale): Scale {
  const next = new Float32Array(Math.floor(cells.length / STEP));
  for (let at = 0; at < STEP * next.length; at++) next[at >> 2] += cells[at] / STEP;
  return { cells: next, bins: STEP * bins };
}

/** The deviation of noise, as a share of its mean. Neighbouring bins are not independent. */
const deviationOf = (bins: number, frames: number): number => 1 / Math.sqrt(frames * (0.6 + bins / 2.6));

function least(cells: Float32Array, from: number, to: number): number {
  let value = Infinity;
  for (let at = Math.max(0, from); at < Math.min(cells.length, to); at++) value = Math.min(value, cells[at]);
  return value === Infinity ? 0 : value;
}

/** The louder of the two sides, so that the edge of a pass band is not taken for a signal. */
function floorAround(cells: Float32Array, first: number): number {
  const sides = [
    cells.slice(Math.max(0, first - SIDE_CELLS), first),
    cells.slice(first + STEP, first + STEP + SIDE_CELLS),
  ];
  // A side that the source's edge cuts short may be all signal.
  const long = sides.filter(({ length }) => length >= SIDE_CELLS / 2);
  const lows = (long.length > 0 ? long : sides).map(
    (side) => side.sort()[Math.floor(FLOOR_QUANTILE * side.length)] ?? 0,
  );
  return Math.max(...lows);
}

/** The first cells of the boxes that hold more than any box that they overlap. */
function* summits(cells: Float32Array): Generator<[first: number, mean: number]> {
  const boxes = new Float32Array(Math.max(0, cells.length - STEP + 1));
  for (let at = 0; at < boxes.length; at++)
    boxes[at] = (cells[at] + cells[at + 1] + cells[at + 2] + cells[at + 3]) / STEP;
  for (let at = 0; at < boxes.length; at++) {
    let step = 1;
    while (step < STEP && !(boxes[at - step] >= boxes[at]) && !(boxes[at + step] > boxes[at])) step++;
    if (step === STEP) yield [at, boxes[at]];
  }
}

/** The cells that belong to the bump whose box begins at `first`. */
function extentOf(
  cells: Float32Array,
  first: number,
  floor: number,
  noise: number,
  hole: number,
): [from: number, to: number] {
  let top = first;
  for (let at = first; at < first + STEP; at++) if (cells[at] > cells[top]) top = at;
  const edge = floor + Math.max(EDGE_SHARE * (cells[top] - floor), Math.min(noise, (cells[top] - floor) / 2));
  const reach = (direction: number): number => {
    let last = top;
    for (let at = top; Math.abs(at - last) <= hole + 1 && Math.abs(at - top) <= SIDE_CELLS; at += direction) {
      // A far stronger neighbour has a bump of its own.
      if (cells[at] > STEP * STEP * cells[top]) break;
      if (cells[at] > edge) last = at;
    }
    return last;
  };
  return [reach(-1), reach(1) + 1];
}

/** Draws the edges in, at a finer scale, past cells that hold next to nothing of the bump. */
function trimmed(cells: Float32Array, from: number, to: number, floor: number, noise: number): [number, number] {
  let excess = 0;
  for (let at = from; at < to; at++) excess += Math.max(0, cells[at] - floor);
  const edge = floor + Math.min(noise, excess / (to - from));
  const inward = (start: number, direction: number): number => {
    let [at, cut] = [start, 0];
    for (; at + direction >= from && at + direction < to; at += direction) {
      if (cells[at] > edge) cut += cells[at] - floor;
      if (cut > EDGE_SHARE * excess) break;
    }
    return at;
  };
  return [inward(from, 1), inward(to - 1, -1) + 1];
}

function measure({ startHz, binHz }: Spectrum, { cells, bins }: Scale, [from, to]: number[], floor: number): Bump {
  let [excess, weight, moment] = [0, 0, 0];
  for (let at = from; at < to; at++) {
    const above = Math.max(0, cells[at] - floor);
    excess += bins * above;
    weight += above;
    moment += above * (at + 0.5);
  }
  const hzOf = (cell: number): number => startHz + (cell * bins - 0.5) * binHz;
  return {
    lowHz: hzOf(from),
    highHz: hzOf(to),
    peakHz: hzOf(moment / weight),
    resolutionHz: bins * binHz,
    levelDb: toDb(excess),
    floor,
    snrDb: toDb(excess / ((floor * SNR_BANDWIDTH_HZ) / binHz)),
  };
}

/** Adds those of `more` that are not among `bumps` already. */
export function addNew<Kind extends Bump>(bumps: Kind[], more: Iterable<Kind>): Kind[] {
  for (const bump of more) if (!bumps.some((other) => likeness(other, bump) > SAME_BUMP)) bumps.push(bump);
  return bumps;
}

/** `spectrum` is the mean of this many frames. Bumps that would fit in a box of less than `leastBoxHz` are passed over. */
export function findBumps(spectrum: Spectrum, frames: number, leastBoxHz = 0): Bump[] {
  const { power, binHz } = spectrum;
  let deepest = 1e-20;
  for (let at = 0; at < power.length; at++) deepest = Math.max(deepest, DEEPEST_FLOOR * power[at]);
  const bumps: Bump[] = [];
  let finer: Scale = { cells: power, bins: 1 };
  for (let scale = finer; scale.cells.length > 2 * STEP && scale.bins * binHz < 1.5 * WIDEST_CELL_HZ; ) {
    const { cells, bins } = scale;
    const rise = Math.max(LEAST_RISE, Math.exp(SURE_DEVIATIONS * deviationOf(STEP * bins, frames)));
    const noiseIn = (size: number, floor: number): number =>
      floor * Math.max((LEAST_RISE - 1) / 2, 3 * deviationOf(size, frames));
    const hole = Math.min(HOLE_CELLS, Math.floor(MOST_HOLE_HZ / (bins * binHz)));
    const found: Bump[] = [];
    for (const [first, mean] of STEP * bins * binHz < leastBoxHz ? [] : summits(cells)) {
      if (!(mean > rise * least(cells, first - SIDE_CELLS, first + STEP + SIDE_CELLS))) continue;
      const floor = Math.max(deepest, floorAround(cells, first) / (1 - FLOOR_BIAS * deviationOf(bins, frames)));
      if (!(mean > rise * floor)) continue;
      const [from, to] = extentOf(cells, first, floor, noiseIn(bins, floor), hole);
      const ratio = bins / finer.bins;
      const edges = trimmed(finer.cells, ratio * from, ratio * to, floor, noiseIn(finer.bins, floor));
      // What is as narrow as a cell is the business of a finer scale.
      if (ratio > 1 && edges[1] - edges[0] <= 1.5 * ratio) continue;
      const inside = finer.cells.subarray(...edges);
      const filled = inside.filter((power) => power > floor + noiseIn(finer.bins, floor) / 2).length;
      const isSolid = filled >= LEAST_FILL * inside.length || inside.length * finer.bins * binHz < MOST_HOLE_HZ;
      if (inside.length > 0 && isSolid) found.push(measure(spectrum, finer, edges, floor));
    }
    addNew(
      bumps,
      found.sort((a, b) => b.levelDb - a.levelDb),
    );
    finer = scale;
    scale = coarser(scale);
  }
  return bumps;
}
