import type { Announcement, Detection } from '../detection.ts';
import { demand, isObject, shown, within } from './demand.ts';
import type { SettingsRecord } from './setting-values.ts';

const MAX_REASON_LENGTH = 200;

/** What `detect` has returned, as plain data that the host can rely on. */
export function checkedDetection(given: Detection<SettingsRecord> | undefined): Detection<SettingsRecord> | undefined {
  if (given === undefined || given === null) return undefined;
  demand(isObject(given), `detect gave ${shown(given)}: return { confidence, offsetHz, reason }, or undefined`);
  const { confidence, offsetHz, band, settings, reason = '' } = given;
  // A detector often gives NaN for silence, which counts as no detection.
  if (!(confidence > 0) || !Number.isFinite(offsetHz)) return undefined;
  const hasBand = band && Number.isFinite(band.lowHz) && within(band.highHz, band.lowHz + 1, Number.MAX_VALUE);
  return {
    confidence: Math.min(1, confidence),
    offsetHz,
    band: hasBand ? { lowHz: band.lowHz, highHz: band.highHz } : undefined,
    settings: settings && JSON.parse(JSON.stringify(settings)),
    reason: `${reason}`.slice(0, MAX_REASON_LENGTH),
  };
}

/** The same for what `announcements.find` has returned. */
export function checkedAnnouncements(given: Announcement[] | undefined): Announcement[] {
  demand(Array.isArray(given), `announcements.find gave ${shown(given)}: return a list`);
  return (given as Announcement[])
    .map(({ mode, offsetHz, startSeconds, endSeconds }) => ({
      ...{ mode: `${mode}`.slice(0, MAX_REASON_LENGTH) },
      ...{ offsetHz, startSeconds, endSeconds },
    }))
    .filter(({ offsetHz, startSeconds, endSeconds }) => [offsetHz, startSeconds, endSeconds].every(Number.isFinite));
}
