/** Peaks that a strong signal makes in the radio or the recording, and that were never on the air. */
import type { Band } from '../../sdk/detection.ts';
import { fromDb } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import type { Source } from '../common/source.ts';
import { isWithin, overlapHz, widened, widthOf } from '../common/view/bands.ts';
import type { SpectralPeak } from '../engine/dsp/spectral-peaks.ts';
import { mirrored, powerIn } from '../engine/dsp/spectrum-bands.ts';
import type { Signal } from './signal.ts';

/** Hum, and the offset of a converter. */
const LOWEST_AUDIO_HZ = 120;
const HARMONIC_DB = 12;
const MAX_HARMONIC = 9;
const IMAGE_DB = 28;
/** Key clicks, splatter and the artefacts of compression. */
const SKIRT_DB = 38;
const SKIRT_HZ = 1500;
const MAX_CAUSES = 24;
const EDGE_SHARE = 0.005;
/** Narrower IQ is often centred on its signal. */
const DC_SPIKE = { minRateHz: 100_000, reachHz: 2 };

/** An imbalance of I and Q mirrors each signal about the centre. `power` is that of the signal in `band`. */
export const isImage = (band: Band, power: number, spectrum: Spectrum, { kind, centerHz = 0 }: Source): boolean =>
  kind === 'iq' && powerIn(spectrum, widened(mirrored(band, centerHz), spectrum.binHz)) > fromDb(IMAGE_DB) * power;

export const isDcSpike = ({ measurement, peakHz }: Signal, { kind, rateHz, centerHz = 0 }: Source): boolean =>
  kind === 'iq' &&
  rateHz > DC_SPIKE.minRateHz &&
  measurement?.modulations?.length === 0 &&
  Math.abs(peakHz - centerHz) < DC_SPIKE.reachHz;

/** The two ends of IQ meet, so there a radio's filter lets through scraps of what lies outside. */
const isAtEdge = (peak: SpectralPeak, { rateHz, centerHz = 0 }: Source): boolean =>
  rateHz > DC_SPIKE.minRateHz &&
  overlapHz(peak, widened({ lowHz: centerHz, highHz: centerHz }, (0.5 - EDGE_SHARE) * rateHz)) === 0;

function isSpurOf(peak: SpectralPeak, cause: SpectralPeak, { kind, centerHz = 0 }: Source): boolean {
  const belowDb = cause.levelDb - peak.levelDb;
  if (belowDb > SKIRT_DB && (kind === 'audio' || isWithin(peak, widened(cause, SKIRT_HZ)))) return true;
  const times = Math.round((peak.peakHz - centerHz) / (cause.peakHz - centerHz));
  if (kind === 'iq' || belowDb < HARMONIC_DB || times < 2 || times > MAX_HARMONIC) return false;
  // The harmonics of a wide signal would cover all that lies above it.
  if (widthOf(cause) > 0.5 * Math.abs(cause.peakHz - centerHz)) return false;
  const expectedHz = centerHz + times * (cause.peakHz - centerHz);
  return Math.abs(peak.peakHz - expectedHz) < peak.resolutionHz + (times * widthOf(cause)) / 8;
}

/** Leaves out hum, aliases, harmonics and skirts. `peaks` come strongest first. */
export function withoutSpurs<Peak extends SpectralPeak>(peaks: Peak[], source: Source): Peak[] {
  const isAudible = ({ peakHz }: Peak): boolean => Math.abs(peakHz - (source.centerHz ?? 0)) > LOWEST_AUDIO_HZ;
  const heard = peaks.filter((peak) => (source.kind === 'audio' ? isAudible(peak) : !isAtEdge(peak, source)));
  // A row of stations is a wide peak too, and stronger than a weak signal between them.
  const causes = heard.filter((peak) => source.kind === 'audio' || widthOf(peak) < 4 * SKIRT_HZ).slice(0, MAX_CAUSES);
  return heard.filter((peak) => !causes.some((cause) => isSpurOf(peak, cause, source)));
}
