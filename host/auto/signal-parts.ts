/** Speech and music throw up peak after peak. Once a signal's extent has been measured, those are its parts. */
import type { Band } from '../../sdk/detection.ts';
import { fromDb } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import { holds, isWithin, middleOf, overlapHz, widened, widthOf } from '../common/view/bands.ts';
import type { SpectralPeak } from '../engine/dsp/spectral-peaks.ts';
import { mirrored, powerIn, shareWithin } from '../engine/dsp/spectrum-bands.ts';
import type { Signal } from './signal.ts';
import { isLasting } from './turns.ts';

/** A steady line takes up to this many bins. */
const LINE_BINS = 10;
/** Sidebands reach this far, and fading may make one this much stronger than the other. */
const AM = { reachHz: 10_000, nearHz: 4700, maxImbalance: 5 };
const FAINT_DB = -5;
const SKIRT_DB = 15;
/** What rises this far above a wide block of noise is another signal. */
const RIPPLE = 4;
/** A peak is a row of known signals if they make up this much of it. A strong carrier may lie on a real one. */
const ROW_SHARE = { modulated: 0.5, lines: 0.9, narrow: 0.75 };
const ROW = { minHz: 4000, minFaintHz: 400, faintDb: 3, maxBurstHz: 13_000 };

/** A signal whose whole extent is known. */
export type BoundedSignal = Signal & { measurement: { band: Band } };

export const isBounded = (signal: Signal): signal is BoundedSignal => signal.measurement?.band !== undefined;

export const isLine = (band: Band, { binHz }: Pick<Spectrum, 'binHz'>): boolean => widthOf(band) <= LINE_BINS * binHz;

/** True for a signal that lasts as long as its carrier does. */
export const hasCarrier = ({ measurement }: Signal): boolean =>
  ['am', 'carrier', 'spur'].includes(measurement?.analogue ?? '');

export const isBroadcast = ({ measurement }: Signal): boolean => measurement?.analogue === 'fm-broadcast';

export function isPartOf(whole: BoundedSignal, peak: SpectralPeak, spectrum: Spectrum): boolean {
  const { band, analogue, modulations } = whole.measurement;
  const { peakHz: carrierHz, levelDb } = whole;
  if (overlapHz(peak, widened(band, Math.max(AM.reachHz, widthOf(band)))) === 0) return false;
  const isThin = isLine(peak, spectrum);
  if (hasCarrier(whole) && isThin && holds(peak, carrierHz)) return true;
  if (hasCarrier(whole) && isLine(band, spectrum)) return false;
  if (analogue === 'am') {
    const carrier = { lowHz: carrierHz, highHz: carrierHz };
    // A line further out is more likely the next station's carrier.
    const reachHz = !isThin && peak.levelDb < levelDb - SKIRT_DB ? AM.reachHz : AM.nearHz;
    const mirrorPower = powerIn(spectrum, widened(mirrored(peak, carrierHz), spectrum.binHz));
    return isWithin(peak, widened(carrier, reachHz)) && AM.maxImbalance * mirrorPower > powerIn(spectrum, peak);
  }
  if (modulations?.[0] === 'multicarrier') {
    const standsOut = fromDb(peak.levelDb - levelDb) > (RIPPLE * widthOf(peak)) / widthOf(band);
    return isWithin(peak, widened(band, whole.resolutionHz)) && !standsOut;
  }
  const isSkirt = !isThin && peak.levelDb < levelDb - SKIRT_DB;
  return isWithin(peak, widened(band, isSkirt ? widthOf(band) / 2 : 0));
}

export function isRowOf(wholes: readonly BoundedSignal[], peak: SpectralPeak, spectrum: Spectrum): boolean {
  const inside = wholes.filter((whole) => holds(peak, middleOf(whole)));
  if (inside.length === 0) return false;
  const modulated = inside.filter((whole) => !isLine(whole, spectrum));
  const shareOf = (bands: readonly Band[]): number => shareWithin(spectrum, peak, bands);
  return shareOf(inside) > ROW_SHARE.lines || shareOf(modulated) > ROW_SHARE.modulated;
}

/** True if the signal may be no more than narrow signals that lie side by side. */
export const mayBeRow = (signal: Signal): boolean =>
  // Tones on FM make a comb of lines too, and a short burst of them is hard to measure.
  signal.narrowShare > ROW_SHARE.narrow && (isLasting(signal, false) || widthOf(signal) > ROW.maxBurstHz);

/** Made of narrow peaks, with no modulation that could be measured, and too wide or too faint to be one signal. */
export const isRow = (signal: Signal): boolean =>
  mayBeRow(signal) &&
  !signal.measurement?.modulations &&
  widthOf(signal) > (signal.snrDb < ROW.faintDb ? ROW.minFaintHz : ROW.minHz);

/** A real band has hundreds of these, and hardly any is data. */
export const isFaint = ({ snrDb, measurement }: Signal): boolean => snrDb < FAINT_DB && !measurement?.modulations;
