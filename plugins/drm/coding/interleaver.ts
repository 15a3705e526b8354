import { type Cells, copyCell, emptyCells } from '../cells.ts';

export const LONG_DEPTH = 5;

/** For each place on the air, which of `count` items is sent there. */
export function permutation(count: number, multiplier: number): Int32Array {
  const size = 2 ** Math.ceil(Math.log2(count));
  const order = new Int32Array(count);
  for (let at = 1, item = 0; at < count; at++) {
    do item = (multiplier * item + size / 4 - 1) % size;
    while (item >= count);
    order[at] = item;
  }
  return order;
}

export const cellOrder = (count: number): Int32Array => permutation(count, 5);

/** Gathers the MSC's cells back into their multiplex frames, each of which is spread over `depth` on the air. */
export class Deinterleaver {
  private readonly order: Int32Array;
  /** The oldest first. */
  private readonly filling: Cells[];

  constructor(
    readonly count: number,
    readonly depth: number,
  ) {
    this.order = cellOrder(count);
    this.filling = Array.from({ length: depth - 1 }, () => emptyCells(count));
  }

  /** Gives the frame that began `depth` − 1 before this one. */
  push(received: Cells): Cells {
    const { filling, order, depth, count } = this;
    filling.push(emptyCells(count));
    for (let at = 0; at < count; at++) copyCell(received, at, filling[depth - 1 - (at % depth)], order[at]);
    return filling.shift() as Cells;
  }
}
