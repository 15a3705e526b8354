/** Airports, and the times out of the gate, off the ground, on the ground and in at the gate. */

/** Airports are ICAO's four letters or IATA's three, and times are HH:MM in UTC. */
export type Oooi = Partial<Record<'origin' | 'destination' | 'out' | 'off' | 'on' | 'in' | 'eta', string>>;

/** A time that has not come yet is sent as blanks or dashes. */
const time = (name: string): string => `(?:(?<${name}>(?:[01]\\d|2[0-3])[0-5]\\d)|[ *-]{4})`;

/** A word stands for a field, `_` for a character that is passed over, and the rest is a regular expression. */
function layout(template: string, airportLength: number): RegExp {
  const parts = template.split(' ').map((word) => {
    if (word === 'origin' || word === 'destination') return `(?<${word}>[A-Z]{${airportLength}})`;
    return /^[a-z]+$/.test(word) ? time(word) : word.replaceAll('_', '.');
  });
  return new RegExp(`^${parts.join('')}`);
}

/** These fields began with IATA's codes, and are also sent with ICAO's. */
const EITHER_CODE = {
  Q1: 'origin out off on in ____ destination',
  Q2: 'destination eta',
  QA: 'origin out',
  QB: 'origin off',
  QC: 'origin on',
  QD: 'origin in',
  QE: 'origin out [\\d\\s]* destination',
  QF: 'origin off destination',
  QG: 'origin out in',
  QH: 'origin out',
  QK: 'origin on destination',
  QL: 'destination \\d___ in _ origin',
  QM: 'destination \\d___ origin',
  QN: '____ destination eta',
};
const ICAO_CODE = {
  QP: 'origin destination out',
  QQ: 'origin destination off',
  QR: 'origin destination on',
  QS: 'origin destination in',
  QT: 'origin destination out in',
};
/** Label 44 is the airline's to define, but one layout is widespread: event, position, airports, date, time. */
const event44 = (name: string, times: string): string =>
  `(?:00)?${name}0\\d,[^,]*, origin , destination ,\\d{4}, ${times}`;

const LAYOUTS: (readonly [label: string, pattern: RegExp])[] = [
  ...[4, 3].flatMap((length) => Object.entries(EITHER_CODE).map(([key, one]) => [key, layout(one, length)] as const)),
  ...Object.entries(ICAO_CODE).map(([key, one]) => [key, layout(one, 4)] as const),
  ...[event44('OFF', 'off \\d*, eta'), event44('ON', 'on'), event44('IN', 'in')].map(
    (one) => ['44', layout(one, 4)] as const,
  ),
];

/** Nothing is read from a text that does not fit its label's layout. */
export function readOooi(label: string, text: string): Oooi {
  const groups = LAYOUTS.map(([key, pattern]) => key === label && pattern.exec(text)?.groups).find(Boolean);
  const found = Object.entries(groups || {}).filter(([, value]) => value);
  return Object.fromEntries(found.map(([key, value]) => [key, value.replace(/^(\d\d)(\d\d)$/, '$1:$2')]));
}
