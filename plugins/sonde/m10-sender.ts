import { unpackBits } from 'skywave/sdk';
import { gpsTimeOf, leapMsAt, velocityOf } from './gps.ts';
import { celsiusOfCount, checkOf, M10, MODELS } from './m10.ts';
import { chipsAfterSync, type Keying } from './modulator.ts';
import type { Sender } from './senders.ts';

/** They read as 000-0-00010 and 001-1-00020. */
const SERIALS = { m10: [0, 0, 0, 10, 0], m20: [0, 20 << 2, 0] };
const M20_LENGTH = 0x45;
const PREAMBLE_CHIPS = 240;
const THERMISTOR_RANGE = 1;

/** Writes the check into the last two bytes. */
export function m10Keying(bytes: Buffer, chipRateHz: number): Keying {
  bytes.writeUInt16BE(checkOf(bytes.subarray(0, -2)), bytes.length - 2);
  let symbol = 1;
  const symbols = unpackBits([...bytes, 0]).map((bit) => {
    symbol ^= 1 - bit;
    return symbol;
  });
  const preamble = Array.from({ length: PREAMBLE_CHIPS }, (_, at) => M10.waveform.sync[at % 4]);
  return {
    ...M10.waveform,
    chipRateHz,
    chips: [...preamble, ...chipsAfterSync(M10.waveform, symbols)],
    afterSeconds: 0.3,
  };
}

function countAt(celsius: number): number {
  let count = 0;
  for (let bit = 1 << 11; bit > 0; bit >>= 1) if (celsiusOfCount(THERMISTOR_RANGE, count + bit) > celsius) count += bit;
  return count;
}

export const m10Keyings: Sender = (second, flightAt) => {
  const { fix, utcMs, temperatureCelsius } = flightAt(second);
  const { week, msOfWeek } = gpsTimeOf(utcMs);
  const bytes = Buffer.alloc(MODELS.m10.length + 1);
  bytes.set([MODELS.m10.length, MODELS.m10.id]);
  for (const [axis, speed] of velocityOf(fix).entries()) bytes.writeInt16BE(Math.round(200 * speed), 4 + 2 * axis);
  bytes.writeUInt32BE(msOfWeek, 0x0a);
  bytes.writeInt32BE(((fix.latitude * 2 ** 32) / 360) | 0, 0x0e);
  bytes.writeInt32BE(((fix.longitude * 2 ** 32) / 360) | 0, 0x12);
  bytes.writeInt32BE(Math.round(1000 * fix.altitudeMetres), 0x16);
  bytes.set([9, leapMsAt(utcMs) / 1000], 0x1e);
  bytes.writeUInt16BE(week, 0x20);
  bytes[0x3e] = THERMISTOR_RANGE;
  bytes.writeUInt16LE(0xa000 + countAt(temperatureCelsius), 0x3f);
  bytes.set(SERIALS.m10, 0x5d);
  return [m10Keying(bytes, 9616)];
};

export const m20Keyings: Sender = (second, flightAt) => {
  const { fix, utcMs } = flightAt(second);
  const { week, msOfWeek } = gpsTimeOf(utcMs);
  const bytes = Buffer.alloc(M20_LENGTH + 1);
  bytes.set([M20_LENGTH, MODELS.m20.id]);
  bytes.writeIntBE(Math.round(100 * fix.altitudeMetres), 0x08, 3);
  for (const [axis, speed] of velocityOf(fix).entries())
    bytes.writeInt16BE(Math.round(100 * speed), [0x0b, 0x0d, 0x18][axis]);
  bytes.writeUIntBE(Math.floor(msOfWeek / 1000), 0x0f, 3);
  bytes.set(SERIALS.m20, 0x12);
  bytes.writeUInt16BE(week, 0x1a);
  bytes.writeInt32BE(Math.round(1e6 * fix.latitude), 0x1c);
  bytes.writeInt32BE(Math.round(1e6 * fix.longitude), 0x20);
  return [m10Keying(bytes, 9600)];
};
