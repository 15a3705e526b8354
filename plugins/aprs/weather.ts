/** Weather reports: letters, each with a number in American units, which come out metric. */
import { METRES_PER_SECOND_PER_KNOT, rounded } from 'skywave/sdk';
import { freeText, METRES_PER_MILE } from './text.ts';

export type Weather = Record<string, number>;

const fromMph = (mph: number): number => (mph * METRES_PER_MILE) / 3600;
const fromHundredthsOfAnInch = (count: number): number => 0.254 * count;

/** By letter: the field, how many digits it has, and their meaning. */
const ELEMENTS: Record<string, [name: string, digits: number, convert: (value: number) => number]> = {
  c: ['windFromDegrees', 3, (degrees) => degrees % 360],
  s: ['windMetresPerSecond', 3, fromMph],
  g: ['gustMetresPerSecond', 3, fromMph],
  t: ['temperatureCelsius', 3, (fahrenheit) => (fahrenheit - 32) / 1.8],
  r: ['rainLastHourMillimetres', 3, fromHundredthsOfAnInch],
  p: ['rainLastDayMillimetres', 3, fromHundredthsOfAnInch],
  P: ['rainSinceMidnightMillimetres', 3, fromHundredthsOfAnInch],
  h: ['humidityPercent', 2, (percent) => percent || 100],
  b: ['pressureHectopascals', 5, (tenths) => tenths / 10],
  L: ['sunWattsPerSquareMetre', 3, (watts) => watts],
  l: ['sunWattsPerSquareMetre', 3, (watts) => 1000 + watts],
};
/** What `s` means once the wind has been given. */
const SNOW: (typeof ELEMENTS)[string] = ['snowLastDayMillimetres', 3, (inches) => 25.4 * inches];

/** `wind` is what came in place of a course and speed. */
export function parseWeather(
  text: string,
  wind: { courseDegrees?: number; speedKnots?: number } = {},
): { weather?: Weather; comment?: string } {
  const weather: Weather = {};
  if (wind.courseDegrees !== undefined) weather.windFromDegrees = wind.courseDegrees;
  if (wind.speedKnots !== undefined)
    weather.windMetresPerSecond = rounded(wind.speedKnots * METRES_PER_SECOND_PER_KNOT, 1);
  let at = 0;
  for (let last = ''; text[at] in ELEMENTS; ) {
    const letter = text[at];
    const [name, digits, convert] = letter === 's' && last !== 'c' ? SNOW : ELEMENTS[letter];
    const value = text.slice(at + 1, at + 1 + digits);
    if (value.length < digits || !/^(-?\d+|\.+| +)$/.test(value)) break;
    // Dots or spaces stand for no reading, and only a temperature can be negative.
    if ((letter === 't' ? /\d/ : /^\d/).test(value)) weather[name] = rounded(convert(Number(value)), 1);
    at += 1 + digits;
    last = letter;
  }
  return { weather: Object.keys(weather).length > 0 ? weather : undefined, comment: freeText(text.slice(at)) };
}
