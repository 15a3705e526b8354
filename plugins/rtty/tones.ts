/** Where in the channel two tones might be. */
import {
  ChannelFilter,
  Discriminator,
  findTonePairs,
  type Iq,
  PowerSpectrum,
  quantile,
  type Spectrum,
  ToneFilters,
} from 'skywave/sdk';
import { MAX_SHIFT_HZ, MIN_SHIFT_HZ } from './declarations.ts';

export interface Tones {
  centerHz: number;
  shiftHz: number;
}

/** Where the centre may lie, and the shift if the user gave it. */
export interface ToneRange {
  lowHz: number;
  highHz: number;
  shiftHz: number | 'auto';
}

const BIN_HZ = 10;
const MAX_PAIRS = 4;
const MAX_HIDDEN_PAIRS = 2;
/** A carrier spreads this far either side of its bin. */
const CARRIER_BINS = 2;
/** Tones nearer than this make one peak. */
const RESOLVED_SHIFT_HZ = 50;
/** A hump is looked into if it stands this far above the noise, and ends where it has fallen this far. */
const HUMP_PROMINENCE = 20;
const HUMP_EDGE = 0.0064;
const TURN_BAUD = 70;
const TURN_LAG_STEPS = 3;
const TURN_CORRELATION = -0.12;

/** Cuts off every peak narrower than a keyed tone. Carriers can outrank a signal's tones, or pull them aside. */
function withoutCarriers(power: Float32Array): Float32Array {
  const sweep = (values: Float32Array, pick: (a: number, b: number) => number): Float32Array => {
    const output = values.slice();
    for (let bin = CARRIER_BINS; bin < values.length - CARRIER_BINS; bin++) {
      for (let other = bin - CARRIER_BINS; other <= bin + CARRIER_BINS; other++) {
        output[bin] = pick(output[bin], values[other]);
      }
    }
    return output;
  };
  return sweep(sweep(power, Math.min), Math.max);
}

/** A shift under the baud rate leaves one hump with no peaks: its tones show only in the instantaneous frequency. */
function tonesInHump(samples: Iq, rateHz: number, spectrum: Spectrum, where: ToneRange): Tones | undefined {
  const { power, startHz, binHz } = spectrum;
  const first = Math.max(0, Math.floor((where.lowHz - startHz) / binHz));
  const last = Math.min(power.length - 1, Math.ceil((where.highHz - startHz) / binHz));
  let peak = first;
  for (let bin = first; bin <= last; bin++) if (power[bin] > power[peak]) peak = bin;
  const floor = quantile(power, 0.6);
  if (!(power[peak] > HUMP_PROMINENCE * floor)) return undefined;
  const least = Math.max(HUMP_EDGE * power[peak], 4 * floor);
  const edgeOf = (direction: number): number => {
    let bin = peak;
    while (power[bin + direction] > least) bin += direction;
    return startHz + bin * binHz;
  };
  const [lowHz, highHz] = [edgeOf(-1), edgeOf(1)];
  const filter = new ChannelFilter(rateHz, (lowHz + highHz) / 2, Math.max(40, 0.6 * (highHz - lowHz)));
  const narrow = filter.process(samples);
  const strengths = new Float32Array(narrow.length / 2).map((_, n) => narrow[2 * n] ** 2 + narrow[2 * n + 1] ** 2);
  const strong = quantile(strengths, 0.9) / 4;
  const frequencies = new Discriminator(filter.outputRateHz).process(narrow).filter((_, n) => strengths[n] > strong);
  const [low, high] = [quantile(frequencies, 0.15), quantile(frequencies, 0.85)];
  const centerHz = filter.centerHz + (low + high) / 2;
  if (high - low < 0.7 * MIN_SHIFT_HZ || centerHz < where.lowHz || centerHz > where.highHz) return undefined;
  return { centerHz, shiftHz: where.shiftHz === 'auto' ? Math.min(high - low, MAX_SHIFT_HZ) : where.shiftHz };
}

/**
 * Whether one of two tones about zero hertz tends to rise as the other falls. It costs little, and spares most
 * pairs of carriers, Morse stations and FT8 signals the trials of speed.
 */
export function takeTurns(samples: Iq, rateHz: number, shiftHz: number, baud: number | 'auto'): boolean {
  const filterBaud = baud === 'auto' ? Math.min(TURN_BAUD, Math.max(shiftHz, 45)) : baud;
  // Filters as wide as the shift hear the same noise, which hides the turns.
  if (shiftHz < 0.9 * filterBaud) return true;
  const capacity = 2 ** Math.ceil(Math.log2((samples.length / rateHz) * filterBaud + 8));
  const filters = new ToneFilters(rateHz, shiftHz, filterBaud, 2, capacity);
  filters.push(samples);
  const { amplitudes, steps } = filters;
  let product = 0;
  let lowSquares = 0;
  let highSquares = 0;
  // Changes are compared rather than levels, which fade together.
  for (let step = TURN_LAG_STEPS; step < steps; step++) {
    const low = amplitudes[2 * step] - amplitudes[2 * (step - TURN_LAG_STEPS)];
    const high = amplitudes[2 * step + 1] - amplitudes[2 * (step - TURN_LAG_STEPS) + 1];
    product += low * high;
    lowSquares += low * low;
    highSquares += high * high;
  }
  return product < TURN_CORRELATION * Math.sqrt(lowSquares * highSquares);
}

/** Pairs of tones, the likeliest first. Later pairs cost nothing unless they are asked for. */
export function* candidateTones(samples: Iq, rateHz: number, where: ToneRange): Generator<Tones> {
  const spectrum = new PowerSpectrum({ rateHz, binHz: BIN_HZ });
  spectrum.push(samples);
  const shiftHz = where.shiftHz === 'auto' ? ([RESOLVED_SHIFT_HZ, 1.02 * MAX_SHIFT_HZ] as const) : where.shiftHz;
  const pairs = findTonePairs(spectrum, { ...where, shiftHz, count: MAX_PAIRS });
  yield* pairs;
  const { startHz, binHz } = spectrum;
  const keyed = { startHz, binHz, power: withoutCarriers(spectrum.power) };
  for (const pair of findTonePairs(keyed, { ...where, shiftHz, count: MAX_HIDDEN_PAIRS })) {
    const apartHz = ({ centerHz, shiftHz }: Tones): number =>
      Math.abs(centerHz - pair.centerHz) + Math.abs(shiftHz - pair.shiftHz) / 2;
    if (pairs.every((tried) => apartHz(tried) > BIN_HZ)) yield pair;
  }
  const hump = tonesInHump(samples, rateHz, spectrum, where);
  if (hump) yield hump;
}
