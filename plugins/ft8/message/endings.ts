/** The 15 bits that end a standard message: a locator, a report or a farewell. */
import { SQUARE, toNumber, toText } from './radix.ts';

export const SQUARES = 32_400;
export const FAREWELLS = ['', 'RRR', 'RR73', '73'];
const FIRST_FAREWELL = SQUARES + 1;
const ZERO_DB = 32_435;
/** Reports under −30 dB are sent this much higher. */
const WRAP_DB = 101;

export interface Ending {
  text: string;
  locator?: string;
  reportDb?: number;
}

export const signed = (db: number): string => `${db < 0 ? '-' : '+'}${String(Math.abs(db)).padStart(2, '0')}`;

/** `RR73` goes as the locator of that name, in the Arctic Ocean, which is how WSJT-X sends it. */
export function packEnding(text: string): [roger: boolean, value: number] | undefined {
  const square = toNumber(text.replace(/^R (?!RR73)/, ''), SQUARE);
  if (square !== undefined) return [text.startsWith('R '), Number(square)];
  if (FAREWELLS.includes(text)) return [false, FIRST_FAREWELL + FAREWELLS.indexOf(text)];
  const [, roger, report] = /^(R?)([+-]\d\d?)$/.exec(text) ?? [];
  const db = Number(report);
  return Math.abs(db) <= 50 ? [roger === 'R', ZERO_DB + db + (db < -30 ? WRAP_DB : 0)] : undefined;
}

export function unpackEnding(roger: boolean, value: number): Ending | undefined {
  const locator = toText(value, SQUARE);
  const farewell = locator === 'RR73' ? locator : FAREWELLS[value - FIRST_FAREWELL];
  if (farewell !== undefined) return roger ? undefined : { text: farewell };
  if (locator) return { text: roger ? `R ${locator}` : locator, locator };
  const db = value - ZERO_DB;
  if (db < -30 || db > WRAP_DB - 31) return undefined;
  const reportDb = db > 50 ? db - WRAP_DB : db;
  return { text: `${roger ? 'R' : ''}${signed(reportDb)}`, reportDb };
}
