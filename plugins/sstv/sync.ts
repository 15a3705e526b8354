/** One line's sync pulse: where it is, and what it says of the tuning and the noise. */
import { envelopeSnr, type SyncPeak, TAU } from 'skywave/sdk';
import {
  type Baseband,
  CENTER_HZ,
  NARROW_HZ,
  RATE_HZ,
  SAMPLES_PER_MS,
  toneErrorHz,
  toneIn,
  turnBetween,
} from './baseband.ts';
import { isTone, type Mode } from './layout.ts';

/** The ends of a pulse are blurred by the filters on its way. */
const GUARD = 0.6 * SAMPLES_PER_MS;

let sums = new Float64Array(0);

/** The best place between two samples for a sync to end: where its tone has the most of the power. */
export function findSync(baseband: Baseband, mode: Mode, offsetHz: number, from: number, to: number): SyncPeak {
  const length = Math.round(mode.syncMs * SAMPLES_PER_MS);
  // Martin HQ has two pulses to a line.
  const pulseStarts = mode.placed[0]
    .filter((segment) => isTone(segment) && segment.hz === mode.syncHz)
    .map(({ atMs }) => Math.round(atMs * SAMPLES_PER_MS));
  const first = Math.round(from) + pulseStarts[0];
  const signal = baseband.narrow.read(first, Math.round(to) + 2);
  if (sums.length < 1.5 * signal.length + 3) sums = new Float64Array(2 * signal.length + 3);
  const turn = (-TAU * (mode.syncHz + offsetHz - CENTER_HZ)) / RATE_HZ;
  const stepRe = Math.cos(turn);
  const stepIm = Math.sin(turn);
  for (let at = 0, into = 3, cos = 1, sin = 0; at < signal.length; at += 2, into += 3) {
    sums[into] = sums[into - 3] + signal[at] * cos - signal[at + 1] * sin;
    sums[into + 1] = sums[into - 2] + signal[at] * sin + signal[at + 1] * cos;
    sums[into + 2] = sums[into - 1] + signal[at] * signal[at] + signal[at + 1] * signal[at + 1];
    const next = cos * stepRe - sin * stepIm;
    sin = cos * stepIm + sin * stepRe;
    cos = next;
  }
  let [time, most] = [from, 0];
  for (let end = Math.round(from); end <= Math.round(to); end++) {
    let share = 0;
    for (let pulse = 0; pulse < pulseStarts.length; pulse++) {
      const a = 3 * (end + pulseStarts[pulse] - first);
      const b = a + 3 * length;
      share += ((sums[b] - sums[a]) ** 2 + (sums[b + 1] - sums[a + 1]) ** 2) / (sums[b + 2] - sums[a + 2] + 1e-12);
    }
    if (share > most) [time, most] = [end, share];
  }
  const noiseShare = 1000 / (mode.syncMs * NARROW_HZ);
  return { time, strength: most / length / pulseStarts.length / (0.1 + 2.6 * noiseShare) };
}

/** The mistuning that the sync ending at `end` shows, if it is near `offsetHz`. */
export const syncOffsetHz = ({ narrow }: Baseband, mode: Mode, end: number, offsetHz: number): number =>
  offsetHz + toneErrorHz(narrow, end - mode.syncMs * SAMPLES_PER_MS + GUARD, end - GUARD, mode.syncHz + offsetHz);

/** Signal over the noise in all of the wide signal, during a sync, where no detail can be taken for noise. */
export const syncSnr = ({ wide }: Baseband, mode: Mode, end: number): number =>
  envelopeSnr(wide.read(Math.round(end - mode.syncMs * SAMPLES_PER_MS + 2 * GUARD), Math.round(end - GUARD)), Infinity);

/**
 * The end of a sync to a fraction of a sample, given it to about a millisecond. From that edge on, the signal gains
 * on the sync's phase at a known rate, so its lead tells how long ago the edge was, whatever the picture holds.
 */
export function syncEdge({ wide }: Baseband, mode: Mode, near: number, offsetHz: number): number {
  const { porch } = mode;
  const syncHz = mode.syncHz + offsetHz;
  let edge = near;
  for (let round = 0; round < 3; round++) {
    const sync = toneIn(wide, edge - 3.2 * SAMPLES_PER_MS, edge - 0.4 * SAMPLES_PER_MS, syncHz, edge);
    const length = Math.min(porch?.ms ?? 0.6, 2) * SAMPLES_PER_MS;
    const [from, to] = [edge + 0.25 * length + 0.5, edge + 0.75 * length + 0.5];
    // With no porch, the rate is that of the first pixels.
    const afterHz = porch ? porch.hz + offsetHz : 1900 + toneErrorHz(wide, edge + 1.5, edge + 5.6, 1900);
    const stepHz = Math.max(afterHz - syncHz, (mode.blackHz - mode.syncHz) / 2);
    const lead = turnBetween(sync, toneIn(wide, from, to, syncHz + stepHz, edge));
    edge -= (lead * RATE_HZ) / TAU / stepHz;
  }
  return edge;
}
