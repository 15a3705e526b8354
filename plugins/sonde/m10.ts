/** Meteomodem's M10 and M20: a short burst a second, with a check and no correction. */
import { packBits, sliceBits } from 'skywave/sdk';
import { chipsOf, type Family, type Frame, leastSure, type Reception, type Telemetry, viewOf } from './family.ts';
import { GPS_EPOCH_MS, ifPossible, motionOf, utcMsOf, WEEK_MS } from './gps.ts';

/** The first two bytes: how many follow the first, at least, and the model. */
export const MODELS = { m10: { length: 0x64, id: 0x9f }, m20: { length: 0x43, id: 0x20 } };
/** With an instrument attached. */
const MAX_BYTES = 0x80;
/** The check has only 16 bits, so few guesses can be put to it: every way to turn this many of the least sure symbols. */
const TURNED_SYMBOLS = 4;
/** No guess is tried if more than `maxCount` symbols are under this share of the mean level. */
const DOUBTFUL = { share: 0.15, maxCount: 8 };
/** For each range of the thermistor, the resistors in series with it and across it. */
const THERMISTOR_OHMS = [
  [12_100, Infinity],
  [36_500, 330_000],
  [475_000, 2_000_000],
];
const STEINHART_HART = [1.07303516e-3, 2.41296733e-4, 2.26744154e-6, 6.52855181e-8];

const parityOfThree = (bits: number): number => (bits ^ (bits >> 2) ^ (bits >> 4)) & 1;

export function checkOf(bytes: Uint8Array): number {
  return bytes.reduce((check, byte) => {
    const [turned, high] = [(byte >> 1) | ((byte & 1) << 7), (check >> 7) & 0xff];
    const low = (check & 0x3f) | (parityOfThree(check) << 6) | (parityOfThree(check >> 1) << 7);
    return ((check & 0xff) << 8) | (turned ^ (turned >> 2) ^ high ^ (high >> 2) ^ low);
  }, 0);
}

/** A symbol that is as the one before stands for a 1. The first bit is always 0. */
function bytesOf(symbols: Uint8Array): Uint8Array {
  const bytes = packBits(symbols.map((symbol, at) => (at > 0 && symbol === symbols[at - 1] ? 1 : 0)));
  return bytes.subarray(0, bytes[0] + 1);
}

const hasHeader = (bytes: Uint8Array): boolean =>
  Object.values(MODELS).some(({ length, id }) => bytes[0] >= length && bytes[1] === id);

const holds = (bytes: Uint8Array): boolean =>
  hasHeader(bytes) && checkOf(bytes.subarray(0, -2)) === viewOf(bytes).getUint16(bytes.length - 2);

function mended(soft: Float32Array): Uint8Array | undefined {
  const symbols = sliceBits(soft);
  const plain = bytesOf(symbols);
  if (!hasHeader(plain)) return undefined;
  const own = soft.subarray(0, 8 * plain.length).map(Math.abs);
  const level = own.reduce((sum, value) => sum + value, 0) / own.length;
  if (own.filter((value) => value < DOUBTFUL.share * level).length > DOUBTFUL.maxCount) return undefined;
  const doubtful = leastSure(own, TURNED_SYMBOLS);
  // In the order of a Gray code, each guess turns one symbol.
  for (let guess = 1; guess <= 2 ** TURNED_SYMBOLS; guess++) {
    const bytes = bytesOf(symbols);
    if (holds(bytes)) return bytes;
    symbols[doubtful[(31 - Math.clz32(guess & -guess)) % TURNED_SYMBOLS]] ^= 1;
  }
  return undefined;
}

const digits = (value: number, count: number): string => String(value).padStart(count, '0');

export function celsiusOfCount(range: number, count: number): number {
  const [seriesOhms, acrossOhms] = THERMISTOR_OHMS[range] ?? [];
  const ohms = seriesOhms / ((4095 - count) / count - seriesOhms / acrossOhms);
  return 1 / STEINHART_HART.reduce((sum, factor, power) => sum + factor * Math.log(ohms) ** power, 0) - 273.15;
}

type Reading = Omit<Telemetry, 'raw' | 'reception'>;

function readM10(bytes: Uint8Array): Reading {
  const view = viewOf(bytes);
  const number = view.getUint16(0x60, true);
  const batch = `${(bytes[0x5f] >> 4).toString(16)}${digits(bytes[0x5f] & 15, 2)}-${(bytes[0x5d] & 15).toString(16)}`;
  const fix = ifPossible({
    latitude: (view.getInt32(0x0e) * 360) / 2 ** 32,
    longitude: (view.getInt32(0x12) * 360) / 2 ** 32,
    altitudeMetres: view.getInt32(0x16) / 1000,
    ...motionOf([view.getInt16(4) / 200, view.getInt16(6) / 200, view.getInt16(8) / 200]),
  });
  // Its GPS receiver counts weeks in ten bits.
  const week = view.getUint16(0x20) + (view.getUint16(0x20) < 1304 ? 1024 : 0);
  return {
    type: 'M10',
    serial: `${batch}-${number >> 13}${digits(number & 0x1fff, 4)}`.toUpperCase(),
    utcMs: fix && GPS_EPOCH_MS + week * WEEK_MS + view.getUint32(0x0a) - 1000 * bytes[0x1f],
    fix,
    satellites: bytes[0x1e],
    sensors: { temperatureCelsius: celsiusOfCount(bytes[0x3e], view.getUint16(0x3f, true) - 0xa000) },
  };
}

function readM20(bytes: Uint8Array): Reading {
  const view = viewOf(bytes);
  const number = view.getUint32(0x12, true) & 0xffffff;
  const month = `${Math.floor((number & 127) / 12)}${digits(((number & 127) % 12) + 1, 2)}`;
  const fix = ifPossible({
    latitude: view.getInt32(0x1c) / 1e6,
    longitude: view.getInt32(0x20) / 1e6,
    altitudeMetres: (view.getInt32(0x08) >> 8) / 100,
    ...motionOf([view.getInt16(0x0b) / 100, view.getInt16(0x0d) / 100, view.getInt16(0x18) / 100]),
  });
  return {
    type: 'M20',
    serial: `${month}-${((number >> 7) & 7) + 1}-${number >> 23}${digits((number >> 10) & 0x1fff, 4)}`,
    utcMs: fix && utcMsOf(view.getUint16(0x1a), 1000 * (view.getUint32(0x0f) >>> 8)),
    fix,
    sensors: {},
  };
}

function decode(soft: Float32Array, reception: Reception): Frame | undefined {
  const bytes = mended(soft);
  if (!bytes) return undefined;
  const reading = bytes[1] === MODELS.m10.id ? readM10(bytes) : readM20(bytes);
  return { bytes, symbolCount: 8 * bytes.length, telemetry: [{ ...reading, raw: bytes, reception }] };
}

export const M10: Family = {
  name: 'M10 or M20',
  waveform: {
    // Between the M10's 9616 and the M20's 9600.
    chipRateHz: 9608,
    deviationHz: 4300,
    passHz: 8000,
    sync: chipsOf('10011001100110010100110010011001'),
    symbols: [
      [1, 0],
      [0, 1],
    ],
    minSymbols: 8 * (MODELS.m20.length + 1),
    maxSymbols: 8 * MAX_BYTES,
    maxSyncs: 3,
  },
  convincingFrames: 1,
  newDecoder: () => ({ decode }),
};
