/** The time codes of DCF77 and MSF. Both give local time, of the minute that is about to begin. */
import { readBcd, writeBcd } from './bcd.ts';

export type Station = 'DCF77' | 'MSF';

/** A second's bits are at `2 · second`, and for MSF's bit B one further. A bit is 1 where the carrier is down. */
const a = (second: number): number => 2 * second;
const b = (second: number): number => 2 * second + 1;
const run = (first: number, count: number): number[] => Array.from({ length: count }, (_, at) => a(first + at));

export const FRAME_BITS = a(60);

export interface Code {
  /** Each number's bits in BCD, the lowest weight first. */
  numbers: Record<'minute' | 'hour' | 'day' | 'weekday' | 'month' | 'year', number[]>;
  /** Groups whose count of ones is even or odd, each with its check bit last. */
  checks: { bits: number[]; odd: boolean }[];
  fixed: [bit: number, value: number][];
  summer: number;
  changeComing: number;
  sunday: number;
  /** In winter and in summer. */
  zones: [name: string, hours: number][];
}

export const CODES: Record<Station, Code> = {
  DCF77: {
    numbers: {
      minute: run(21, 7),
      hour: run(29, 6),
      day: run(36, 6),
      weekday: run(42, 3),
      month: run(45, 5),
      year: run(50, 8),
    },
    checks: [
      ...[run(21, 8), run(29, 7), run(36, 23)].map((bits) => ({ bits, odd: false })),
      { bits: run(17, 2), odd: true },
    ],
    fixed: [[a(20), 1]],
    summer: a(17),
    changeComing: a(16),
    sunday: 7,
    zones: [
      ['CET', 1],
      ['CEST', 2],
    ],
  },
  MSF: {
    numbers: {
      year: run(17, 8).reverse(),
      month: run(25, 5).reverse(),
      day: run(30, 6).reverse(),
      weekday: run(36, 3).reverse(),
      hour: run(39, 6).reverse(),
      minute: run(45, 7).reverse(),
    },
    checks: [run(17, 8), run(25, 11), run(36, 3), run(39, 13)].map((bits, at) => ({
      bits: [...bits, b(54 + at)],
      odd: true,
    })),
    fixed: run(52, 8).map((bit, at) => [bit, Number(at > 0 && at < 7)]),
    summer: b(58),
    changeComing: b(53),
    sunday: 0,
    zones: [
      ['GMT', 0],
      ['BST', 1],
    ],
  },
};

export interface Minute {
  utcMs: number;
  zone: string;
  changeComing: boolean;
  /** By how many nats this reading beats the next that the checks allow. */
  margin: number;
}

const HOUR_MS = 3_600_000;
const FIRST_YEAR = 1973;
/** A frame is refused if its fixed bits are wrong by more nats than this. */
const MAX_MISFIT = 6;

/** `soft` is each bit's log-likelihood ratio, positive for a 1. A check that fails is mended at its weakest bit. */
export function readMinute(code: Code, soft: ArrayLike<number>): Minute | undefined {
  const bits = Array.from(soft, (value) => Number(value > 0));
  const sureness = (bit: number): number => Math.abs(soft[bit]);
  const misfit = code.fixed.reduce((sum, [bit, value]) => sum + (bits[bit] === value ? 0 : sureness(bit)), 0);
  if (misfit > MAX_MISFIT) return undefined;
  let margin = code.checks.some((check) => check.bits.includes(code.summer)) ? Infinity : sureness(code.summer);
  for (const check of code.checks) {
    const [weakest, next] = check.bits.toSorted((one, other) => sureness(one) - sureness(other));
    const holds = check.bits.reduce((sum, bit) => sum ^ bits[bit], Number(check.odd)) === 0;
    if (!holds && sureness(weakest) > MAX_MISFIT) return undefined;
    if (!holds) bits[weakest] ^= 1;
    margin = Math.min(margin, sureness(next) + (holds ? 1 : -1) * sureness(weakest));
  }
  const number = (name: keyof Code['numbers']): number => readBcd(bits, code.numbers[name]);
  const [day, month, hour, minute] = (['day', 'month', 'hour', 'minute'] as const).map(number);
  // The weekday settles the century.
  const local = [2000, 1900]
    .map((century) => new Date(Date.UTC(century + number('year'), month - 1, day, hour, minute)))
    .find((date) => date.getUTCFullYear() >= FIRST_YEAR && (date.getUTCDay() || code.sunday) === number('weekday'));
  if (local?.getUTCMonth() !== month - 1 || hour > 23 || minute > 59) return undefined;
  const [zone, hours] = code.zones[bits[code.summer]];
  return { utcMs: local.getTime() - hours * HOUR_MS, zone, changeComing: bits[code.changeComing] === 1, margin };
}

/** From 01:00 UTC on the last Sunday of March to the same in October. */
function isSummer(utcMs: number): boolean {
  const [start, end] = [3, 10].map((month) => {
    const last = new Date(Date.UTC(new Date(utcMs).getUTCFullYear(), month, 0, 1));
    return last.getTime() - last.getUTCDay() * 24 * HOUR_MS;
  });
  return utcMs >= start && utcMs < end;
}

/** The bits of the minute that ends at `utcMs`. */
export function writeMinute(code: Code, utcMs: number): number[] {
  const bits: number[] = Array(FRAME_BITS).fill(0);
  const summer = Number(isSummer(utcMs));
  const local = new Date(utcMs + code.zones[summer][1] * HOUR_MS);
  const values = {
    minute: local.getUTCMinutes(),
    hour: local.getUTCHours(),
    day: local.getUTCDate(),
    weekday: local.getUTCDay() || code.sunday,
    month: local.getUTCMonth() + 1,
    year: local.getUTCFullYear() % 100,
  };
  for (const [name, places] of Object.entries(code.numbers)) {
    writeBcd(bits, places, values[name as keyof typeof values]);
  }
  for (const [bit, value] of code.fixed) bits[bit] = value;
  bits[code.summer] = summer;
  bits[code.changeComing] = Number(isSummer(utcMs - 1) !== isSummer(utcMs + HOUR_MS - 1));
  for (const check of code.checks) {
    bits[check.bits[check.bits.length - 1]] = check.bits.reduce((sum, bit) => sum ^ bits[bit], Number(check.odd));
  }
  return bits;
}
