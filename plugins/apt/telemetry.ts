/** The wedges beside each channel: a grey scale, the radiometer's own temperature, and which channel it is. */
import { median, type Plane, rowOf } from 'skywave/sdk';
import { FRAME_LINES, GREY_WEDGES, SENSORS, type Sensor, SIDE_WORDS, SPACE, TELEMETRY, WEDGE_LINES } from './format.ts';

/** The ends of each part are blurred by its neighbours. */
const INSET = 6;
/** A frame whose grey wedges stray further than this from a straight scale, in levels, is noise. */
const MAX_ERROR = 14;

export interface Side {
  sensor: Sensor | undefined;
  /** In counts; NaN if the picture does not reach them. */
  thermometers: number;
  backScan: number;
  space: number;
}

export interface Telemetry {
  /** The satellite's count for a level of the plane. */
  countOf(level: number): number;
  sides: Side[];
}

/** The mean of a part of one side, in each row. */
export const columnOf = (plane: Plane, side: number, [from, to]: readonly number[], inset = INSET): number[] =>
  Array.from({ length: plane.height }, (_, y) => {
    const words = rowOf(plane, y).subarray(side * SIDE_WORDS + from + inset, side * SIDE_WORDS + to - inset);
    return words.reduce((sum, word) => sum + word) / words.length;
  });

/** How far the rows from `top` are from the nine grey wedges, at the best gain and offset. */
function greyError(column: number[], top: number): number {
  const count = GREY_WEDGES.length * WEDGE_LINES;
  let [x, y, xx, xy, yy] = [0, 0, 0, 0, 0];
  for (let row = 0; row < count; row++) {
    const [heard, sent] = [column[top + row], GREY_WEDGES[Math.floor(row / WEDGE_LINES)]];
    x += heard / count;
    y += sent / count;
    xx += (heard * heard) / count;
    xy += (heard * sent) / count;
    yy += (sent * sent) / count;
  }
  const covariance = xy - x * y;
  return covariance > 0 ? Math.sqrt(Math.max(0, yy - y * y - covariance ** 2 / (xx - x * x))) : Infinity;
}

/** Straight lines through the wedges, which also undo a receiver that flattens the whites. */
function scaleThrough(heard: number[]): (level: number) => number {
  const points = GREY_WEDGES.map((count, at) => [heard[at], count]).sort((a, b) => a[1] - b[1]);
  const rising = points.every(
    ([level], at) => at === 0 || level - points[at - 1][0] > (points[8][0] - points[0][0]) / 32,
  );
  const used = rising ? points : [points[0], points[8]];
  return (level) => {
    let next = 1;
    while (next < used.length - 1 && used[next][0] < level) next++;
    const [low, high] = [used[next - 1], used[next]];
    return low[1] + ((level - low[0]) * (high[1] - low[1])) / (high[0] - low[0]);
  };
}

/** The median of all frames, row by row, repeated so that a whole frame lies within it. */
const folded = (column: number[]): number[] =>
  Array.from({ length: 2 * FRAME_LINES }, (_, row) =>
    median(column.filter((_, y) => y % FRAME_LINES === row % FRAME_LINES)),
  );

/** From the cleanest frame, or if fades or the picture's ends spoil each, from all together. */
export function readTelemetry(plane: Plane): Telemetry | undefined {
  const [columns, spaces] = [TELEMETRY, SPACE].map((part) => [0, 1].map((side) => columnOf(plane, side, part)));
  const cleanest = readFrame(columns, spaces);
  return cleanest || plane.height < FRAME_LINES ? cleanest : readFrame(columns.map(folded), spaces.map(folded));
}

function readFrame(columns: number[][], spaces: number[][]): Telemetry | undefined {
  const both = columns[0].map((level, y) => (level + columns[1][y]) / 2);
  const errors = both.slice(GREY_WEDGES.length * WEDGE_LINES - 1).map((_, top) => greyError(both, top));
  const top = errors.indexOf(Math.min(...errors));
  if (!(errors[top] < MAX_ERROR)) return undefined;

  /** Wedges count from 1. One that the picture's end cuts off is taken from the frame before. */
  const wedge = (column: number[], number: number): number => {
    const first = top + (number - 1) * WEDGE_LINES;
    const rows = [first, first - FRAME_LINES]
      .map((row) => column.slice(Math.max(0, row + 1), Math.max(0, row + WEDGE_LINES - 1)))
      .find(({ length }) => length >= 3);
    return rows ? median(rows) : Number.NaN;
  };
  const countOf = scaleThrough(GREY_WEDGES.map((_, at) => wedge(both, at + 1)));
  const thermometers = [10, 11, 12, 13].reduce((sum, number) => sum + countOf(wedge(both, number)) / 4, 0);
  const sides = columns.map((column, side) => ({
    sensor: SENSORS.find((_, at) => Math.abs(countOf(wedge(column, 16)) - GREY_WEDGES[at]) < 14),
    thermometers,
    backScan: countOf(wedge(column, 15)),
    space: countOf(median(spaces[side].slice(top, top + FRAME_LINES))),
  }));
  return { countOf, sides };
}
