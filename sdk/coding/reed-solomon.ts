const ORDER = 255;
/** Stands for the logarithm of zero: any sum with it lies where the table of powers holds zeros. */
const LOG_ZERO = 2 * ORDER;

export interface ReedSolomonOptions {
  parityBytes: number;
  /** The field's, with its highest term. Default: 0x11d; CCSDS has 0x187. */
  polynomial?: number;
  /** The generator's roots are α^(rootStep · (firstRoot + i)). Defaults: 0 and 1; CCSDS has 112 and 11. */
  firstRoot?: number;
  rootStep?: number;
}

/**
 * A Reed-Solomon code on bytes. A block is data and then parity, and may be shorter than 255 bytes. It is mended while
 * twice its errors and its erasures together are at most `parityBytes`.
 *
 * The decoder is Berlekamp and Massey's, with Chien's search and Forney's formula.
 */
export class ReedSolomon {
  private readonly parityBytes: number;
  private readonly firstRoot: number;
  // Of β = α^rootStep, whose consecutive powers the roots are.
  private readonly powers = new Uint8Array(2 * LOG_ZERO + 1);
  private readonly logs = new Uint16Array(ORDER + 1).fill(LOG_ZERO);
  /** For each byte, its product with the generator, highest term left out, in words of four bytes. */
  private readonly products: Int32Array;
  private readonly register: Int32Array;

  constructor({ parityBytes, polynomial = 0x11d, firstRoot = 0, rootStep = 1 }: ReedSolomonOptions) {
    [this.parityBytes, this.firstRoot] = [parityBytes, firstRoot];
    for (let log = 0, value = 1; log < ORDER; log++) {
      this.powers[log] = this.powers[log + ORDER] = value;
      this.logs[value] = log;
      for (let step = 0; step < rootStep; step++) value = (value << 1) ^ (value & 0x80 ? polynomial : 0);
    }
    if (this.logs.lastIndexOf(LOG_ZERO) !== 0 || !(parityBytes >= 1 && parityBytes < ORDER))
      throw new RangeError('these parameters make no Reed-Solomon code');
    const generator = this.withRoots(Array.from({ length: parityBytes }, (_, at) => (firstRoot + at) % ORDER));
    const words = Math.ceil(parityBytes / 4);
    this.register = new Int32Array(words + 1);
    this.products = new Int32Array(256 * words);
    for (let byte = 0; byte < 256; byte++)
      for (let at = 0; at < parityBytes; at++)
        this.products[byte * words + (at >> 2)] |= this.times(byte, generator[at + 1]) << (8 * (at & 3));
  }

  /** The data followed by its parity. */
  encode(data: ArrayLike<number>): Uint8Array {
    const block = new Uint8Array(data.length + this.parityBytes);
    block.set(data);
    block.set(this.parityOf(block), data.length);
    return block;
  }

  /**
   * Mends the block in place, and gives how many bytes it changed. If it cannot, it gives undefined and changes none.
   * `erasures` are the places of bytes that are known to be doubtful.
   */
  decode(block: Uint8Array, erasures: readonly number[] = []): number | undefined {
    const { parityBytes, powers, logs } = this;
    const last = block.length - 1;
    // The remainder has the block's own values at the roots, and is much shorter.
    const remainder = this.parityOf(block).map((byte, at) => byte ^ block[block.length - parityBytes + at]);
    if (remainder.every((byte) => byte === 0)) return 0;
    if (erasures.length > parityBytes) return undefined;
    remainder.reverse();
    const syndromes = remainder.map((_, at) => this.valueAt(remainder, (this.firstRoot + at) % ORDER));
    const locator = this.locatorOf(
      syndromes,
      erasures.map((place) => last - place),
    );
    const count = locator.length - 1;
    if (2 * count - erasures.length > parityBytes) return undefined;
    const degrees = this.errorDegrees(locator, block.length);
    if (degrees.length !== count) return undefined;

    const evaluator = new Uint8Array(count).map((_, at) => this.convolved(locator, syndromes, at));
    const derivative = locator.subarray(1).map((value, at) => (at & 1 ? 0 : value));
    let changed = 0;
    for (const degree of degrees) {
      const inverse = (ORDER - degree) % ORDER;
      const scale = (inverse * (this.firstRoot + ORDER - 1) + ORDER - logs[this.valueAt(derivative, inverse)]) % ORDER;
      const error = powers[logs[this.valueAt(evaluator, inverse)] + scale];
      block[last - degree] ^= error;
      if (error) changed++;
    }
    return changed;
  }

  private times(one: number, other: number): number {
    return this.powers[this.logs[one] + this.logs[other]];
  }

  /** Π (1 + β^log · x), lowest term first. */
  private withRoots(rootLogs: readonly number[]): Uint8Array {
    const product = new Uint8Array(this.parityBytes + 1);
    product[0] = 1;
    for (const [done, log] of rootLogs.entries())
      for (let at = done + 1; at > 0; at--) product[at] ^= this.powers[this.logs[product[at - 1]] + log];
    return product;
  }

  /** A polynomial, lowest term first, at β^log. */
  private valueAt(terms: Uint8Array, log: number): number {
    const { powers, logs } = this;
    let value = 0;
    for (let at = 0, exponent = 0; at < terms.length; at++) {
      value ^= powers[logs[terms[at]] + exponent];
      exponent += exponent + log < ORDER ? log : log - ORDER;
    }
    return value;
  }

  /** One term of the product of two polynomials. */
  private convolved(one: Uint8Array, other: Uint8Array, degree: number): number {
    let sum = 0;
    for (let at = 0; at <= degree && at < one.length; at++) sum ^= this.times(one[at], other[degree - at]);
    return sum;
  }

  /** The parity that the block's data should have. The division's register shifts four bytes at a time. */
  private parityOf(block: Uint8Array): Uint8Array {
    const { parityBytes, products, register } = this;
    if (block.length > ORDER || block.length <= parityBytes)
      throw new RangeError(`a block has ${parityBytes + 1} to ${ORDER} bytes with its parity`);
    const words = register.fill(0).length - 1;
    for (let at = 0; at < block.length - parityBytes; at++) {
      const row = words * ((register[0] ^ block[at]) & 0xff);
      for (let word = 0; word < words; word++)
        register[word] = ((register[word] >>> 8) | (register[word + 1] << 24)) ^ products[row + word];
    }
    return new Uint8Array(parityBytes).map((_, at) => register[at >> 2] >>> (8 * (at & 3)));
  }

  /** The shortest polynomial that accounts for the syndromes and has the erasures among its roots. */
  private locatorOf(syndromes: Uint8Array, erasedDegrees: readonly number[]): Uint8Array {
    const { parityBytes, powers, logs } = this;
    const erased = erasedDegrees.length;
    const locator = this.withRoots(erasedDegrees);
    let [previous, spare] = [locator.slice(), locator.slice()];
    let [length, shift, previousLog] = [erased, 1, 0];
    for (let step = erased; step < parityBytes; step++, shift++) {
      const discrepancy = this.convolved(locator, syndromes, step);
      if (discrepancy === 0) continue;
      const grows = 2 * length <= step + erased;
      if (grows) spare.set(locator);
      const scale = (logs[discrepancy] + ORDER - previousLog) % ORDER;
      for (let at = shift; at <= step + 1; at++) locator[at] ^= powers[logs[previous[at - shift]] + scale];
      if (!grows) continue;
      [previous, spare] = [spare, previous];
      [length, shift, previousLog] = [step + 1 + erased - length, 0, logs[discrepancy]];
    }
    return locator.subarray(0, length + 1);
  }

  /** The degrees d for which β^−d is a root of the locator. */
  private errorDegrees(locator: Uint8Array, blockLength: number): number[] {
    const { powers, logs } = this;
    const values = new Uint8Array(blockLength).fill(locator[0]);
    for (let term = 1; term < locator.length; term++) {
      if (locator[term] === 0) continue;
      for (let degree = 0, log = logs[locator[term]]; degree < blockLength; degree++) {
        values[degree] ^= powers[log];
        log -= term;
        log += (log >> 31) & ORDER;
      }
    }
    const degrees: number[] = [];
    for (let degree = values.indexOf(0); degree >= 0; degree = values.indexOf(0, degree + 1)) degrees.push(degree);
    return degrees;
  }
}
