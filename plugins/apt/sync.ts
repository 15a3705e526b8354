/** The two bursts of pulses that begin the halves of a line. */
import { peakOffset, type SyncPeak, scanRow, type Tape } from 'skywave/sdk';
import { SYNCS } from './format.ts';
import { LINE, SAMPLES_PER_WORD, type Subcarrier } from './subcarrier.ts';

const LENGTH = SYNCS[0].length * SAMPLES_PER_WORD;
/** Each burst's pulses, as where they begin and end. */
const PULSES = SYNCS.map((words) =>
  [...words.matchAll(/1+/g)].flatMap(({ index, 0: run }) =>
    [index, index + run.length].map((word) => word * SAMPLES_PER_WORD),
  ),
);
const HIGH_SHARES = SYNCS.map((words) => words.replaceAll('0', '').length / words.length);
/** Noise correlates with both bursts this well about once in a thousand places. */
const MIN_LIKENESS = 0.35;
/** A line needs both bursts in their places to do this well: one alone, or a cycle's slip, does not. */
export const SURE_STRENGTH = 0.75 / MIN_LIKENESS;
/** To start, each burst alone must do this well in the mean of several lines. */
const SURE_LIKENESS = 0.6;
const MAX_FOLDED_LINES = 16;

/** A burst's correlation with the video at each sample where it could begin. */
function likenesses(video: Float32Array, side: number): Float32Array {
  const [sums, squares] = [new Float64Array(video.length + 1), new Float64Array(video.length + 1)];
  for (let n = 0; n < video.length; n++) {
    sums[n + 1] = sums[n] + video[n];
    squares[n + 1] = squares[n] + video[n] * video[n];
  }
  const [pulses, share] = [PULSES[side], HIGH_SHARES[side]];
  const found = new Float32Array(video.length - LENGTH + 1);
  for (let n = 0; n < found.length; n++) {
    const all = sums[n + LENGTH] - sums[n];
    let high = 0;
    for (let at = 0; at < pulses.length; at += 2) high += sums[n + pulses[at + 1]] - sums[n + pulses[at]];
    const variance = Math.max(0, squares[n + LENGTH] - squares[n] - (all * all) / LENGTH);
    found[n] =
      (high - share * all) / Math.sqrt(variance * LENGTH * share * (1 - share) + 1e-12 * squares[n + LENGTH] + 1e-30);
  }
  return found;
}

function bestOf(a: Float32Array, b: Float32Array): { at: number; time: number } {
  const both = (at: number): number => a[at] + b[at];
  let at = 1;
  for (let n = 2; n < a.length - 1; n++) if (both(n) > both(at)) at = n;
  return { at, time: at + peakOffset(both(at - 1), both(at), both(at + 1)) };
}

/** The best place between two samples for a line of this `period` to begin. */
export function findSync(video: Tape, period: number, from: number, to: number): SyncPeak {
  const [first, last] = [Math.floor(from) - 1, Math.ceil(to) + 1 + LENGTH];
  const [a, b] = [0, Math.round(period / 2)].map((after, side) =>
    likenesses(video.read(first + after, last + after), side),
  );
  const { at, time } = bestOf(a, b);
  return { time: first + time, strength: (a[at] + b[at]) / 2 / MIN_LIKENESS };
}

export interface Lock {
  /** Where some line begins. */
  time: number;
  period: number;
}

/** Looks for sync in the mean of the latest lines, which shows it long before any one line does. */
export function acquire(subcarrier: Subcarrier, notBefore: number): Lock | undefined {
  const { video } = subcarrier;
  let lines = 0;
  const startOf = (back: number): number => video.end - back * LINE;
  while (
    lines < MAX_FOLDED_LINES &&
    startOf(lines + 1) >= notBefore &&
    subcarrier.isPresent(startOf(lines + 1), startOf(lines))
  )
    lines++;
  if (lines < 4) return undefined;
  const row = new Float32Array(1.5 * LINE + LENGTH + 2);
  const locks = [LINE, subcarrier.impliedPeriod(startOf(lines), video.end)].map((period) => {
    const mean = new Float32Array(row.length);
    const last = video.end - 1.6 * period;
    for (let line = 0; line < lines - 1; line++) {
      scanRow(video, last - line * period, (row.length * period) / LINE, row);
      for (let n = 0; n < row.length; n++) mean[n] += row[n];
    }
    const [a, b] = [likenesses(mean.subarray(0, -LINE / 2), 0), likenesses(mean.subarray(LINE / 2), 1)];
    const { at, time } = bestOf(a, b);
    const middle = Math.floor(lines / 2);
    return { time: last + (time / LINE - middle) * period, period, likeness: Math.min(a[at], b[at]) };
  });
  return locks.filter(({ likeness }) => likeness > SURE_LIKENESS).sort((a, b) => b.likeness - a.likeness)[0];
}
