export const MINUTE_MS = 60_000;
export const HOUR_MS = 3_600_000;
export const DAY_MS = 86_400_000;

/** Year, month, day, hour, minute and second in UTC as milliseconds since 1970; undefined if there is no such time. */
export function utcMs(parts: readonly (number | string | undefined)[]): number | undefined {
  const [year, month, day, hour, minute, second] = parts.map((part) => Number(part ?? 0));
  const date = new Date(Date.UTC(year, month - 1, day, hour, minute, second));
  const real = date.getUTCMonth() === month - 1 && date.getUTCDate() === day && hour < 24 && minute < 60 && second < 60;
  return real && year >= 1900 && year < 3000 ? date.getTime() : undefined;
}

/** The same, read in this machine's zone. */
export function localMs(parts: readonly (number | string | undefined)[]): number | undefined {
  const [year, month, day, hour, minute, second] = parts.map(Number);
  return utcMs(parts) && new Date(year, month - 1, day, hour, minute, second).getTime();
}

export const plausibleMs = (ms: number): number | undefined =>
  ms >= Date.UTC(1900, 0) && ms < Date.UTC(3000, 0) ? ms : undefined;

/** ISO 8601 to the microsecond. */
export function formatUtc(ms: number): string {
  const microseconds = Math.round(1000 * (ms - Math.floor(ms)));
  const whole = new Date(Math.floor(ms) + Math.floor(microseconds / 1000)).toISOString();
  return `${whole.slice(0, -1)}${`${microseconds % 1000}`.padStart(3, '0')}Z`;
}

const ISO_8601 =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T _](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;

/** Reads an ISO 8601 time. One that names no zone is UTC, not the machine's. */
export function parseUtc(text: string): number | undefined {
  const match = ISO_8601.exec(text.trim());
  const wholeMs = match ? utcMs(match.slice(1, 7)) : undefined;
  if (!match || wholeMs === undefined) return undefined;
  const [fraction = '0', sign, zoneHours = 0, zoneMinutes = 0] = match.slice(7);
  const zoneMs = (sign === '-' ? -60_000 : 60_000) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return wholeMs + Math.round(1e6 * Number(`0.${fraction}`)) / 1000 - zoneMs;
}

/** `20240131T235959Z`, for a file's name. */
export const compactUtc = (time: number | string): string => new Date(time).toISOString().replace(/[-:]|\.\d+/g, '');
