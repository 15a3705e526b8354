/** Interleavers spread a burst of errors over many codewords. */

type Symbols = Uint8Array | Float32Array;

/** Writes a block in rows of `columns` symbols and reads it by columns. A row is usually one codeword. */
export function interleave<Block extends Symbols>(block: Block, columns: number): Block {
  const rows = block.length / columns;
  if (!Number.isInteger(rows)) throw new RangeError(`${block.length} symbols do not fill rows of ${columns}`);
  return block.map((_, at) => block[(at % rows) * columns + Math.floor(at / rows)]) as Block;
}

/** Undoes `interleave` with the same `columns`. */
export const deinterleave = <Block extends Symbols>(block: Block, columns: number): Block =>
  interleave(block, block.length / columns);

/**
 * Forney's interleaver: symbols take the branches in turn, and each branch holds `step` symbols more than the one before.
 * With its `inverse` behind it, every symbol comes out branches · (branches − 1) · step late, and zeros until then.
 */
export class ConvolutionalInterleaver {
  private readonly branches: Float32Array[];
  private position = 0;

  constructor({ branches, step, inverse = false }: { branches: number; step: number; inverse?: boolean }) {
    this.branches = Array.from(
      { length: branches },
      (_, at) => new Float32Array(step * (inverse ? branches - 1 - at : at)),
    );
  }

  process(symbols: Float32Array): Float32Array {
    const { branches } = this;
    return symbols.map((symbol) => {
      const branch = branches[this.position % branches.length];
      const turn = Math.floor(this.position++ / branches.length);
      if (branch.length === 0) return symbol;
      const delayed = branch[turn % branch.length];
      branch[turn % branch.length] = symbol;
      return delayed;
    });
  }

  reset(): void {
    for (const branch of this.branches) branch.fill(0);
    this.position = 0;
  }
}
