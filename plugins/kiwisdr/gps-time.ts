/** From a receiver's GPS time to UTC. */
import type { GpsStamp } from './messages.ts';

const WEEK_MS = 7 * 86_400_000;
/** GPS time has had no leap seconds since it began, and has been this far ahead of UTC since 2017. */
const LEAP_MS = 18_000;
const EPOCH_MS = Date.UTC(1980, 0, 6) - LEAP_MS;
/** The age stops counting here, so the fix may be any age. */
const STALE_SECONDS = 252;

/** Milliseconds since 1970 UTC, in the week that is nearest to `nowMs`. Undefined without a recent fix. */
export function utcMsOf({ fixAgeSeconds, secondsOfWeek }: GpsStamp, nowMs: number): number | undefined {
  const intoWeekMs = 1000 * secondsOfWeek;
  // An owner can withhold the time, which is then all zeros.
  if (fixAgeSeconds >= STALE_SECONDS || intoWeekMs === 0 || intoWeekMs >= WEEK_MS) return undefined;
  const week = Math.round((nowMs - EPOCH_MS - intoWeekMs) / WEEK_MS);
  return EPOCH_MS + week * WEEK_MS + intoWeekMs;
}
