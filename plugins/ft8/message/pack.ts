/** Text to 77 bits. Each packer takes the messages of its own form, and the first that fits wins. */
import { bracketed, CallBook, type HashBits, hashOf, isCall, packAddressee, packCall } from './calls.ts';
import { FAREWELLS, packEnding } from './endings.ts';
import { FIRST_STATE, SECTIONS, STATES } from './lists.ts';
import { FREE_TEXT, joinFields, LAYOUTS, LONG_CALL, SUBSQUARE, toNumber } from './radix.ts';
import { unpack } from './unpack.ts';

type Packer = [form: RegExp, pack: (parts: string[]) => bigint | undefined];

function hashIn(word: string, bits: HashBits): number | undefined {
  const call = bracketed(word);
  return call === undefined ? undefined : hashOf(call, bits);
}

const placeIn = (list: readonly string[], item: string, first: number): number | undefined =>
  list.includes(item) ? first + list.indexOf(item) : undefined;

const longCall = (call: string): bigint | undefined =>
  isCall(call) ? toNumber(call.padStart(LONG_CALL.length), LONG_CALL) : undefined;

function standard([to, toSuffix, from, fromSuffix, rest]: string[]): bigint | undefined {
  const [roger, ending] = packEnding(rest) ?? [];
  const suffixes = toSuffix + fromSuffix;
  if (suffixes.includes('P') && suffixes.includes('R')) return undefined;
  const type = suffixes.includes('P') ? 2 : 1;
  return joinFields(LAYOUTS.standard, [
    packAddressee(to),
    !!toSuffix,
    packCall(from),
    !!fromSuffix,
    roger,
    ending,
    type,
  ]);
}

function fieldDay([to, from, roger, count, category, section]: string[]): bigint | undefined {
  const more = Number(count) - 1;
  if (more < 0 || more > 31) return undefined;
  const exchange = [more % 16, 'ABCDEF'.indexOf(category), placeIn(SECTIONS, section, 1)];
  return joinFields(LAYOUTS.fieldDay, [packCall(to), packCall(from), !!roger, ...exchange, more < 16 ? 3 : 4, 0]);
}

function roundup([thanks, to, from, roger, strength, place]: string[]): bigint | undefined {
  const exchange = /^[0-7]\d{3}$/.test(place) ? Number(place) : placeIn(STATES, place, FIRST_STATE);
  return joinFields(LAYOUTS.roundup, [!!thanks, packCall(to), packCall(from), !!roger, +strength - 2, exchange, 3]);
}

function withLongCall([to, from, farewell]: string[]): bigint | undefined {
  const swapped = !bracketed(to);
  const [hashed, whole] = swapped ? [from, to] : [to, from];
  return joinFields(LAYOUTS.longCall, [
    hashIn(hashed, 12),
    longCall(whole),
    swapped,
    FAREWELLS.indexOf(farewell),
    0,
    4,
  ]);
}

function vhf([to, from, roger, strength, serial, locator]: string[]): bigint | undefined {
  const exchange = [+strength - 2, +serial, toNumber(locator, SUBSQUARE)];
  return joinFields(LAYOUTS.vhf, [hashIn(to, 12), hashIn(from, 22), !!roger, ...exchange, 5]);
}

const PACKERS: Packer[] = [
  [
    /^(\S+) RR73; (\S+) (\S+) ([+-]\d?[02468])$/,
    ([done, next, fox, db]) =>
      joinFields(LAYOUTS.dxpedition, [packCall(done), packCall(next), hashIn(fox, 10), (+db + 30) / 2, 1, 0]),
  ],
  [/^(\S+) (\S+) (R )?(\d\d?)([A-F]) (\S+)$/, fieldDay],
  [/^(TU; )?(\S+) (\S+) (R )?5([2-9])9 (\S+)$/, roundup],
  [/^(\S+) (\S+) (R )?5([2-9])(\d{4}) (\S+)$/, vhf],
  [/^(CQ (?:\d{3}|[A-Z]{1,4})|\S+?)(\/[RP])? (\S+?)(\/[RP])?(?: (.+))?$/, standard],
  [/^CQ (\S+)$/, ([call]) => joinFields(LAYOUTS.longCall, [hashOf(call, 12), longCall(call), 0, 0, 1, 4])],
  [/^(\S+) (\S+)(?: (RRR|RR73|73))?$/, withLongCall],
  [/^(.{1,13})$/, ([text]) => joinFields(LAYOUTS.text, [toNumber(text.padStart(13), FREE_TEXT), 0, 0])],
  [/^([\dA-F]{14,18})$/, ([hex]) => joinFields(LAYOUTS.text, [BigInt(`0x${hex}`), 5, 0])],
];

/** Undefined if no type of message holds the whole text. */
export function pack(message: string): bigint | undefined {
  const text = message.trim().toUpperCase().replace(/\s+/g, ' ');
  for (const [form, packer] of PACKERS) {
    const parts = form.exec(text)?.slice(1);
    const bits = parts && packer(parts.map((part) => part ?? ''));
    // A form may hold what receivers refuse, such as a CQ with a report.
    if (bits !== undefined && unpack(bits, new CallBook())) return bits;
  }
  return undefined;
}
