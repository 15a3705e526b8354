/** Text messages, which come four bytes a frame at the end of an audio stream. */
import { CRC_16, joinBytes, pack, unpack } from '../coding/bits.ts';
import { textOf } from './directory.ts';

export const PIECE_BYTES = 4;
const SEGMENT_BYTES = 16;
export const MAX_TEXT_BYTES = 8 * SEGMENT_BYTES;
const START = [0xff, 0xff, 0xff, 0xff];
const HEADER = { toggle: 1, first: 1, last: 1, command: 1, length: 4, spare: 1, number: 3, reserved: 4 };

export class TextReader {
  /** The segment that is arriving. */
  private bytes: number[] | undefined;
  private segments: (Uint8Array | undefined)[] = [];
  private count = 0;
  private toggle = 0;

  /** Gives a message each time that all its segments are in. */
  push(piece: Uint8Array): string | undefined {
    if (piece.every((byte) => byte === 0xff)) {
      this.bytes = [];
      return undefined;
    }
    if (!this.bytes) return undefined;
    this.bytes.push(...piece);
    const segment = Uint8Array.from(this.bytes);
    const { toggle, first, last, command, length, number } = unpack(HEADER, segment);
    const end = command ? 2 : 3 + length;
    if (segment.length < end + 2) return undefined;
    this.bytes = undefined;
    if (command || !CRC_16.holds(segment.subarray(0, end + 2))) return undefined;

    const [place, body] = [first ? 0 : number, segment.slice(2, end)];
    const known = this.segments[place];
    if (toggle !== this.toggle || (known && known.join() !== body.join())) [this.segments, this.count] = [[], 0];
    this.toggle = toggle;
    this.segments[place] = body;
    if (last) this.count = place + 1;
    const parts = Array.from({ length: this.count }, (_, at) => this.segments[at]);
    if (parts.length === 0 || parts.includes(undefined)) return undefined;
    [this.segments, this.count] = [[], 0];
    return textOf(joinBytes(...(parts as Uint8Array[])));
  }
}

/** One sending of a message, a piece for each frame. */
export function textPieces(utf8: Uint8Array): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  for (let at = 0; at < utf8.length; at += SEGMENT_BYTES) {
    const body = utf8.subarray(at, at + SEGMENT_BYTES);
    const place = at === 0 ? { first: 1, spare: 1, number: 7 } : { number: at / SEGMENT_BYTES };
    const header = pack(HEADER, { ...place, last: Number(at + body.length === utf8.length), length: body.length - 1 });
    const bytes = joinBytes(START, CRC_16.append(joinBytes(header, body)), [0, 0, 0]);
    for (let n = 0; n + PIECE_BYTES <= bytes.length; n += PIECE_BYTES) pieces.push(bytes.subarray(n, n + PIECE_BYTES));
  }
  return pieces;
}
