/** A block's fields, to and from its bytes. */
import { AT, CRC, DEL, ETB, ETX, NAK, NUL, STX, withParity } from './code.ts';

export interface Block {
  /** `2` for any ground station; another character names one. */
  mode: string;
  /** The aircraft's, or a flight number in some uplinks; empty in a squitter. */
  registration: string;
  /** The id of the block that this one acknowledges. */
  ack?: string;
  /** With `d` for DEL, as is the custom. */
  label: string;
  /** A digit from the air, and a letter from the ground. Squitters and the oldest avionics have none. */
  blockId?: string;
  downlink: boolean;
  /** This and `flight` open the text of a downlink. */
  number?: string;
  flight?: string;
  text: string;
  /** Another block of this message follows. */
  more: boolean;
}

const NUMBER_LENGTH = 4;
const FLIGHT_LENGTH = 6;
const char = String.fromCharCode;

/** `bytes` run from the mode character through the CRC. */
export function parseBlock(bytes: Uint8Array): Block {
  const all = char(...bytes.subarray(0, -2).map((byte) => byte & 0x7f));
  // The oldest avionics go from the label straight to STX, and only aircraft did.
  const old = all[AT.blockId] === char(STX) && all[AT.stx] !== char(STX);
  const blockId = old || all[AT.blockId] === char(NUL) ? undefined : all[AT.blockId];
  const downlink = old || /\d/.test(blockId ?? '');
  const text = all.slice(old ? AT.stx : AT.text, -1);
  const opening = downlink ? NUMBER_LENGTH + FLIGHT_LENGTH : 0;
  return {
    mode: all[AT.mode],
    registration: all.slice(AT.address, AT.ack).replaceAll(char(NUL), '').replace(/^\.+/, '').trim(),
    ack: all[AT.ack] === char(NAK) ? undefined : all[AT.ack],
    label: all.slice(AT.label, AT.blockId).replaceAll(char(DEL), 'd'),
    blockId,
    downlink,
    number: text.slice(0, Math.min(opening, NUMBER_LENGTH)) || undefined,
    flight: text.slice(NUMBER_LENGTH, opening).trim() || undefined,
    text: text.slice(opening),
    more: all.at(-1) === char(ETB),
  };
}

export function blockBytes(block: Block): number[] {
  const { mode, registration, ack = char(NAK), label, blockId = char(NUL), number = '', flight = '' } = block;
  const text = (block.downlink ? number.padEnd(NUMBER_LENGTH) + flight.padEnd(FLIGHT_LENGTH) : '') + block.text;
  const address = registration.padStart(AT.ack - AT.address, registration ? '.' : char(NUL));
  const header = mode + address + ack + label.replace('_d', `_${char(DEL)}`) + blockId;
  const all = header + (text && char(STX) + text) + char(block.more ? ETB : ETX);
  const bytes = [...all].map((character) => withParity(character.charCodeAt(0)));
  const crc = CRC.of(bytes);
  return [...bytes, crc & 0xff, crc >> 8];
}
