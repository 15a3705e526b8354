/** From a pass to calibrated lines of 2080 words. */
import {
  denoise,
  fromDb,
  median,
  newPlane,
  type Plane,
  rowOf,
  type Steps,
  scanRow,
  type Tape,
  trendOf,
} from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { LINE_WORDS, SYNC_HIGH, SYNC_LOW } from './format.ts';
import type { HeardLine, Pass } from './pass.ts';
import { LINE } from './subcarrier.ts';
import { columnOf, readTelemetry, type Telemetry } from './telemetry.ts';

/** Above this SNR, noise reduction would remove only detail. */
const CLEAN_SNR = fromDb(27);
/** Whole cycles of sync A, whose mean lies midway between its levels, and the low words that follow them. */
const SYNC_CYCLES = [5, 29];
const SYNC_TAIL = [32, 37];
const NOISE_WORDS = 5;
/** Noise is taken out of this many lines at a time. A whole pass would need 40 MB more. */
const STRIP_LINES = 256;

export type Span = Pick<HeardLine, 'time' | 'period'>;

export function scanLines(tape: Tape, spans: readonly Span[], aperture = 0.5): Plane {
  const plane = newPlane(LINE_WORDS, spans.length);
  for (const [y, { time, period }] of spans.entries()) scanRow(tape, time, period, rowOf(plane, y), aperture);
  return plane;
}

/** Each line's place with hindsight. The clock that followed them lagged, and noise shook it. */
function smoothed(lines: readonly HeardLine[]): Span[] {
  const spans: Span[] = [];
  for (let first = 0, next = 1; next <= lines.length; next++) {
    const jumps = next === lines.length || Math.abs(lines[next].time - lines[next - 1].time - lines[next].period) > 6;
    if (!jumps) continue;
    const run = lines.slice(first, next);
    const period = run.length > 1 ? (run[run.length - 1].time - run[0].time) / (run.length - 1) : run[0].period;
    const even = (at: number): number => run[0].time + at * period;
    const lateness = trendOf(
      run.map(({ seenAt }, at) => seenAt - even(at)),
      0.1,
    );
    spans.push(...run.map((_, at) => ({ time: even(at) + lateness[at], period })));
    first = next;
  }
  return spans;
}

/** Sync's two levels in each row of the plane, as a rough scale where there are no wedges. */
export function syncLevels(plane: Plane): { middles: number[]; lowShare: number } {
  const [middles, lows] = [SYNC_CYCLES, SYNC_TAIL].map((words) => columnOf(plane, 0, words, 0));
  const lowShare = median(lows) / median(middles);
  return { middles, lowShare: lowShare > 0 && lowShare < 0.6 ? lowShare : 0.3 };
}

/** Works in place. `middle` is the level midway between sync's two. */
export function toCounts(row: Float32Array, middle: number, lowShare: number): void {
  const gain = (SYNC_HIGH - SYNC_LOW) / 2 / (middle * (1 - lowShare) || 1);
  for (let x = 0; x < row.length; x++) row[x] = SYNC_LOW + gain * (row[x] - lowShare * middle);
}

/** A click of FM fills a few words, and shows across the subcarrier's phase as much as along it. */
function noiseOf({ subcarrier }: Pass, spans: readonly Span[]): Float32Array {
  const noise = scanLines(subcarrier.noise, spans, 2.5);
  for (let y = 0; y < noise.height; y++) {
    const row = rowOf(noise, y);
    const heard = row.slice();
    const usual = median(heard.filter((_, x) => x % 16 === 0)) + 1e-20;
    for (let x = 0; x < row.length; x++) {
      let sum = 0;
      for (let at = Math.max(0, x - 2); at < Math.min(row.length, x - 2 + NOISE_WORDS); at++) sum += heard[at];
      row[x] = Math.max(usual, sum / NOISE_WORDS - 2 * usual);
    }
  }
  return noise.values;
}

export function* develop(
  pass: Pass,
  count: number,
  settings: Settings,
): Steps<{ counts: Plane; telemetry?: Telemetry }> {
  const { video } = pass.subcarrier;
  const lines = pass.lines.slice(0, count);
  const locked = smoothed(lines);
  let counts = scanLines(video, locked);
  // A receiver's gain may change during a pass, and in a fade noise takes part of the signal's place.
  const { middles, lowShare } = syncLevels(counts);
  const usual = median(middles);
  const sure = middles.map((middle, y) => (Number.isNaN(lines[y].seenAt) ? Number.NaN : middle / usual));
  const gains = trendOf(sure, 0.02, 1);
  const scale = (plane: Plane): void => {
    for (let y = 0; y < count; y++) toCounts(rowOf(plane, y), usual * gains[y], lowShare);
  };
  scale(counts);
  const telemetry = readTelemetry(counts);
  yield;

  const longer = (LINE * settings.slantPpm) / 1e6;
  const spans = locked.map((span, y) => {
    const { time, period } = settings.sync ? span : { time: locked[0].time + y * LINE, period: LINE };
    return { time: time + y * longer - (settings.shiftPixels * period) / LINE_WORDS, period: period + longer };
  });
  if (!settings.sync || longer !== 0 || settings.shiftPixels !== 0) {
    counts = scanLines(video, spans);
    scale(counts);
  }
  const noisy = lines.filter(({ snr }) => snr < CLEAN_SNR).length > 0.05 * count;
  const { values } = counts;
  const strips = settings.denoise && noisy ? Math.ceil(count / STRIP_LINES) : 0;
  for (let strip = 0; strip < strips; strip++) {
    const [top, bottom] = [strip, strip + 1].map((edge) => Math.round((edge * count) / strips));
    const rows = { ...counts, height: bottom - top, values: values.subarray(top * LINE_WORDS, bottom * LINE_WORDS) };
    yield* denoise(rows, noiseOf(pass, spans.slice(top, bottom)));
  }
  for (let at = 0; telemetry && at < values.length; at++) values[at] = telemetry.countOf(values[at]);
  return { counts, telemetry };
}
