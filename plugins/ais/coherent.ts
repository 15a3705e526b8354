/**
 * Coherent detection. GMSK is very nearly a sum of pulses (Laurent, 1986), so after a matched filter, with a quarter
 * turn a bit taken out, each bit gives
 *
 *   y[k] = a[k] + jρ · (a[k+1] − a[k−1]),   where a[k] = ±1 is the product of all levels up to k.
 */
import { FirFilter, gaussianTaps, type Iq, Mixer, TAU } from 'skywave/sdk';
import { type Frame, readFrame } from './frame.ts';
import { BAUD, RATE_HZ, SAMPLES_PER_BIT, SYNC_BITS, SYNC_LEVELS } from './gmsk.ts';

const RHO = 0.44;
const TAPS = gaussianTaps(SAMPLES_PER_BIT, 0.25);
const filter = new FirFilter('iq', TAPS);
/** `matched` needs this many samples more at each end. */
export const MARGIN_SAMPLES = (TAPS.length - 1) / 2;
/** The share of the power that the sync explains. A clean one gives 0.72, since ρ's term is left out. */
const MIN_FIT = 0.42;

/** Tried in turn: a slow loop for weak signals, then quick ones for a modulation index that is off, or a carrier that drifts. */
const LOOPS = [
  { gain: 0.06, indexError: 0 },
  { gain: 0.25, indexError: 0 },
  { gain: 0.2, indexError: 0.04 },
  { gain: 0.2, indexError: -0.04 },
];
type Loop = (typeof LOOPS)[number];

/** Each form of the sync as the phasor at the end of each bit. */
const PATTERNS = SYNC_LEVELS.flatMap((levels) =>
  [1, -1].map((polarity) => {
    let phase = -Math.PI / 2;
    const phases = levels.map((level) => (phase += (polarity * level * Math.PI) / 2));
    return Float32Array.from(phases.flatMap((one) => [Math.cos(one), Math.sin(one)]));
  }),
);

export interface Sync {
  /** The sample at the end of its first bit. */
  start: number;
  fit: number;
  /** The carrier's phase at that sample, and its change in one bit, in radians. */
  phase: number;
  turn: number;
  height: number;
}

export const offsetHzOf = ({ turn }: Sync): number => (turn * BAUD) / TAU;

/** The matched filter's output for a carrier at this offset. It is valid until the next call. */
export const matched = (iq: Iq, offsetHz: number): Iq =>
  filter.process(new Mixer(RATE_HZ, -offsetHz).process(iq)).subarray(4 * MARGIN_SAMPLES);

const sum = { re: 0, im: 0, energy: 0 };

function correlate(iq: Iq, start: number, pattern: Float32Array, from = 0, to = SYNC_BITS): typeof sum {
  let re = 0;
  let im = 0;
  let energy = 0;
  for (let bit = from, at = 2 * (start + from * SAMPLES_PER_BIT); bit < to; bit++, at += 2 * SAMPLES_PER_BIT) {
    re += iq[at] * pattern[2 * bit] + iq[at + 1] * pattern[2 * bit + 1];
    im += iq[at + 1] * pattern[2 * bit] - iq[at] * pattern[2 * bit + 1];
    energy += iq[at] * iq[at] + iq[at + 1] * iq[at + 1];
  }
  sum.re = re;
  sum.im = im;
  sum.energy = energy;
  return sum;
}

/** The likeliest sync in the matched filter's output. */
export function findSync(iq: Iq): Sync | undefined {
  let best = { start: 0, fit: MIN_FIT, power: 0, pattern: PATTERNS[0] };
  for (let start = 0; start + SYNC_BITS * SAMPLES_PER_BIT <= iq.length / 2; start++) {
    for (const pattern of PATTERNS) {
      const { re, im, energy } = correlate(iq, start, pattern);
      const power = re * re + im * im;
      if (power > best.power && power > MIN_FIT * SYNC_BITS * energy)
        best = { start, fit: power / (SYNC_BITS * energy), power, pattern };
    }
  }
  if (best.power === 0) return undefined;
  const { start, fit, power, pattern } = best;
  const phaseOf = (from: number, to: number): number => {
    const { re, im } = correlate(iq, start, pattern, from, to);
    return Math.atan2(im, re);
  };
  const half = SYNC_BITS / 2;
  const turned = phaseOf(half, SYNC_BITS) - phaseOf(0, half);
  const turn = (turned - TAU * Math.round(turned / TAU)) / half;
  return { start, fit, phase: phaseOf(0, SYNC_BITS) - turn * half, turn, height: Math.sqrt(power) / SYNC_BITS };
}

/** The soft a[k], with the carrier followed by a second-order loop on the decisions. */
function follow(iq: Iq, sync: Sync, { gain, indexError }: Loop, count: number): Float32Array {
  const soft = new Float32Array(count);
  let { phase, turn, height } = sync;
  let [lastIm, last, beforeLast] = [0, 0, 0];
  for (let bit = 0, at = 2 * sync.start; bit < count; bit++, at += 2 * SAMPLES_PER_BIT) {
    const cos = Math.cos(phase);
    const sin = Math.sin(phase);
    soft[bit] = iq[at] * cos + iq[at + 1] * sin;
    const sign = soft[bit] > 0 ? 1 : -1;
    if (bit > 1) {
      const error = (lastIm * last - soft[bit - 1] * RHO * (sign - beforeLast)) / (height * (1 + 2 * RHO * RHO));
      height += (Math.abs(soft[bit]) - height) / SYNC_BITS;
      phase += gain * error + Math.PI * indexError * sign * last;
      turn += (gain * gain * error) / 8;
    }
    lastIm = iq[at + 1] * cos - iq[at] * sin;
    beforeLast = last;
    last = sign;
    phase += turn + Math.PI / 2;
  }
  return soft;
}

/** `outputFor` gives that many samples of the matched filter's output, from where the sync was sought. */
export function readCoherently(outputFor: (samples: number) => Iq, sync: Sync): Frame | undefined {
  let iq: Iq = new Float32Array(0);
  for (const loop of LOOPS) {
    const frame = readFrame(2, (bits) => {
      const samples = sync.start + bits * SAMPLES_PER_BIT;
      if (iq.length < 2 * samples) iq = outputFor(samples);
      return follow(iq, sync, loop, bits);
    });
    if (frame) return frame;
  }
  return undefined;
}
