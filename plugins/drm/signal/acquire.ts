/** Finds a signal in a second or two of samples: its frequency by three tones, its mode by the guard, its frames by the pilots. */
import { type Iq, joinBlocks, PowerSpectrum, peakOffset, quantile } from 'skywave/sdk';
import { cellMap } from '../cells.ts';
import { BASE_RATE_HZ, MODES, type Mode, narrowest, PILOT_TONES_HZ, symbolSeconds } from '../modes.ts';
import { BandFilter, Ofdm, RATE_HZ, type SignalPlace } from './ofdm.ts';
import { correlate, soundings } from './pilots.ts';

/** The tones lie a whole number of these apart. */
const BIN_HZ = 3.90625;
const FLOOR_BINS = 48;
/** One tone, however strong, cannot make a candidate, and two can: fading may have taken the third. */
const MAX_CONTRAST = 10;
const MIN_SCORE = 3.3;
/** The ratio of the two strongest tones. A greater one is some other signal's line with a chance peak beside it. */
const MAX_IMBALANCE = 100;
const MAX_CANDIDATES = 4;
/** Every bandwidth has the carriers from zero to here. */
const COMMON_HZ = 4400;
/** The least lead of the best mode's guard over the next best's. */
const MIN_LEAD = 1.5;
const MIN_COHERENCE = 0.3;

type Tones = Pick<SignalPlace, 'inverted' | 'offsetHz'>;

/** The likeliest first. */
function findTones(iq: Iq, reachHz: number): Tones[] {
  const spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: BIN_HZ });
  spectrum.push(iq);
  const { power, binHz } = spectrum;
  const floors = new Float32Array(power.length / FLOOR_BINS).map((_, at) =>
    quantile(power.subarray(at * FLOOR_BINS, (at + 1) * FLOOR_BINS), 0.5),
  );
  // Far below the band's strongest part there are only its images.
  const least = 1e-6 * Math.max(...floors) + 1e-30;
  const floorAt = (bin: number): number => floors[Math.floor(bin / FLOOR_BINS)] + least;
  const contrast = power.map((value, bin) => Math.log(Math.min(MAX_CONTRAST, Math.max(1, value / floorAt(bin)))));
  const found: (Tones & { rank: number })[] = [];
  const [middle, reach] = [power.length / 2, Math.floor(reachHz / binHz)];
  for (const sign of [1, -1]) {
    const [a, b, c] = PILOT_TONES_HZ.map((hz) => sign * Math.round(hz / binHz));
    const sum = (values: Float32Array, bin: number): number => values[bin + a] + values[bin + b] + values[bin + c];
    for (let bin = middle - reach; bin <= middle + reach; bin++) {
      const score = sum(contrast, bin);
      if (score < MIN_SCORE) continue;
      const levels = [a, b, c].map((tone) => power[bin + tone]).sort((one, other) => other - one);
      if (levels[1] < levels[0] / MAX_IMBALANCE) continue;
      const [before, at, after] = [-1, 0, 1].map((step) =>
        [a, b, c].reduce((all, tone) => all + Math.log(power[bin + step + tone] + floorAt(bin + tone)), 0),
      );
      if (at < before || at <= after) continue;
      const offsetHz = sign * (bin - middle + peakOffset(before, at, after)) * binHz;
      found.push({ inverted: sign < 0, offsetHz, rank: score + 0.2 * Math.log(floorAt(bin + b)) });
    }
  }
  return found.sort((a, b) => b.rank - a.rank).slice(0, MAX_CANDIDATES);
}

/** Where samples are most like those one useful length later, and how clearly. */
function findGuard(iq: Iq, mode: Mode): { mode: Mode; seconds: number; contrast: number } {
  const { useful, guard } = mode;
  const length = useful + guard;
  // Every carrier turns by this much in a useful length, since the band has been shifted.
  const angle = (-Math.PI * COMMON_HZ * useful) / BASE_RATE_HZ;
  const [re, im] = [Math.cos(angle), Math.sin(angle)];
  const folded = new Float64Array(length);
  let energy = 1e-30;
  for (let at = 0, later = 2 * useful; later < iq.length; at += 2, later += 2) {
    folded[(at / 2) % length] +=
      re * (iq[later] * iq[at] + iq[later + 1] * iq[at + 1]) + im * (iq[later + 1] * iq[at] - iq[later] * iq[at + 1]);
    energy += iq[at] ** 2 + iq[at + 1] ** 2;
  }
  // A steady carrier is like itself everywhere, which taking off the mean undoes.
  const mean = folded.reduce((sum, value) => sum + value) / length;
  const sums = folded.map((_, start) => {
    let sum = 0;
    for (let n = start; n < start + guard; n++) sum += folded[n % length] - mean;
    return sum;
  });
  const best = Math.max(...sums);
  const contrast = (best * length * length) / (energy * guard * useful);
  return { mode, seconds: sums.indexOf(best) / BASE_RATE_HZ, contrast };
}

/** Moves a symbol's fix to the first whole frame; undefined if the pilots are not there. */
function findFrame(iq: Iq, fix: SignalPlace): SignalPlace | undefined {
  const { mode } = fix;
  const map = cellMap(mode, narrowest(mode));
  const ofdm = new Ofdm(map, fix, 0);
  ofdm.push(iq);
  const row = 2 * map.width;
  const cells = new Float32Array(row * Math.ceil(iq.length / 2 / RATE_HZ / symbolSeconds(mode) + 2 * mode.symbols + 1));
  // A frame of nothing comes first, so that every trial takes in all the symbols.
  let end = 2 * map.count;
  while (ofdm.read(cells.subarray(end))) end += row;
  const trials = Array.from({ length: mode.symbols }, (_, first) => {
    const frames: Float32Array[] = [];
    for (let at = first * row; at < end; at += 2 * map.count) frames.push(soundings(map, cells.subarray(at)));
    return correlate(joinBlocks(frames), map);
  });
  const best = trials.reduce((a, b) => (b.coherence > a.coherence ? b : a));
  if (best.coherence < MIN_COHERENCE) return undefined;
  const offsetHz = fix.offsetHz + best.turns / (mode.gain.y * symbolSeconds(mode));
  return { ...fix, offsetHz, seconds: fix.seconds + trials.indexOf(best) * symbolSeconds(mode) };
}

/** Signals whose carrier zero is within `reachHz`, the likeliest first. Their times count from the first sample. */
export function* acquire(iq: Iq, reachHz: number): Generator<SignalPlace> {
  for (const { inverted, offsetHz } of findTones(iq, reachHz)) {
    const common = new BandFilter(inverted, offsetHz + COMMON_HZ / 2, COMMON_HZ, BASE_RATE_HZ).process(iq);
    const guards = Object.values(MODES).map((mode) => findGuard(common, mode));
    const [{ mode, seconds, contrast }, next] = guards.sort((a, b) => b.contrast - a.contrast);
    if (contrast < MIN_LEAD * next.contrast) continue;
    const fix = findFrame(iq, { mode, inverted, offsetHz, clock: 1, seconds });
    if (fix) yield fix;
  }
}
