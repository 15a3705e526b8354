/** Guesses at part of a message. With those bits given, the rest can be read from a weaker signal. */
import { bitsOf, MESSAGE_BITS } from './code.ts';
import { CQ, FIRST_HASH } from './message/calls.ts';
import { addresseeNats, callNats } from './message/prior.ts';
import { joinFields, LAYOUTS, splitFields } from './message/radix.ts';
import type { Mode } from './modes.ts';

export interface Hint {
  mask: bigint;
  bits: bigint;
  /** How surprising it would be if the guess were right, and how much less so than if nothing spoke for it. */
  nats: number;
  savedNats: number;
}

export const NO_HINT: Hint = { mask: 0n, bits: 0n, nats: 0, savedNats: 0 };

export const fits = ({ mask, bits }: Hint, message: bigint): boolean => (message & mask) === bits;

/** A standard message, of which these fields are known. */
function standard(fields: (number | undefined)[], nats: number, usualNats: number): Hint {
  const masks = LAYOUTS.standard.map((width, at) => (fields[at] === undefined ? 0 : 2 ** width - 1));
  const [mask = 0n, bits = 0n] = [masks, fields.map((value) => value ?? 0)].map((values) =>
    joinFields(LAYOUTS.standard, values),
  );
  return { mask, bits, nats, savedNats: usualNats - nats };
}

const ANY = undefined;

export const CQ_HINT = standard([CQ, 0, ANY, 0, 0, ANY, 1], addresseeNats(CQ), addresseeNats(CQ));

/** What a station is likely to send next on the frequency where it sent `last`: the same, to the same, or anything. */
export function sequelsOf(last: bigint): Hint[] {
  const [to, toFlag, from, fromFlag, , , type] = splitFields(LAYOUTS.standard, last);
  if (type !== 1 && type !== 2) return [];
  const pair = standard([to, toFlag, from, fromFlag, ANY, ANY, type], 1.5, addresseeNats(to) + callNats(from));
  const sender = standard([ANY, ANY, from, fromFlag, ANY, ANY, type], 2, callNats(from));
  if (to < FIRST_HASH) return [pair, sender];
  return [pair, standard([CQ, 0, from, fromFlag, 0, ANY, type], 3, addresseeNats(CQ) + callNats(from)), sender];
}

/** For each message bit as it is sent: 1 if it is known to be 0, −1 if known to be 1, else 0. */
export function leaningsOf(mode: Mode, { mask, bits }: Hint): Int8Array {
  const sent = bitsOf(bits ^ mode.scrambler, MESSAGE_BITS);
  return Int8Array.from(bitsOf(mask, MESSAGE_BITS), (known, at) => known * (1 - 2 * sent[at]));
}
