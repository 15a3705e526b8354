/** Adds up the bursts of a header bit by bit, and reads each character among those that its place allows. */
import { signsOf } from './burst.ts';

const range = (first: string, last: string): string =>
  String.fromCharCode(
    ...Array.from({ length: last.charCodeAt(0) - first.charCodeAt(0) + 1 }, (_, at) => first.charCodeAt(0) + at),
  );
const DIGITS = range('0', '9');
const LETTERS = range('A', 'Z');
const PRINTABLE = range(' ', '~');
const MAX_AREAS = 31;
const SENDER_LENGTH = { min: 3, max: 8 };
/** Of the evidence, this share may speak against the header that is read. */
const MAX_MISFIT = 0.04;

export interface Vote {
  header: string;
  /** How many of its characters are expected to be wrong. */
  doubt: number;
}

export function vote(bursts: readonly number[][]): Vote | undefined {
  let [header, doubt, against, evidence] = ['', 0, 0, 1e-9];
  function read(allowed: string): string {
    // The eighth bit may be either.
    const soft = Array.from({ length: 7 }, (_, bit) =>
      bursts.reduce((sum, one) => sum + (one[8 * header.length + bit] ?? 0), 0),
    );
    const costs = [...allowed].map((character) =>
      signsOf([character.charCodeAt(0)]).reduce((sum, sign, bit) => sum + Math.max(0, -sign * (soft[bit] ?? 0)), 0),
    );
    const least = Math.min(...costs);
    doubt += 1 - 1 / costs.reduce((sum, cost) => sum + Math.exp(least - cost), 0);
    against += least;
    evidence += soft.reduce((sum, value) => sum + Math.abs(value), 0);
    header += allowed[costs.indexOf(least)];
    return header[header.length - 1];
  }
  const field = (allowed: string, length: number, ends = '-'): string => {
    for (let at = 0; at < length; at++) read(allowed);
    return read(ends);
  };
  for (const character of 'ZCZC-') read(character);
  field(LETTERS, 3);
  field(LETTERS + DIGITS, 3);
  for (let area = 1; field(DIGITS, 6, area < MAX_AREAS ? '-+' : '+') === '-'; area++);
  field(DIGITS, 4);
  field(DIGITS, 7);
  for (let at = 0; ; at++) {
    const allowed = at === SENDER_LENGTH.max ? '-' : at < SENDER_LENGTH.min ? PRINTABLE.replace('-', '') : PRINTABLE;
    if (read(allowed) === '-') break;
  }
  return against < MAX_MISFIT * evidence ? { header, doubt } : undefined;
}
