/** 77 bits to text and its meaning. Bits that no transmitter would send give undefined. */
import { type CallBook, FIRST_HASH, FIRST_STANDARD, isCall, unpackAddressee, unpackCall } from './calls.ts';
import { FAREWELLS, signed, unpackEnding } from './endings.ts';
import { FIRST_STATE, SECTIONS, STATES } from './lists.ts';
import { FREE_TEXT, LAYOUTS, LONG_CALL, SUBSQUARE, splitFields, toText } from './radix.ts';

export interface Message {
  text: string;
  /** The type, as the protocol numbers it: `0.0` is free text, `1` a standard message. */
  type: string;
  /** Who is called and who sends, as in the text: a hashed call is in angle brackets. */
  to?: string;
  from?: string;
  cq?: boolean;
  locator?: string;
  reportDb?: number;
}

type Unpacker = (bits: bigint, book: CallBook) => Omit<Message, 'type'> | undefined;

/** The words joined, or undefined if one could not be read. */
function worded(words: (string | undefined)[], meaning: Omit<Message, 'type' | 'text'>): ReturnType<Unpacker> {
  return words.includes(undefined) ? undefined : { ...meaning, text: words.filter(Boolean).join(' ') };
}

const freeText: Unpacker = (bits) => worded([toText(bits >> 6n, FREE_TEXT)?.trim() || undefined], {});

const telemetry: Unpacker = (bits) => ({ text: (bits >> 6n).toString(16).toUpperCase() });

const dxpedition: Unpacker = (bits, book) => {
  const [done, next, fox, report] = splitFields(LAYOUTS.dxpedition, bits);
  const [to, from, reportDb] = [unpackCall(next, book), book.show(fox, 10), 2 * report - 30];
  return worded([unpackCall(done, book), 'RR73;', to, from, signed(reportDb)], { to, from, reportDb });
};

const fieldDay: Unpacker = (bits, book) => {
  const [first, second, roger, more, category, section, subtype] = splitFields(LAYOUTS.fieldDay, bits);
  const [to, from] = [unpackCall(first, book), unpackCall(second, book)];
  const entry = category < 6 ? `${more + (subtype === 4 ? 17 : 1)}${'ABCDEF'[category]}` : undefined;
  return worded([to, from, roger ? 'R' : '', entry, SECTIONS[section - 1]], { to, from });
};

const standard: Unpacker = (bits, book) => {
  const [first, firstFlag, second, secondFlag, roger, last, type] = splitFields(LAYOUTS.standard, bits);
  const suffixed = (call: string | undefined, value: number, flag: number): string | undefined =>
    flag ? (call && value >= FIRST_STANDARD ? `${call}/${type === 1 ? 'R' : 'P'}` : undefined) : call;
  const to = suffixed(unpackAddressee(first, book), first, firstFlag);
  const from = suffixed(unpackCall(second, book), second, secondFlag);
  const ending = unpackEnding(roger === 1, last);
  if (!ending) return undefined;
  const { text, ...meaning } = ending;
  const cq = /^(CQ( |$)|QRZ$)/.test(to ?? '');
  if (cq && (second < FIRST_STANDARD || roger || (text && !meaning.locator))) return undefined;
  return worded([to, from, text], { ...meaning, from, cq, to: first < FIRST_HASH ? undefined : to });
};

const roundup: Unpacker = (bits, book) => {
  const [thanks, first, second, roger, strength, place] = splitFields(LAYOUTS.roundup, bits);
  const [to, from] = [unpackCall(first, book), unpackCall(second, book)];
  const exchange = place < FIRST_STATE - 1 ? String(place).padStart(4, '0') : STATES[place - FIRST_STATE];
  return worded([thanks ? 'TU;' : '', to, from, roger ? 'R' : '', `5${strength + 2}9`, exchange], { to, from });
};

const longCall: Unpacker = (bits, book) => {
  const [hash, , swapped, farewell, cq] = splitFields(LAYOUTS.longCall, bits);
  const call = toText(BigInt.asUintN(58, bits >> 7n), LONG_CALL)?.trim() ?? '';
  if (!isCall(call)) return undefined;
  if (cq) return { text: `CQ ${call}`, from: call, cq: true };
  const hashed = book.show(hash, 12, call);
  const [to, from] = swapped ? [call, hashed] : [hashed, call];
  return worded([to, from, FAREWELLS[farewell]], { to, from });
};

const vhf: Unpacker = (bits, book) => {
  const [first, second, roger, strength, serial, place] = splitFields(LAYOUTS.vhf, bits);
  const from = book.show(second, 22);
  const [to, locator] = [book.show(first, 12, from), toText(place, SUBSQUARE)];
  const exchange = `5${strength + 2}${String(serial).padStart(4, '0')}`;
  return worded([to, from, roger ? 'R' : '', exchange, locator], { to, from, locator });
};

const UNPACKERS: Record<string, Unpacker | undefined> = {
  '0.0': freeText,
  '0.1': dxpedition,
  '0.3': fieldDay,
  '0.4': fieldDay,
  '0.5': telemetry,
  1: standard,
  2: standard,
  3: roundup,
  4: longCall,
  5: vhf,
};

export function unpack(bits: bigint, book: CallBook): Message | undefined {
  const [, subtype, major] = splitFields(LAYOUTS.text, bits);
  const type = major === 0 ? `0.${subtype}` : `${major}`;
  const message = UNPACKERS[type]?.(bits, book);
  return message && { ...message, type };
}

/** Notes the calls that a message spells out, so that their hashes can be read from now on. */
export function learnCalls({ to, from }: Partial<Message>, book: CallBook): void {
  for (const call of [to, from]) if (call && isCall(call)) book.remember(call);
}
