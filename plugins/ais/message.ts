/** A message's values in plain units and words. What the sender has marked as not available is null. */
import { rounded } from 'skywave/sdk';
import { nameOfType, unpack, type Values } from './layouts.ts';
import { AIDS, FIXES, STATUSES, shipTypeOf } from './words.ts';

type Value = string | number | boolean | null;

export interface Message {
  type: number;
  meaning: string;
  mmsi: string;
  latitude?: number | null;
  longitude?: number | null;
  [name: string]: Value | undefined;
}

/** Positions are sent in ten-thousandths of a minute, and coarse ones in tenths. */
export const STEPS_PER_DEGREE = 600_000;
const COARSE_STEPS_PER_DEGREE = 600;
const TURN_SCALE = 4.733;

type Reading = (value: number, type: number) => Value | undefined;

const identity: Reading = (value) => `${value}`.padStart(9, '0');
const below = (limit: number, value: number, steps = 1): number | null => (value < limit ? value / steps : null);
const degrees =
  (most: number): Reading =>
  (value, type) => {
    const result = value / ([17, 22, 23, 27].includes(type) ? COARSE_STEPS_PER_DEGREE : STEPS_PER_DEGREE);
    return Math.abs(result) <= most ? rounded(result, 6) : null;
  };

const FLAGS = `accurate raim resent noTerminal assigned carrierSense hasDisplay hasDsc wholeBand takesChannels
  offPosition virtual lowPower addressed structured narrowA narrowB late`.split(/\s+/);

/** By the names in the layouts. Any other number is given as it was sent. */
const READINGS: [RegExp, Reading][] = [
  [/^(mmsi|motherShip|to\d?)$/, identity],
  [/latitude$/i, degrees(90)],
  [/longitude$/i, degrees(180)],
  [/^speedKnots$/, (value, type) => (type === 27 ? below(63, value) : below(1023, value, type === 9 ? 1 : 10))],
  [/^courseDegrees$/, (value, type) => (type === 27 ? below(360, value) : below(3600, value, 10))],
  [/^trueHeadingDegrees$/, (value) => below(360, value)],
  [/^altitudeMetres$/, (value) => below(4095, value)],
  [/^second$/, (value) => below(60, value)],
  [/^draughtMetres$/, (value) => value / 10 || null],
  [/^imo$/, (value) => value || null],
  // The ends of the range mean a quick turn that no instrument has measured.
  [/^turn/, (value) => (Math.abs(value) < 127 ? rounded(Math.sign(value) * (value / TURN_SCALE) ** 2, 1) : null)],
  [/^status$/, (value) => STATUSES[value]],
  [/^fixedBy$/, (value) => FIXES[value]],
  [/^shipType$/, shipTypeOf],
  [/^aidType$/, (value) => AIDS[value]],
  [new RegExp(`^(${FLAGS.join('|')})$`), Boolean],
];

function plain(name: string, value: number | string, type: number): Value {
  if (typeof value === 'string') return value.trim() || null;
  const reading = READINGS.find(([names]) => names.test(name))?.[1];
  return reading ? (reading(value, type) ?? null) : value;
}

const twoDigits = (...values: Values[string][]): string[] => values.map((value) => `${value}`.padStart(2, '0'));

/** As `MM-DDTHH:MM`. */
function timeOf(...parts: Values[string][]): string | null {
  const [month, day, hour, minute] = twoDigits(...parts);
  const isKnown = +month >= 1 && +month <= 12 && +day >= 1 && +hour < 24 && +minute < 60;
  return isKnown ? `${month}-${day}T${hour}:${minute}` : null;
}

/** The message in a well-formed frame. */
export function parseMessage(bytes: Uint8Array): Message {
  const { year, month, day, hour, minute, etaMonth, etaDay, etaHour, etaMinute, nameEnd, ...values } = unpack(bytes);
  const type = Number(values.type);
  if (nameEnd) values.name = `${values.name}${nameEnd}`;
  const message: Message = { type, meaning: nameOfType(type), mmsi: '' };
  for (const [name, value] of Object.entries(values)) message[name] = plain(name, value, type);
  if (etaMonth !== undefined) message.eta = timeOf(etaMonth, etaDay, etaHour, etaMinute);
  if (year !== undefined) {
    const isKnown = +year >= 1 && +year <= 9999 && message.second !== null;
    const time = isKnown && timeOf(month, day, hour, minute);
    message.utc = time ? `${`${year}`.padStart(4, '0')}-${time}:${twoDigits(values.second)}Z` : null;
  }
  if (values.toBowMetres !== undefined) {
    message.lengthMetres = Number(values.toBowMetres) + Number(values.toSternMetres) || null;
    message.beamMetres = Number(values.toPortMetres) + Number(values.toStarboardMetres) || null;
  }
  return message;
}
