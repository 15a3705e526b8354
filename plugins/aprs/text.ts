/** Small tools for APRS's payloads. */
import { printable } from './ax25.ts';

export const METRES_PER_FOOT = 0.3048;
export const METRES_PER_MILE = 1609.344;

export const base91 = (text: string): number =>
  [...text].reduce((sum, digit) => 91 * sum + digit.charCodeAt(0) - 33, 0);

/** The pattern's first match, and the text without it. */
export const take = (pattern: RegExp, text: string): [match: (string | undefined)[], rest: string] => [
  pattern.exec(text) ?? [],
  text.replace(pattern, ''),
];

/** Not `trim`, which would take the last byte of a UTF-8 "à" for a space. */
export const withoutPadding = (raw: string): string => raw.replace(/^ +|[ \r\n\0]+$/g, '');

/** What a person wrote, or undefined if that is nothing. */
export const freeText = (raw: string): string | undefined => printable(withoutPadding(raw)) || undefined;
