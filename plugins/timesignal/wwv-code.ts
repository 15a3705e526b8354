/** The time code of WWV and WWVH: one pulse a second, which tells the minute that it is sent in. It has no parity. */
import { readBcd, writeBcd } from './bcd.ts';
import type { Minute } from './codes.ts';

export const SUBCARRIER_HZ = 100;

/** Each number's seconds in BCD, the lowest weight first. */
const NUMBERS = {
  year: [4, 5, 6, 7, 51, 52, 53, 54],
  minute: [10, 11, 12, 13, 15, 16, 17],
  hour: [20, 21, 22, 23, 25, 26],
  dayOfYear: [30, 31, 32, 33, 35, 36, 37, 38, 40, 41],
};
const ALWAYS_ZERO = [8, 14, 18, 24, 27, 28, 34, 42, 43, 44, 45, 46, 47, 48];
/** Whether summer time holds at the start of the day, and at its end. */
const SUMMER = [2, 55];
const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
/** A frame is refused if its markers and fixed bits are wrong by more nats than this. */
const MAX_MISFIT = 6;

export const isMarker = (second: number): boolean => second % 10 === 9;

/** Each second's log-likelihood ratios that its pulse lasted to 0.5 s, which is a 1, and to 0.8 s, which is a marker. */
export function readWwvMinute(pulses: readonly (readonly number[] | undefined)[]): Minute | undefined {
  const one = (second: number): number => pulses[second]?.[0] ?? 0;
  const against = [
    ...pulses.map((pulse, second) => (second === 0 ? 0 : (isMarker(second) ? -1 : 1) * (pulse?.[1] ?? 0))),
    ...ALWAYS_ZERO.map(one),
  ];
  if (against.reduce((sum, odds) => sum + Math.max(0, odds), 0) > MAX_MISFIT) return undefined;
  const bits = pulses.map((_, second) => Number(one(second) > 0));
  const [year, minute, hour, dayOfYear] = Object.values(NUMBERS).map((seconds) => readBcd(bits, seconds));
  const sentMs = Date.UTC(2000 + year, 0, dayOfYear, hour, minute);
  if (!(hour < 24 && minute < 60 && new Date(sentMs).getUTCFullYear() === 2000 + year)) return undefined;
  const margin = Math.min(...Object.values(NUMBERS).flatMap((seconds) => seconds.map((at) => Math.abs(one(at)))));
  const [before, after] = SUMMER.map((second) => one(second) > 0);
  return { utcMs: sentMs + MINUTE_MS, zone: 'UTC', changeComing: before !== after, margin };
}

/** The bit of each second in the minute that ends at `utcMs`. */
export function writeWwvMinute(utcMs: number): number[] {
  const sent = new Date(utcMs - MINUTE_MS);
  const values = {
    year: sent.getUTCFullYear() % 100,
    minute: sent.getUTCMinutes(),
    hour: sent.getUTCHours(),
    dayOfYear: 1 + Math.floor((sent.getTime() - Date.UTC(sent.getUTCFullYear(), 0)) / DAY_MS),
  };
  const bits: number[] = Array(60).fill(0);
  for (const [name, seconds] of Object.entries(NUMBERS)) {
    writeBcd(bits, seconds, values[name as keyof typeof values]);
  }
  return bits;
}
