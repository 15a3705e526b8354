/** The mean of many lines, in which only what they all share is left: it tells layouts of one rhythm apart. */
import { clamp, median, TAU } from 'skywave/sdk';
import { type Baseband, CENTER_HZ, RATE_HZ, SAMPLES_PER_MS, toneIn } from './baseband.ts';
import { isTone, type Mode } from './layout.ts';

const AGREEING_HZ = 150;
/** A picture may be black where a porch would be, but never goes as low as a sync. */
const SYNC_WEIGHT = 4;

/** The mean frequency at each sample from `from` to `to` after the anchors. */
export function meanFrequencies(
  { narrow }: Baseband,
  anchors: readonly number[],
  from: number,
  to: number,
): Float32Array {
  const sums = new Float64Array(2 * (to - from));
  for (const anchor of anchors) {
    const signal = narrow.read(Math.round(anchor) + from, Math.round(anchor) + to + 1);
    for (let at = 0; at < sums.length; at += 2) {
      sums[at] += signal[at + 2] * signal[at] + signal[at + 3] * signal[at + 1];
      sums[at + 1] += signal[at + 3] * signal[at] - signal[at + 2] * signal[at + 1];
    }
  }
  return new Float32Array(to - from).map(
    (_, n) => CENTER_HZ + (Math.atan2(sums[2 * n + 1], sums[2 * n]) * RATE_HZ) / TAU,
  );
}

/** How many milliseconds of a line the mode's fixed tones explain, less those that they contradict. */
export function layoutFit(
  baseband: Baseband,
  mode: Mode,
  anchors: readonly number[],
  period: number,
  offsetHz: number,
): number {
  const perMs = period / mode.lineMs;
  let fit = 0;
  for (const [at, segment] of mode.placed[0].entries()) {
    const inEveryLine = isTone(segment) && mode.cycle.every((line) => isTone(line[at]) && line[at].hz === segment.hz);
    if (!inEveryLine) continue;
    const [from, to] = [segment.atMs, segment.atMs + segment.ms].map((ms) => Math.round(ms * perMs));
    const heard = meanFrequencies(baseband, anchors, from, to);
    const isSync = segment.hz === mode.syncHz;
    // Noise draws every mean towards the middle of the band, so a sync is measured against its own level.
    const drawnHz = isSync ? clamp(median(heard.subarray(-4 * SAMPLES_PER_MS)) - segment.hz - offsetHz, 0, 200) : 0;
    const expectedHz = segment.hz + offsetHz + drawnHz;
    for (const hz of heard)
      fit += (isSync ? SYNC_WEIGHT : 1) * clamp(1.5 - Math.abs(hz - expectedHz) / (AGREEING_HZ / 1.5), -1, 1);
  }
  return fit / SAMPLES_PER_MS;
}

/** Above 0 if the line at `anchor` has the separator of a cycle's first line, below if that of its second. */
export function cycleVote({ narrow }: Baseband, mode: Mode, anchor: number, perMs: number, offsetHz: number): number {
  if (mode.placed.length !== 2) return 0;
  const [first, second] = mode.placed;
  return first.reduce((vote, segment, at) => {
    const other = second[at];
    if (!isTone(segment) || !isTone(other) || other.hz === segment.hz) return vote;
    const from = anchor + segment.atMs * perMs;
    const share = (hz: number): number => toneIn(narrow, from, from + segment.ms * perMs, hz + offsetHz).share;
    return vote + share(segment.hz) - share(other.hz);
  }, 0);
}
