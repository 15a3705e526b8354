/** How the main service channel's frames are coded and shared among up to four streams. */
import { packBits, unpackBits } from 'skywave/sdk/coding';
import { joinBytes, pack, unpack } from '../coding/bits.ts';
import type { Rate } from '../coding/convolution.ts';
import { BlockCode, cellsOfPartA } from '../coding/multilevel.ts';
import { type Entity, TYPES } from './sdc.ts';

/** The code rates, by protection level. */
// biome-ignore format: a table
export const RATES: Record<16 | 64, readonly Rate[][]> = {
  16: [['1/3', '2/3'], ['1/2', '3/4']],
  64: [['1/4', '1/2', '3/4'], ['1/3', '2/3', '4/5'], ['1/2', '3/4', '7/8'], ['2/3', '4/5', '8/9']],
};
const STREAM = { a: 12, b: 12 };
const MIN_PART_B_CELLS = 12;

export interface Multiplex {
  protectionA: number;
  protectionB: number;
  /** Each stream's bytes in the two parts. */
  streams: { a: number; b: number }[];
}

export const readMultiplex = ({ head, bytes }: Entity): Multiplex => ({
  protectionA: head >> 2,
  protectionB: head & 3,
  streams: Array.from({ length: Math.min(4, Math.floor(bytes.length / 3)) }, (_, at) => unpack(STREAM, bytes, 24 * at)),
});

export const multiplexEntity = ({ protectionA, protectionB, streams }: Multiplex, next = false): Entity => ({
  type: TYPES.multiplex,
  next,
  head: 4 * protectionA + protectionB,
  bytes: joinBytes(...streams.map((stream) => pack(STREAM, stream))),
});

/** Undefined if the description cannot be true of this many cells. */
export function mscCode(
  cells: number,
  qam: 16 | 64,
  { protectionA, protectionB, streams }: Multiplex,
): BlockCode | undefined {
  const [bytesA, bytesB] = (['a', 'b'] as const).map((part) => streams.reduce((sum, stream) => sum + stream[part], 0));
  const rates = RATES[qam][protectionB];
  const partA = { rates: bytesA > 0 ? RATES[qam][protectionA] : rates, bytes: bytesA };
  if (!rates || !partA.rates || cellsOfPartA(partA) > cells - MIN_PART_B_CELLS) return undefined;
  const code = new BlockCode(cells, rates, { partA });
  return 8 * (bytesA + bytesB) <= code.bits ? code : undefined;
}

/** Gives each stream's logical frame. */
export function splitStreams(bits: Uint8Array, { streams }: Multiplex): Uint8Array[] {
  const bytes = packBits(bits);
  let atA = 0;
  let atB = streams.reduce((sum, { a }) => sum + a, 0);
  return streams.map(({ a, b }) => {
    const frame = joinBytes(bytes.subarray(atA, atA + a), bytes.subarray(atB, atB + b));
    [atA, atB] = [atA + a, atB + b];
    return frame;
  });
}

export const joinStreams = (frames: Uint8Array[], { streams }: Multiplex): Uint8Array =>
  unpackBits(
    joinBytes(
      ...streams.map(({ a }, at) => frames[at].subarray(0, a)),
      ...streams.map(({ a }, at) => frames[at].subarray(a)),
    ),
  );
