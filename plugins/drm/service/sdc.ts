/** The service description channel: a block in each super frame, holding a run of entities. */
import { packBits, unpackBits } from 'skywave/sdk/coding';
import type { Cells } from '../cells.ts';
import { CRC_16, joinBytes, pack, unpack } from '../coding/bits.ts';
import { BlockCode } from '../coding/multilevel.ts';

export const TYPES = { multiplex: 0, label: 1, application: 5, time: 8, audio: 9, language: 12 };

export interface Entity {
  type: number;
  /** True if this describes the configuration after the next change. */
  next: boolean;
  /** The body's first four bits, and the rest. */
  head: number;
  bytes: Uint8Array;
}

const HEADER = { length: 7, next: 1, type: 4, head: 4 };

export function splitEntities(data: Uint8Array): Entity[] {
  const entities: Entity[] = [];
  for (let at = 0; at + 2 <= data.length; ) {
    const { length, next, type, head } = unpack(HEADER, data, 8 * at);
    if (length + type === 0 || at + 2 + length > data.length) break;
    entities.push({ type, next: next === 1, head, bytes: data.slice(at + 2, at + 2 + length) });
    at += 2 + length;
  }
  return entities;
}

export const entityBytes = ({ type, next, head, bytes }: Entity): Uint8Array =>
  joinBytes(pack(HEADER, { length: bytes.length, next: Number(next), type, head }), bytes);

export class SdcCode {
  /** The bytes of entities that a block holds. */
  readonly room: number;
  private readonly code: BlockCode;

  constructor(cells: number, qam: 4 | 16) {
    this.code = new BlockCode(cells, qam === 4 ? ['1/2'] : ['1/3', '2/3']);
    this.room = Math.floor((this.code.bits - 20) / 8);
  }

  decode(cells: Cells): Uint8Array | undefined {
    // The CRC takes the block's first four bits as a whole byte.
    const block = packBits(joinBytes([0, 0, 0, 0], this.code.decode(cells).bits)).subarray(0, this.room + 3);
    return CRC_16.holds(block) ? block.subarray(1, -2) : undefined;
  }

  encode(data: Uint8Array): Float32Array {
    const block = new Uint8Array(1 + this.room);
    block.set(data, 1);
    return this.code.encode(unpackBits(CRC_16.append(block)).subarray(4));
  }
}
