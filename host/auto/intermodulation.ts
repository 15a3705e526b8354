/**
 * An overloaded radio mixes its strong stations with one another. Stations on a raster give a comb of lines across the
 * whole band, and wide ones give low humps.
 */
import type { Band } from '../../sdk/detection.ts';
import { fromDb, quantile } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import type { SampleKind } from '../../sdk/dsp/samples.ts';
import { shifted, widened, widthOf } from '../common/view/bands.ts';
import type { SpectralPeak } from '../engine/dsp/spectral-peaks.ts';
import { binsOf, mirrored, powerIn, strongestHz, sumOf } from '../engine/dsp/spectrum-bands.ts';
import { isLine } from './signal-parts.ts';

/** Products lie at least this far below all the band's power. */
const BELOW_TOTAL_DB = 30;
/** The share of its power that a noise-like signal turns into distortion, by the share of samples that clip. */
const distortionOf = (clippedShare: number): number => 0.3 * clippedShare ** 1.13;
/** Below all the distortion: the strongest products in a band; those that are everywhere, and include copies of real signals; and those in sound, where one signal makes a few strong ones. */
const BELOW_DISTORTION_DB = { strongest: 14, common: 31, inSound: 3 };
/** Wider products gather more of it. */
const NARROW_HZ = 400;
const MIN_TEETH = 16;
/** Mains hum and the tones of one signal lie closer. */
const MIN_SPACING_HZ = 2000;
/** A peak is a tooth if enough of the places this far along the comb, to either side, have about its power. */
const COMB = { reach: 8, minAlike: 4, powerShares: [0.25, 4] };
/** Real stations lie on a raster too. One this strong shows its sidebands, which only a measurement ties to it. */
const STATION_SNR_DB = 10;
const NOISE_BINS = 32;
/** A tooth's skirts reach this far, and are alike to both sides within this ratio. */
const TOOTH = { reachHz: 700, maxImbalance: 3, minOthers: 6 };
const HUMP = { minWidthHz: 5000, maxSnr: 1.5, wideHz: 20_000 };

/** The distance that is commonest between lines. */
function combSpacingHz(peaks: readonly SpectralPeak[], spectrum: Spectrum): number | undefined {
  const linesHz = peaks.flatMap((peak) => (isLine(peak, spectrum) ? peak.peakHz : [])).sort((a, b) => a - b);
  const gapsHz = [1, 2]
    .flatMap((step) => linesHz.slice(step).map((hz, at) => hz - linesHz[at]))
    .filter((hz) => hz > MIN_SPACING_HZ)
    .sort((a, b) => a - b);
  let [most, middle] = [0, 0];
  for (let from = 0, to = 0; from < gapsHz.length; from++) {
    while (gapsHz[to] < gapsHz[from] + 2 * spectrum.binHz) to++;
    if (to - from > most) [most, middle] = [to - from, (from + to) >> 1];
  }
  return most >= MIN_TEETH ? gapsHz[middle] : undefined;
}

export class Intermodulation {
  private readonly maxPower: number;
  /** The power of what clipping makes. */
  private readonly productPower: Record<keyof typeof BELOW_DISTORTION_DB, number>;
  private readonly spacingHz: number | undefined;

  /** `peaks` are all that `mean` has. */
  constructor(
    mean: Spectrum,
    peaks: readonly SpectralPeak[],
    clippedShare: number,
    private readonly kind: SampleKind,
  ) {
    const total = sumOf(mean.power, 0, mean.power.length);
    const distortion = total * distortionOf(clippedShare);
    const [strongest, common, inSound] = Object.values(BELOW_DISTORTION_DB).map((db) => distortion / fromDb(db));
    this.maxPower = total / fromDb(BELOW_TOTAL_DB);
    this.productPower = { strongest, common, inSound };
    this.spacingHz = combSpacingHz(peaks, mean);
  }

  explains(peak: SpectralPeak, spectrum: Spectrum): boolean {
    const { spacingHz, productPower } = this;
    const [power, widthHz] = [fromDb(peak.levelDb), widthOf(peak)];
    if (this.kind === 'audio') return powerIn(spectrum, peak) < productPower.inSound;
    if (power > this.maxPower) return false;
    if (power < productPower.common * Math.sqrt(Math.max(1, widthHz / NARROW_HZ))) return true;
    if (widthHz > HUMP.minWidthHz && power < (HUMP.maxSnr * peak.floor * widthHz) / spectrum.binHz) return true;
    if (widthHz > HUMP.wideHz && power < productPower.strongest) return true;
    if (!spacingHz || (peak.snrDb > STATION_SNR_DB && power > productPower.strongest)) return false;
    // What lies beside a piece of a tooth is the rest of that tooth, so the noise is taken from between the teeth.
    const [from, to] = binsOf(spectrum, widened(peak, spacingHz));
    const some = new Float32Array(NOISE_BINS);
    for (let n = 0; n < NOISE_BINS; n++) some[n] = spectrum.power[from + Math.floor((n * (to - from)) / NOISE_BINS)];
    const floor = Math.min(peak.floor, quantile(some, 0.4));
    const countAlong = (band: Band, minPower: number, maxPower = Infinity): number => {
      let count = 0;
      for (let step = -COMB.reach; step <= COMB.reach; step++) {
        const other = powerIn(spectrum, shifted(band, step * spacingHz), floor);
        if (step !== 0 && other > minPower && other < maxPower) count++;
      }
      return count;
    };
    const own = powerIn(spectrum, peak, floor);
    if (countAlong(peak, COMB.powerShares[0] * own, COMB.powerShares[1] * own) >= COMB.minAlike) return true;

    // Some teeth stand far above their neighbours, or lie among real stations. Only clipping vouches for those.
    if (power > productPower.strongest || widthHz > 2 * TOOTH.reachHz) return false;
    const toothHz = strongestHz(spectrum, widened(peak, TOOTH.reachHz - widthHz / 2));
    const line = widened({ lowHz: toothHz, highHz: toothHz }, 1.5 * spectrum.binHz);
    const isEven = TOOTH.maxImbalance * powerIn(spectrum, mirrored(peak, toothHz), floor) > own;
    return isEven && countAlong(line, 4 * floor) >= TOOTH.minOthers;
  }
}
