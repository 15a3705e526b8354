/** Positions, plain and compressed, and what may ride in the comment behind one. */
import { rounded } from 'skywave/sdk';
import { type Telemetry, takeCommentTelemetry } from './telemetry.ts';
import { base91, freeText, METRES_PER_FOOT, METRES_PER_MILE, take } from './text.ts';
import { parseWeather, type Weather } from './weather.ts';

export interface Fix {
  latitude: number;
  longitude: number;
  /** The table or overlay, and the code. */
  aprsSymbol: string;
  /** How many of the minutes' digits the sender has blanked. */
  blankedDigits?: number;
  courseDegrees?: number;
  speedKnots?: number;
  altitudeMetres?: number;
  rangeMetres?: number;
  powerWatts?: number;
  antennaMetres?: number;
  antennaGainDb?: number;
}

export type Located = Partial<Fix> & { weather?: Weather; telemetry?: Telemetry; comment?: string };

const PLAIN = /^(\d\d)([0-5 ][\d ]\.[\d ]{2})([NS])([/\\\dA-Z])(\d{3})([0-5 ][\d ]\.[\d ]{2})([EW])([!-~])/i;
// Almost any thirteen characters read as a compressed position, so binary data after them rules one out.
const COMPRESSED = /^([/\\A-Za-j])([!-{]{4})([!-{]{4})([!-~])([ -~]{3})(?=[\t\r\n -\xff]*$)/;
const WEATHER_CODE = '_';

/** A course of 0 says that it is unknown; north is 360. */
export const courseOf = (degrees: number): number | undefined =>
  degrees > 0 && degrees <= 360 ? degrees % 360 : undefined;

export const degreesOf = (whole: number, minutes: string, isNegative: boolean): number =>
  (isNegative ? -1 : 1) * (whole + Number(minutes.replaceAll(' ', '0')) / 60);

export const blanksIn = (digits: string): number | undefined => digits.split(' ').length - 1 || undefined;

/** The seven characters that may follow a plain position. */
function extensionOf(text: string): Partial<Fix> | undefined {
  const [, course, knots] = /^(\d{3}|\.{3}| {3})\/(\d{3}|\.{3}| {3})/.exec(text) ?? [];
  if (course) return { courseDegrees: courseOf(Number(course)), speedKnots: /\d/.test(knots) ? +knots : undefined };
  const [, miles] = /^RNG(\d{4})/.exec(text) ?? [];
  if (miles) return { rangeMetres: Math.round(+miles * METRES_PER_MILE) };
  const [, power, height, gain] = /^PHG(\d)([0-?])(\d)\d/.exec(text) ?? [];
  if (!power) return undefined;
  const antennaMetres = Math.round(10 * 2 ** (height.charCodeAt(0) - 48) * METRES_PER_FOOT);
  return { powerWatts: (+power) ** 2, antennaMetres, antennaGainDb: +gain };
}

function plain(text: string): [Fix, string] | undefined {
  const [whole, north, northMinutes, pole, table, east, eastMinutes, side, code] = PLAIN.exec(text) ?? [];
  if (!whole) return undefined;
  const extension = extensionOf(text.slice(whole.length));
  const fix = {
    latitude: degreesOf(+north, northMinutes, /S/i.test(pole)),
    longitude: degreesOf(+east, eastMinutes, /W/i.test(side)),
    aprsSymbol: table + code,
    blankedDigits: blanksIn(northMinutes),
  };
  return [{ ...fix, ...extension }, text.slice(whole.length + (extension ? 7 : 0))];
}

function compressedExtensionOf(text: string): Partial<Fix> {
  const [first, second, type] = Array.from(text, base91);
  if (first < 0 || second < 0) return {};
  if (((type >> 3) & 3) === 2) return { altitudeMetres: Math.round(1.002 ** (91 * first + second) * METRES_PER_FOOT) };
  if (first >= 90) return { rangeMetres: Math.round(2 * 1.08 ** second * METRES_PER_MILE) };
  return { courseDegrees: 4 * first, speedKnots: rounded(1.08 ** second - 1, 1) };
}

function compressed(text: string): [Fix, string] | undefined {
  const [whole, table, south, east, code, extension] = COMPRESSED.exec(text) ?? [];
  if (!whole) return undefined;
  const fix = {
    latitude: 90 - base91(south) / 380_926,
    longitude: base91(east) / 190_463 - 180,
    // A digit would begin a plain position, so overlays of 0 to 9 are sent as a to j.
    aprsSymbol: table.replace(/[a-j]/, (letter) => `${letter.charCodeAt(0) - 97}`) + code,
  };
  return [{ ...fix, ...compressedExtensionOf(extension) }, text.slice(whole.length)];
}

/** `!W12!` and `!w:A!` give the minutes more digits. */
function refined(degrees: number, datum?: string, digit = ' '): number {
  if (!datum || digit === ' ') return rounded(degrees, 6);
  const minutes = datum < 'a' ? Number(digit) / 1000 : base91(digit) / 9100;
  return rounded(degrees + (Math.sign(degrees) * minutes) / 60, 6);
}

/** Undefined if the fix is not on the earth. A tracker sends 0° 0° until its GPS has a fix, so that is left out. */
export function withComment(fix: Fix, text: string): Located | undefined {
  const [telemetry, afterTelemetry] = takeCommentTelemetry(text);
  const [[, feet], afterAltitude] = take(/\/A=(-\d{5}|\d{6})/, afterTelemetry);
  const [[, extra = ''], rest] = take(/!([A-Z][\d ]{2}|[a-z][ -{]{2})!/, afterAltitude);
  const latitude = refined(fix.latitude, extra[0], extra[1]);
  const longitude = refined(fix.longitude, extra[0], extra[2]);
  if (Math.abs(latitude) > 90 || Math.abs(longitude) > 180) return undefined;
  const place = latitude || longitude ? { latitude, longitude } : { latitude: undefined, longitude: undefined };
  const altitudeMetres = feet ? Math.round(+feet * METRES_PER_FOOT) : fix.altitudeMetres;
  const located = { ...fix, ...place, altitudeMetres, telemetry };
  if (fix.aprsSymbol[1] !== WEATHER_CODE) return { ...located, comment: freeText(rest) };
  // A weather station's course and speed are the wind's.
  return { ...located, courseDegrees: undefined, speedKnots: undefined, ...parseWeather(rest, fix) };
}

export function parsePosition(text: string): Located | undefined {
  const found = plain(text) ?? compressed(text);
  return found && withComment(...found);
}
