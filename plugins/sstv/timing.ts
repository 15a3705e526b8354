/** With the whole picture heard: the best account of its layout, and of each line's time and tuning. */
import { median, trendOf } from 'skywave/sdk';
import { SAMPLES_PER_MS } from './baseband.ts';
import { GREY_HZ, type Mode, SYNC_HZ } from './layout.ts';
import { LAYOUTS } from './modes.ts';
import { cycleVote, layoutFit } from './profile.ts';
import type { Reception } from './reception.ts';
import { MAX_CLOCK_ERROR } from './rhythm.ts';
import { scanLength } from './seams.ts';
import { syncEdge, syncOffsetHz } from './sync.ts';

/** A smaller error in the tones' scale comes from measuring, and a larger one from a dial that was turned. */
const SCALE_ERROR_HZ = { min: 10, max: 30 };

export interface LineTiming {
  anchor: number;
  offsetHz: number;
  /** The line's number in the picture as sent, if that started at line 0. */
  line: number;
}

export interface Timing {
  mode: Mode;
  period: number;
  lines: LineTiming[];
  /** How much further the picture's tones lie from the sync than they should, as a ratio. Default: 1. */
  toneScale?: number;
}

function withoutSync({ mode, clock, video, offsetHz }: Reception, count: number): Timing {
  const scans = mode.cycle[0].length;
  const period = scans * scanLength(video.frequency, clock.timeOf(0), clock.period / scans, count * scans);
  const lines = Array.from({ length: count }, (_, line) => ({
    anchor: clock.timeOf(0) + line * period,
    offsetHz,
    line,
  }));
  return { mode, period, lines };
}

/** Of the layouts that go by the mode's name, the one that the lines show. */
function likeliestLayout({ mode, clock, baseband, offsetHz }: Reception): Mode {
  const clockError = ({ lineMs }: Mode): number => Math.abs(clock.period / SAMPLES_PER_MS / lineMs - 1);
  const layouts = LAYOUTS.filter((other) => other.name === mode.name && clockError(other) < 2 * MAX_CLOCK_ERROR);
  const { sightings } = clock;
  if (layouts.length < 2 || sightings.length === 0) return mode;
  const fits = layouts.map((layout) => {
    const times = sightings.map(({ line }) => clock.timeOf(line));
    const late = median(times.map((time) => syncEdge(baseband, layout, time, offsetHz) - time));
    const anchors = times.map((time) => time + late);
    return layoutFit(baseband, layout, anchors, clock.period, offsetHz) * (1 - 25 * clockError(layout));
  });
  return layouts[fits.indexOf(Math.max(...fits))];
}

/** Numbers the lines so that each has its own colour difference, where a separator tells which it carries. */
function renumber(reception: Reception, { mode, period, lines }: Timing): void {
  const votes = lines.map(
    ({ anchor, offsetHz }, at) =>
      (at & 1 ? -1 : 1) * cycleVote(reception.baseband, mode, anchor, period / mode.lineMs, offsetHz),
  );
  let skipped = 0;
  for (const [at, timing] of lines.entries()) {
    const sum = (from: number, to: number): number => votes.slice(Math.max(0, from), to).reduce((a, b) => a + b, 0);
    const sign = skipped & 1 ? -1 : 1;
    const minVote = at === 0 && reception.start.by !== 'header' ? 0 : 1.5;
    if (sign * sum(at, at + 10) < -minVote && (at === 0 || sign * votes[at] < 0)) skipped++;
    timing.line = at + skipped;
  }
}

/**
 * Some encoders send the header true, and the picture on a scale whose sync is low. Tuned by that sync, grey would
 * come out pink. The header's leader is grey, so where the two disagree, grey is taken to lie midway.
 */
function toneScaleOf({ start, clock }: Reception, mode: Mode, syncOffsetHz: number): number {
  // A start that has a period was found by its rhythm, whatever told of its top.
  if (start.by !== 'header' || start.period !== undefined || mode.syncHz !== SYNC_HZ) return 1;
  const greyHz = ((GREY_HZ - SYNC_HZ) * mode.lineMs * SAMPLES_PER_MS) / clock.period;
  const excessHz = GREY_HZ + start.offsetHz - (SYNC_HZ + syncOffsetHz) - greyHz;
  return Math.abs(excessHz) > SCALE_ERROR_HZ.min && Math.abs(excessHz) < SCALE_ERROR_HZ.max
    ? 1 + excessHz / 2 / greyHz
    : 1;
}

export function timeLines(reception: Reception, count: number): Timing {
  if (reception.mode.syncMs === 0) return withoutSync(reception, count);
  const { clock, baseband } = reception;
  const mode = likeliestLayout(reception);
  const sighted = new Set(clock.sightings.map(({ line }) => line));
  const measured = (measure: (line: number) => number): number[] =>
    Array.from({ length: count }, (_, line) => (sighted.has(line) ? measure(line) : Number.NaN));
  const offsetsHz = trendOf(
    measured((line) => syncOffsetHz(baseband, mode, clock.timeOf(line), reception.lines[line].offsetHz)),
    1,
    reception.offsetHz,
  );
  const lateness = trendOf(
    measured((line) => syncEdge(baseband, mode, clock.timeOf(line), offsetsHz[line]) - clock.timeOf(line)),
    // Without a porch, what the picture begins with moves the edge a little.
    mode.porch ? 0.3 : 1,
  );
  const lines = Array.from(lateness, (late, line) => ({
    anchor: clock.timeOf(line) + late,
    offsetHz: offsetsHz[line],
    line,
  }));
  const timing = { mode, period: clock.period, lines, toneScale: toneScaleOf(reception, mode, offsetsHz[0]) };
  renumber(reception, timing);
  return timing;
}
