/** Call signs: their 28-bit form, their hashes, and the memory that turns a hash back into a call. */
import { DIGITS, LETTERS, LONG_CALL, type Places, repeated, toNumber, toText } from './radix.ts';

const TOKENS = ['DE', 'QRZ', 'CQ'];
export const CQ = 2;
const FIRST_CQ_NUMBER = 3;
const FIRST_CQ_WORD = 1003;
export const FIRST_HASH = 2_063_592;
export const FIRST_STANDARD = FIRST_HASH + 2 ** 22;
const CQ_WORD = repeated(` ${LETTERS}`, 4);
const STANDARD: Places = [` ${DIGITS}${LETTERS}`, DIGITS + LETTERS, DIGITS, ...repeated(` ${LETTERS}`, 3)];
const HASH_MULTIPLIER = 47_055_833_459n;
/** With more calls than this, most 12-bit hashes would name the wrong one. */
const MAX_CALLS = 2000;

export type HashBits = 10 | 12 | 22;
const HASH_WIDTHS: readonly HashBits[] = [10, 12, 22];
export const UNKNOWN_CALL = '<...>';

/** Whether text has the form of a call sign, standard or not. */
export const isCall = (text: string): boolean => /^(?=.{3,11}$)(?=.*[A-Z])(?=.*\d)[A-Z\d]+(\/[A-Z\d]+)*$/.test(text);

export function hashOf(call: string, bits: HashBits): number {
  const value = toNumber(call.padEnd(LONG_CALL.length), LONG_CALL) ?? 0n;
  return Number(BigInt.asUintN(64, value * HASH_MULTIPLIER) >> BigInt(64 - bits));
}

/** A call without the angle brackets that it may have. */
export const bare = (call: string): string => call.replace(/[<>]/g, '');

/** The call in `<CALL>`. */
export function bracketed(word: string): string | undefined {
  const call = /^<(.+)>$/.exec(word)?.[1];
  return call && isCall(call) ? call : undefined;
}

/** The calls heard lately. */
export class CallBook {
  private readonly calls = new Set<string>();
  /** The latest last. */
  private readonly byHash = new Map<string, string[]>();

  remember(call: string): void {
    this.forget(call);
    this.calls.add(call);
    for (const key of keysOf(call)) this.byHash.set(key, [...(this.byHash.get(key) ?? []), call]);
    const [oldest] = this.calls;
    if (this.calls.size > MAX_CALLS) this.forget(oldest);
  }

  /** `<CALL>` or `<...>`. Of calls that share a hash, it takes the latest that is not the message's `other` call. */
  show(hash: number, bits: HashBits, other?: string): string {
    const call = this.byHash.get(`${bits} ${hash}`)?.findLast((one) => one !== other && `<${one}>` !== other);
    return call ? `<${call}>` : UNKNOWN_CALL;
  }

  private forget(call: string): void {
    if (!this.calls.delete(call)) return;
    for (const key of keysOf(call)) {
      const rest = this.byHash.get(key)?.filter((one) => one !== call) ?? [];
      if (rest.length > 0) this.byHash.set(key, rest);
      else this.byHash.delete(key);
    }
  }
}

const keysOf = (call: string): string[] => HASH_WIDTHS.map((bits) => `${bits} ${hashOf(call, bits)}`);

/** A standard call, or any call in angle brackets. */
export function packCall(word: string): number | undefined {
  const hashed = bracketed(word);
  if (hashed) return FIRST_HASH + hashOf(hashed, 22);
  // Eswatini's and Guinea's prefixes are too long, and have short forms that no country uses.
  const short = word.replace(/^3DA0/, '3D0').replace(/^3X(?=[A-Z])/, 'Q');
  if (!/^([A-Z][A-Z\d]?|\d[A-Z])\d[A-Z]{1,3}$/.test(short) || /^(Q|3D0)/.test(word)) return undefined;
  return FIRST_STANDARD + Number(toNumber((/^..\d/.test(short) ? short : ` ${short}`).padEnd(6), STANDARD));
}

/** A call, or what may stand first in its place: `CQ`, `CQ DX`, `CQ 145`, `QRZ` or `DE`. */
export function packAddressee(words: string): number | undefined {
  if (TOKENS.includes(words)) return TOKENS.indexOf(words);
  if (/^CQ \d{3}$/.test(words)) return FIRST_CQ_NUMBER + Number(words.slice(3));
  if (/^CQ [A-Z]{1,4}$/.test(words)) return FIRST_CQ_WORD + Number(toNumber(words.slice(3).padStart(4), CQ_WORD));
  return packCall(words);
}

export function unpackCall(value: number, book: CallBook): string | undefined {
  if (value < FIRST_HASH) return undefined;
  if (value < FIRST_STANDARD) return book.show(value - FIRST_HASH, 22);
  const short = toText(value - FIRST_STANDARD, STANDARD)?.trim() ?? '';
  const call = short.replace(/^3D0/, '3DA0').replace(/^Q(?=[A-Z])/, '3X');
  return packCall(call) === value ? call : undefined;
}

export function unpackAddressee(value: number, book: CallBook): string | undefined {
  if (value < FIRST_CQ_NUMBER) return TOKENS[value];
  if (value < FIRST_CQ_WORD) return `CQ ${String(value - FIRST_CQ_NUMBER).padStart(3, '0')}`;
  if (value >= FIRST_HASH) return unpackCall(value, book);
  const word = toText(value - FIRST_CQ_WORD, CQ_WORD)?.trimStart() ?? '';
  return /^[A-Z]+$/.test(word) ? `CQ ${word}` : undefined;
}
