import { Fft, type Iq, TAU } from 'skywave/sdk';
import { SAMPLES_PER_SYMBOL } from './filter.ts';

/** The transform is this many symbols long, so its bins are 0.4 % of the rate apart. */
const SYMBOLS = 256;
const MAX_ERROR_BINS = 3;
/** The line is compared with the bins from here to there on each side of it. */
const [NEAREST_BINS, FARTHEST_BINS] = [8, 48];
/** Noise peaks at this many times its mean there. What repeats, as a picture's lines do, has a comb that is higher. */
const NOISE_PEAK = 4.5;
const TAPER_SAMPLES = 4 * SAMPLES_PER_SYMBOL;
/** The line over the mean power: text gives about 0.06. */
const MIN_DEPTH = 0.025;
/** Most senders are right, and a short burst suits every rate alike. */
const OFF_RATE_WEIGHT = 0.7;

export interface Timing {
  rateError: number;
  /** Where the first symbol peaks, as a share of it. */
  middle: number;
  /** The power of the envelope's line over that of the bins around it: about one for noise. */
  clarity: number;
}

const bins = new Float32Array(2 * SYMBOLS * SAMPLES_PER_SYMBOL);
let fft: Fft | undefined;

const powerAt = (bin: number): number => bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;

function transformEnvelope(samples: Iq): void {
  bins.fill(0);
  for (let at = 0; at < samples.length; at += 2) {
    const taper = Math.min(1, Math.min(at, samples.length - at) / 2 / TAPER_SAMPLES);
    bins[at] = taper * (samples[at] ** 2 + samples[at + 1] ** 2);
  }
  fft ??= new Fft(bins.length / 2);
  fft.forward(bins);
}

/** The rate near the nominal one at which the envelope of a matched filter's samples dips, if it does. */
export function findTiming(samples: Iq): Timing | undefined {
  transformEnvelope(samples);
  let [line, best, mean, most] = [SYMBOLS, 0, 0, 0];
  for (let bin = SYMBOLS - MAX_ERROR_BINS; bin <= SYMBOLS + MAX_ERROR_BINS; bin++) {
    const power = powerAt(bin) * (bin === SYMBOLS ? 1 : OFF_RATE_WEIGHT);
    if (power > best) [line, best] = [bin, power];
  }
  if (best <= MIN_DEPTH ** 2 * powerAt(0)) return undefined;
  for (let away = NEAREST_BINS; away < FARTHEST_BINS; away++) {
    const [below, above] = [powerAt(line - away), powerAt(line + away)];
    mean += (below + above) / 2 / (FARTHEST_BINS - NEAREST_BINS);
    most = Math.max(most, below, above);
  }
  return {
    rateError: SYMBOLS / line - 1,
    middle: (1 - Math.atan2(bins[2 * line + 1], bins[2 * line]) / TAU) % 1,
    clarity: best / Math.max(mean, most / NOISE_PEAK),
  };
}
