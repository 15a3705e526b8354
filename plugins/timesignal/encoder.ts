import { type Iq, TAU, UsageError } from 'skywave/sdk';
import { CODES, type Station, writeMinute } from './codes.ts';

export const ENCODER_RATE_HZ = 4000;
const TENTH = ENCODER_RATE_HZ / 10;
const DIP_LEVELS = { DCF77: 0.15, MSF: 0 };
const TICK_HZ = 1000;
const TICK_SECONDS = 0.005;

function keyed(station: Station, bits: number[], second: number): Iq {
  const [a, b] = bits.slice(2 * second);
  const down = station === 'MSF' ? (second === 0 ? [1, 1, 1, 1, 1] : [1, a, b]) : second === 59 ? [] : [1, a];
  return new Float32Array(2 * ENCODER_RATE_HZ).map((_, at) =>
    at & 1 ? 0 : 0.9 * (down[Math.floor(at / 2 / TENTH)] ? DIP_LEVELS[station] : 1),
  );
}

/** WWV's carrier and ticks, without its voice, tones and code. */
function ticked(second: number): Iq {
  const length = second === 29 || second === 59 ? 0 : second === 0 ? 0.8 : TICK_SECONDS;
  return new Float32Array(2 * ENCODER_RATE_HZ).map((_, at) => {
    const seconds = at / 2 / ENCODER_RATE_HZ;
    return at & 1 ? 0 : 0.45 * (1 + (seconds < length ? Math.sin(TAU * TICK_HZ * seconds) : 0));
  });
}

/** From a minute before `utcMs`, which is the first time that it tells. */
export function* sendSeconds(station: Station | 'WWV', utcMs: number, count: number): Generator<Iq> {
  for (let second = 0; second < count; second++) {
    const toldMs = utcMs + 60_000 * Math.floor(second / 60);
    yield station === 'WWV' ? ticked(second % 60) : keyed(station, writeMinute(CODES[station], toldMs), second % 60);
  }
}

export function parseMinute(text: string): number {
  const typed = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::00)?Z?$/i.exec(text.trim());
  const iso = `${typed?.[1]}T${typed?.[2]}`;
  const utcMs = Date.parse(`${iso}Z`);
  if (!(utcMs >= Date.UTC(1973, 0) && utcMs < Date.UTC(2099, 0)) || !new Date(utcMs).toISOString().startsWith(iso)) {
    throw new UsageError('the text is a minute in UTC from 1973 to 2098, such as 2024-01-31T12:00');
  }
  return utcMs;
}
