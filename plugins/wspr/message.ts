/** The three types of message: 28 bits of call or long locator, 15 of locator, affix or hash, and 7 of power and type. */

export interface Message {
  type: 1 | 2 | 3;
  /** Type 3 has only the hash of a call. */
  call?: string;
  hash: number;
  locator?: string;
  powerDbm: number;
}

const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ ';
/** The characters that each of a call's six places may hold. */
const PLACES = [ALPHABET, ALPHABET.slice(0, 36), ALPHABET.slice(0, 10), ...Array<string>(3).fill(ALPHABET.slice(10))];
const PREFIX_PLACES = [ALPHABET, ALPHABET, ALPHABET];
const FIRST_SUFFIX = 60_000;
/** Suffixes of two digits follow those of one character. */
const TWO_DIGITS = 26;
const SQUARES = 180 * 180;

const CALL = /^(?:[A-Z\d]?[A-Z]|[A-Z]\d)\d[A-Z]{0,3}$/;
const COMPOUND = /^(?:([A-Z\d]{1,3})\/([A-Z\d]{3,6})|([A-Z\d]{3,6})\/([A-Z\d]|[1-9]\d))$/;
const SQUARE = /^[A-R]{2}\d\d$/;
const SUBSQUARE = /^[A-R]{2}\d\d[A-X]{2}$/;

export const isPower = (dbm: number): boolean => dbm >= 0 && dbm <= 60 && [0, 3, 7].includes(dbm % 10);

const numberOf = (text: string, places: string[]): number =>
  places.reduce((sum, place, at) => sum * place.length + place.indexOf(text[at]), 0);

/** Empty if the number is too large. */
function charactersOf(number: number, places: string[]): string {
  let [text, rest] = ['', number];
  for (const place of places.toReversed()) {
    text = place[rest % place.length] + text;
    rest = Math.floor(rest / place.length);
  }
  return rest > 0 ? '' : text;
}

/** Jenkins' lookup3 with the seed 146, for up to 12 characters. */
export function hashOf(call: string): number {
  const words = Array<number>(3).fill(0xdeadbeef + call.length + 146);
  for (let at = 0; at < call.length; at++) words[at >> 2] += call.charCodeAt(at) << (8 * (at & 3));
  for (const [step, turn] of [14, 11, 25, 16, 4, 14, 24].entries()) {
    const [to, from] = [(step + 2) % 3, words[(step + 1) % 3]];
    words[to] = (words[to] ^ from) - ((from << turn) | (from >>> (32 - turn)));
  }
  return words[2] & 0x7fff;
}

const joined = (first: number, second: number, last: number): number => (first * 2 ** 15 + second) * 128 + last + 64;

/** The call's digit belongs in the third place. */
const packCall = (call: string): number | undefined =>
  CALL.test(call) ? numberOf((/^..\d/.test(call) ? call : ` ${call}`).padEnd(6), PLACES) : undefined;

function packCompound(call: string, powerDbm: number): number | undefined {
  const [, prefix, prefixed, suffixed, suffix = ''] = COMPOUND.exec(call) ?? [];
  const base = packCall(prefixed ?? suffixed ?? '');
  if (base === undefined) return undefined;
  const affix = prefix
    ? numberOf(prefix.padStart(3), PREFIX_PLACES)
    : FIRST_SUFFIX + (suffix.length === 1 ? ALPHABET.indexOf(suffix) : Number(suffix) + TWO_DIGITS);
  return joined(base, affix % 2 ** 15, powerDbm + 1 + (affix >> 15));
}

/** `K1ABC FN42 37`, `PJ4/K1ABC 37` or `<PJ4/K1ABC> FK52UD 37`, in capitals. Undefined for any other text. */
export function pack(text: string): number | undefined {
  const [, call = '', locator, power] = /^(\S+)(?: (\S+))? (\d\d?)$/.exec(text) ?? [];
  const powerDbm = Number(power);
  if (!isPower(powerDbm)) return undefined;
  if (!locator) return packCompound(call, powerDbm);
  const hashed = /^<(.+)>$/.exec(call)?.[1];
  if (hashed) {
    const isCall = (packCall(hashed) ?? packCompound(hashed, 0)) !== undefined;
    if (!isCall || !SUBSQUARE.test(locator)) return undefined;
    return joined(numberOf(locator.slice(1) + locator[0], PLACES), hashOf(hashed), -powerDbm - 1);
  }
  const base = packCall(call);
  if (base === undefined || !SQUARE.test(locator)) return undefined;
  const [east, north] = [0, 1].map((at) => 10 * (locator.charCodeAt(at) - 65) + Number(locator[at + 2]));
  return joined(base, (179 - east) * 180 + north, powerDbm);
}

function squareOf(number: number): string {
  const steps = [179 - Math.floor(number / 180), number % 180];
  return [...steps.map((step) => ALPHABET[10 + Math.floor(step / 10)]), ...steps.map((step) => step % 10)].join('');
}

function withAffix(call: string, affix: number): string {
  if (affix < FIRST_SUFFIX) return `${charactersOf(affix, PREFIX_PLACES).trimStart()}/${call}`;
  const suffix = affix - FIRST_SUFFIX;
  return `${call}/${suffix < 36 ? ALPHABET[suffix] : suffix - TWO_DIGITS}`;
}

/** Undefined if the bits are no legal message. */
export function unpack(bits: number): Message | undefined {
  const [second, last] = [Math.floor(bits / 128) % 2 ** 15, (bits % 128) - 64];
  const characters = charactersOf(Math.floor(bits / 2 ** 22), PLACES);
  if (last < 0) {
    const [locator, powerDbm] = [characters.slice(5) + characters.slice(0, 5), -last - 1];
    return isPower(powerDbm) && SUBSQUARE.test(locator) ? { type: 3, hash: second, locator, powerDbm } : undefined;
  }
  const base = characters.trim();
  if (!CALL.test(base)) return undefined;
  if (isPower(last))
    return second < SQUARES
      ? { type: 1, call: base, hash: hashOf(base), locator: squareOf(second), powerDbm: last }
      : undefined;
  const powerDbm = [last - 1, last - 2].find(isPower);
  if (powerDbm === undefined) return undefined;
  const call = withAffix(base, second + 2 ** 15 * (last - powerDbm - 1));
  // The bits have room for affixes that no call has, and a long suffix could pass for a call behind a prefix.
  return packCompound(call, powerDbm) === bits ? { type: 2, call, hash: hashOf(call), powerDbm } : undefined;
}

/** A message of type 3 has a `call` once that has been looked up. */
export const textOf = ({ type, call, locator, powerDbm }: Message): string =>
  [type === 3 ? `<${call ?? '...'}>` : call, locator, powerDbm].filter((word) => word !== undefined).join(' ');
