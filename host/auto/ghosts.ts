/** Bumps that a strong signal makes in the radio or the recording, and that were never on the air. */
import type { Source } from '../sources/source.ts';
import { isWithin, widened, widthOf } from '../view/bands.ts';
import type { Bump } from './bumps.ts';

/** Hum, and the offset of a converter. */
const LOWEST_AUDIO_HZ = 120;
const HARMONIC_DB = 12;
const MOST_HARMONIC = 9;
const IMAGE_DB = 28;
/** Key clicks, splatter and the artefacts of compression. */
const SKIRT_DB = 38;
const SKIRT_HZ = 1500;
const MOST_CAUSES = 24;

function isGhostOf(bump: Bump, cause: Bump, { kind, centerHz = 0 }: Source): boolean {
  const belowDb = cause.levelDb - bump.levelDb;
  if (belowDb > SKIRT_DB && (kind === 'audio' || isWithin(bump, widened(cause, SKIRT_HZ)))) return true;
  const times = kind === 'iq' ? -1 : Math.round((bump.peakHz - centerHz) / (cause.peakHz - centerHz));
  if (kind === 'iq' ? belowDb < IMAGE_DB : belowDb < HARMONIC_DB || times < 2 || times > MOST_HARMONIC) return false;
  // The harmonics of a wide signal would cover all that lies above it.
  if (widthOf(cause) > 0.5 * Math.abs(cause.peakHz - centerHz)) return false;
  const expectedHz = centerHz + times * (cause.peakHz - centerHz);
  return Math.abs(bump.peakHz - expectedHz) < bump.resolutionHz + (Math.abs(times) * widthOf(cause)) / 8;
}

/** `bumps` come strongest first. */
export function withoutGhosts(bumps: Bump[], source: Source): Bump[] {
  const isAudible = ({ peakHz }: Bump): boolean => Math.abs(peakHz - (source.centerHz ?? 0)) > LOWEST_AUDIO_HZ;
  const heard = source.kind === 'audio' ? bumps.filter(isAudible) : bumps;
  const causes = heard.slice(0, MOST_CAUSES);
  return heard.filter((bump) => !causes.some((cause) => isGhostOf(bump, cause, source)));
}
