/** Numbers as text in mixed radix, and as runs of bit fields. */

export const DIGITS = '0123456789';
export const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';

/** One alphabet for each place, the most significant first. */
export type Places = readonly string[];

export const repeated = (alphabet: string, count: number): Places => Array<string>(count).fill(alphabet);

export const FREE_TEXT = repeated(` ${DIGITS}${LETTERS}+-./?`, 13);
export const LONG_CALL = repeated(` ${DIGITS}${LETTERS}/`, 11);
export const SQUARE: Places = [...repeated(LETTERS.slice(0, 18), 2), DIGITS, DIGITS];
export const SUBSQUARE: Places = [...SQUARE, ...repeated(LETTERS.slice(0, 24), 2)];

/** Undefined if the text does not fit the places. */
export function toNumber(text: string, places: Places): bigint | undefined {
  if (text.length !== places.length) return undefined;
  let value = 0n;
  for (const [at, alphabet] of places.entries()) {
    const digit = alphabet.indexOf(text[at]);
    if (digit < 0) return undefined;
    value = value * BigInt(alphabet.length) + BigInt(digit);
  }
  return value;
}

/** Undefined if the number is too large for the places. */
export function toText(value: bigint | number, places: Places): string | undefined {
  let rest = BigInt(value);
  let text = '';
  for (const alphabet of places.toReversed()) {
    text = alphabet[Number(rest % BigInt(alphabet.length))] + text;
    rest /= BigInt(alphabet.length);
  }
  return rest === 0n ? text : undefined;
}

/** The widths of each type's fields, most significant first; the last one or two are the type itself. */
export const LAYOUTS = {
  text: [71, 3, 3],
  dxpedition: [28, 28, 10, 5, 3, 3],
  fieldDay: [28, 28, 1, 4, 3, 7, 3, 3],
  standard: [28, 1, 28, 1, 1, 15, 3],
  roundup: [1, 28, 28, 1, 3, 13, 3],
  longCall: [12, 58, 1, 2, 1, 3],
  vhf: [12, 22, 1, 3, 11, 25, 3],
} as const;

export type FieldValue = bigint | number | boolean | undefined;

/** Undefined if a value is missing or does not fit its width. */
export function joinFields(widths: readonly number[], values: readonly FieldValue[]): bigint | undefined {
  let bits = 0n;
  for (const [at, width] of widths.entries()) {
    const value = values[at];
    if (value === undefined || BigInt(value) >> BigInt(width) !== 0n) return undefined;
    bits = (bits << BigInt(width)) | BigInt(value);
  }
  return bits;
}

/** Fields of over 53 bits come out rounded: take those from the bits themselves. */
export function splitFields(widths: readonly number[], bits: bigint): number[] {
  let below = widths.reduce((sum, width) => sum + width, 0);
  return widths.map((width) => {
    below -= width;
    return Number(BigInt.asUintN(width, bits >> BigInt(below)));
  });
}
