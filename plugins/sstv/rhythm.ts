/** Tells the mode of a picture under way from the rhythm and the shape of its sync. */
import { median } from 'skywave/sdk';
import { type Baseband, powerIn, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';
import { type Mode, SYNC_HZ } from './layout.ts';
import { layoutFit, meanFrequencies } from './profile.ts';
import type { Pulses } from './pulses.ts';
import { findSync, syncEdge, syncOffsetHz } from './sync.ts';

/** Sound cards that are this far off exist, and so do programs that round a mode's timing. */
export const MAX_CLOCK_ERROR = 0.012;
const TOLERANCE = 2 * SAMPLES_PER_MS;
const MIN_SEEN_SHARE = 0.7;
const MAX_MISSED_SAMPLES = 4 * RATE_HZ;

export interface Rhythm {
  mode: Mode;
  /** The end of the earliest sync that belongs to it. */
  anchor: number;
  period: number;
  offsetHz: number;
}

/** Short lines need more pulses: other signals keep time for a second by chance. */
const linesToJudge = (period: number): number => Math.max(7, Math.ceil((2 * RATE_HZ) / period));

/** Follows pulses back from the latest at about `firstPeriod`, and gives their period if most are there. */
function chainPeriod(times: readonly number[], firstPeriod: number): number | undefined {
  const latest = times[times.length - 1];
  const lines = linesToJudge(firstPeriod);
  let period = firstPeriod;
  let missed = 0;
  for (let line = 2, at = times.length - 2; line < lines; line++) {
    const expected = latest - line * period;
    while (at >= 0 && times[at] > expected + TOLERANCE) at--;
    if (at >= 0 && times[at] >= expected - TOLERANCE) period = (latest - times[at]) / line;
    else if (++missed > (1 - MIN_SEEN_SHARE) * lines) return undefined;
  }
  return period;
}

interface Trial extends Rhythm {
  fit: number;
}

/** Whether the sync's tone stands alone below a picture: other modes' tones come at other times too. */
function standsAlone(baseband: Baseband, { mode, period, offsetHz }: Rhythm, anchors: number[]): boolean {
  const syncHz = SYNC_HZ + offsetHz;
  const meanShare = (after: number, ms: number, hz = syncHz): number =>
    anchors.reduce((sum, anchor) => sum + baseband.share(anchor + after, ms, hz), 0) / anchors.length;
  const length = mode.syncMs * SAMPLES_PER_MS;
  const inSync = meanShare(-length, mode.syncMs);
  // The clicks of a keyed signal can be pure tones too, but are far weaker than it.
  const powerBefore = (samples: number): number =>
    median(anchors.map((anchor) => powerIn(baseband.narrow, anchor - samples, anchor)));
  if (powerBefore(length) < powerBefore(period) / 30) return false;
  const lastPicture = (-mode.syncMs - (mode.placed[0].length > 10 ? 12 : 1)) * SAMPLES_PER_MS - length;
  for (let after = lastPicture; after > 2 * SAMPLES_PER_MS - period; after -= length / 2) {
    if (meanShare(after, mode.syncMs) > 0.55 * inSync) return false;
  }
  // A dark upright stripe has the rhythm too, but then the true sync lies below it. A fax's white lies too high.
  const line = meanFrequencies(baseband, anchors, Math.round(-period), Math.round(-length));
  const pieces = Array.from({ length: Math.floor(line.length / 24) }, (_, at) =>
    median(line.subarray(24 * at, 24 * at + 24)),
  );
  const level = median(pieces) - syncHz;
  return Math.min(...pieces) > syncHz - 120 && level > 230 && level < 1180;
}

function tryMode(baseband: Baseband, mode: Mode, { hz, times }: Pulses, roughPeriod: number): Trial | undefined {
  const lines = linesToJudge(roughPeriod);
  const latest = times[times.length - 1] + (mode.syncMs * SAMPLES_PER_MS) / 2;
  const rough = Array.from({ length: lines }, (_, line) => latest - line * roughPeriod);
  const short = { ...mode, syncMs: 4.8 };
  const middles = rough.map((end) => end - ((mode.syncMs - short.syncMs) * SAMPLES_PER_MS) / 2);
  let offsetHz = median(middles.map((end) => syncOffsetHz(baseband, short, end, hz - SYNC_HZ)));
  const reach = 14 * SAMPLES_PER_MS;
  const peaks = rough.map((end) => findSync(baseband, mode, offsetHz, end - reach, end + reach));
  const shift = median(peaks.map(({ time }, line) => time - rough[line]));
  const seen = peaks.filter(
    ({ time, strength }, line) => strength >= 1 && Math.abs(time - rough[line] - shift) < TOLERANCE,
  );
  if (seen.length < MIN_SEEN_SHARE * lines) return undefined;
  offsetHz = median(seen.map(({ time }) => syncOffsetHz(baseband, mode, time, offsetHz)));
  const late = median(seen.map(({ time }) => syncEdge(baseband, mode, time, offsetHz) - time));
  const anchors = seen.map(({ time }) => time + late).filter((time) => time < latest - roughPeriod / 2);
  const rhythm = { mode, anchor: seen[seen.length - 1].time, period: roughPeriod, offsetHz };
  if (!standsAlone(baseband, rhythm, anchors)) return undefined;
  const clockError = Math.abs(roughPeriod / SAMPLES_PER_MS / mode.lineMs - 1);
  const fit = layoutFit(baseband, mode, anchors, roughPeriod, offsetHz);
  return fit > 1.5 * mode.syncMs ? { ...rhythm, fit: fit * (1 - 25 * clockError) } : undefined;
}

/** Goes back through fades to the first line that is still held. */
function fromItsStart(baseband: Baseband, rhythm: Rhythm, notBefore: number): Rhythm {
  const { mode, offsetHz, period } = rhythm;
  let { anchor } = rhythm;
  let last = anchor;
  const earliest = notBefore + (mode.anchorMs - mode.syncMs) * SAMPLES_PER_MS;
  for (let at = anchor - period; at > earliest && anchor - at < MAX_MISSED_SAMPLES + period; at -= period) {
    const { time, strength } = findSync(baseband, mode, offsetHz, at - 3 * TOLERANCE, at + 3 * TOLERANCE);
    if (strength < 1 || Math.abs(time - at) > TOLERANCE) continue;
    // One pulse alone may be noise.
    if (last - time < 1.5 * period) anchor = time;
    at = last = time;
  }
  return { ...rhythm, anchor };
}

/** The mode, of those given, whose sync the latest of these pulses is. */
export function findRhythm(
  baseband: Baseband,
  pulses: Pulses,
  modes: readonly Mode[],
  notBefore: number,
): Rhythm | undefined {
  const { times } = pulses;
  const latest = times[times.length - 1];
  for (let at = times.length - 2; at >= 0 && latest - times[at] < 1.4 * RATE_HZ; at--) {
    const period = chainPeriod(times, latest - times[at]);
    if (period === undefined || latest - (linesToJudge(period) - 1) * period < notBefore) continue;
    const trials = modes
      .filter(
        ({ lineMs, syncHz, syncMs }) =>
          syncMs > 0 && syncHz === SYNC_HZ && Math.abs(period / SAMPLES_PER_MS / lineMs - 1) < MAX_CLOCK_ERROR,
      )
      .flatMap((mode) => tryMode(baseband, mode, pulses, period) ?? []);
    // A rarer mode must fit clearly better than a commoner one.
    const best = trials.find(({ fit }) => trials.every((other) => other.fit < 1.15 * fit));
    if (best) return fromItsStart(baseband, best, notBefore);
  }
  return undefined;
}
