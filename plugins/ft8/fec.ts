/** From tone likelihoods to codewords: belief propagation, and ordered statistics where that fails. */
import { bitsOf, CODE_BITS, codewordOf, MESSAGE_BITS } from './code.ts';
import { CHECKS_OF_BIT } from './ldpc-tables.ts';
import type { Mode } from './modes.ts';
import { Floats, kernels } from './native.ts';

/** The kernel's rows of edges are padded to whole vectors. */
const CHECKS = 84;
const EDGES = 7 * CHECKS;
const ROW_WORDS = 8;
const KNOWN_ODDS = 1e20;

/** Nine messages in ten are of type 1 with no /R: the odds of a zero, by bit. */
const TYPICAL_ODDS: Record<number, number> = { 28: 12, 57: 12, 58: 3, 74: 12, 75: 12, 76: 1 / 12 };

/** In how many of the least sure bits three errors are tried, and four. Two are tried in all. */
export interface Reach {
  triples: number;
  quadruples: number;
}

export function graphTable(): Floats {
  const table = new Floats(EDGES + 3 * CODE_BITS);
  const words = table.words.fill(4 * CODE_BITS);
  const filled = new Uint8Array(CHECKS);
  for (const [bit, checks] of CHECKS_OF_BIT.entries()) {
    for (const [n, check] of checks.entries()) {
      const edge = CHECKS * filled[check]++ + check;
      words[edge] = 4 * bit;
      words[EDGES + 3 * bit + n] = 4 * edge;
    }
  }
  return table;
}

export function generatorTable(): Floats {
  const table = new Floats(MESSAGE_BITS * ROW_WORDS);
  const { words } = table;
  for (let row = 0; row < MESSAGE_BITS; row++) {
    const word = codewordOf(1n << BigInt(row));
    for (let bit = 0; bit < CODE_BITS; bit++) words[row * ROW_WORDS + (bit >> 5)] |= word[bit] << (bit & 31);
  }
  return table;
}

export class Fec {
  private readonly graph = graphTable();
  private readonly generator = generatorTable();
  private readonly messages = new Floats(EDGES);
  /** The kernel works in what follows the bits. */
  private readonly totals = new Floats(CODE_BITS + 32);
  private readonly others = new Floats(CODE_BITS);
  private readonly priors = new Floats(CODE_BITS);
  private readonly soft = new Floats(CODE_BITS);
  private readonly work = new Floats(2048);
  private readonly packed = new Floats(ROW_WORDS);
  private readonly values: Floats;
  private readonly usualOdds = new Float32Array(CODE_BITS).fill(1);
  private readonly products = new Float64Array(CODE_BITS);
  private leanings: Int8Array = new Int8Array(MESSAGE_BITS);

  constructor(private readonly mode: Mode) {
    this.values = new Floats(mode.dataSymbols.length * mode.tones);
    const scrambler = bitsOf(mode.scrambler, MESSAGE_BITS);
    for (const [bit, odds] of Object.entries(TYPICAL_ODDS)) this.usualOdds[+bit] = scrambler[+bit] ? 1 / odds : odds;
  }

  /** Begins on a frame, of whose message these bits are known. */
  begin(likelihoods: Float32Array, leanings: Int8Array): void {
    const { dataSymbols, gray, tones } = this.mode;
    const { values } = this.values;
    for (let n = 0; n < dataSymbols.length; n++) {
      for (let value = 0; value < tones; value++)
        values[n * tones + value] = likelihoods[dataSymbols[n] * tones + gray[value]];
    }
    const priors = this.priors.values;
    priors.set(this.usualOdds);
    for (let bit = 0; bit < MESSAGE_BITS; bit++) if (leanings[bit]) priors[bit] = KNOWN_ODDS ** leanings[bit];
    this.leanings = leanings;
    this.messages.values.fill(1);
    this.products.fill(1);
  }

  /** Goes on with belief propagation. Gives the word if it passes all checks; its CRC may still be wrong. */
  propagate(iterations: number): Uint8Array | undefined {
    const { totals, others, messages, values, priors, graph, products } = this;
    const failed = kernels.propagate(
      totals.address,
      others.address,
      messages.address,
      values.address,
      priors.address,
      graph.address,
      this.mode.bitsPerSymbol,
      iterations,
    );
    const odds = totals.values;
    for (let bit = 0; bit < CODE_BITS; bit++) products[bit] *= odds[bit];
    return failed === 0 ? Uint8Array.from(odds.subarray(0, CODE_BITS), (value) => +(value < 1)) : undefined;
  }

  /** The nearest codeword to the beliefs so far, whose sum is steadier than the last of them. */
  nearest({ triples, quadruples }: Reach): Uint8Array {
    const { soft, packed, leanings, products } = this;
    const { values } = soft;
    let free = MESSAGE_BITS;
    for (let bit = 0; bit < CODE_BITS; bit++) {
      const known = bit < MESSAGE_BITS ? leanings[bit] : 0;
      values[bit] = known ? 1e4 * known : Math.log(products[bit]);
      if (known) free--;
    }
    kernels.nearestWord(
      packed.address,
      soft.address,
      this.generator.address,
      this.work.address,
      free,
      Math.min(free, triples),
      Math.min(free, quadruples),
    );
    const { words } = packed;
    const word = new Uint8Array(CODE_BITS);
    for (let bit = 0; bit < CODE_BITS; bit++) word[bit] = (words[bit >> 5] >>> (bit & 31)) & 1;
    return word;
  }
}
