/** The link's characters and checks: 7-bit ASCII with odd parity, lowest bit first, under a 16-bit CRC. */
import { Crc, unpackBits } from 'skywave/sdk/coding';

export const [NUL, SOH, STX, ETX, NAK, SYN, ETB, DEL] = [0x00, 0x01, 0x02, 0x03, 0x15, 0x16, 0x17, 0x7f];

/** Where a block's fields begin, counted from its mode character. */
export const AT = { mode: 0, address: 1, ack: 8, label: 9, blockId: 11, stx: 12, text: 13 } as const;
export const MAX_TEXT = 220;
/** After the suffix come two bytes of CRC and a DEL. */
export const TRAILER_BYTES = 3;

export function bitCount(value: number): number {
  let count = 0;
  for (let rest = value; rest; rest &= rest - 1) count++;
  return count;
}

export const withParity = (character: number): number => (bitCount(character) % 2 ? character : character | 0x80);

/** What comes before every block. */
export const SYNC_BYTES = [0x2b, 0x2a, SYN, SYN, SOH].map(withParity);

/** Each bit as +1 or −1. */
export const signsOf = (bytes: readonly number[]): Int8Array =>
  Int8Array.from(unpackBits(bytes, 'lsb-first'), (bit) => 2 * bit - 1);

export const SYNC = signsOf(SYNC_BYTES);

/** CRC-16/KERMIT. */
export const CRC = new Crc({ width: 16, polynomial: 0x1021, reflected: true });
