/** Bits and fields in bytes. An array of bits holds one bit, 0 or 1, in each element. */

/** Which end of each byte is sent first. */
export type BitOrder = 'msb-first' | 'lsb-first';

const flipOf = (order: BitOrder): number => (order === 'msb-first' ? 7 : 0);

export function unpackBits(bytes: ArrayLike<number>, order: BitOrder = 'msb-first'): Uint8Array {
  const [bits, flip] = [new Uint8Array(8 * bytes.length), flipOf(order)];
  for (let at = 0; at < bits.length; at++) bits[at] = (bytes[at >> 3] >> ((at & 7) ^ flip)) & 1;
  return bits;
}

/** The last byte is filled up with zeros. */
export function packBits(bits: ArrayLike<number>, order: BitOrder = 'msb-first'): Uint8Array {
  const [bytes, flip] = [new Uint8Array(Math.ceil(bits.length / 8)), flipOf(order)];
  for (let at = 0; at < bits.length; at++) bytes[at >> 3] |= bits[at] << ((at & 7) ^ flip);
  return bytes;
}

/** Decides soft bits. Throughout the SDK a soft bit is above zero for a one, and larger the surer it is. */
export function sliceBits(soft: ArrayLike<number>): Uint8Array {
  const bits = new Uint8Array(soft.length);
  for (let at = 0; at < bits.length; at++) bits[at] = soft[at] > 0 ? 1 : 0;
  return bits;
}

/** 1 if an odd number of a 32-bit word's bits are set. */
export function parityOf(word: number): number {
  let folded = word ^ (word >>> 16);
  folded ^= folded >>> 8;
  return (0x6996 >> ((folded ^ (folded >>> 4)) & 15)) & 1;
}

/** Reads fields of up to 53 bits, most significant bit first. Bits past the end read as zeros. */
export class BitReader {
  constructor(
    private readonly bytes: ArrayLike<number>,
    /** The next bit to read. Change it to skip. */
    public position = 0,
  ) {}

  /** Negative once the reader has passed the end. */
  get remaining(): number {
    return 8 * this.bytes.length - this.position;
  }

  read(width: number): number {
    let value = 0;
    for (const end = this.position + width; this.position < end; this.position++)
      value = 2 * value + ((this.bytes[this.position >> 3] >> (7 - (this.position & 7))) & 1);
    return value;
  }

  /** Reads two's complement. */
  readSigned(width: number): number {
    const value = this.read(width);
    return value < 2 ** (width - 1) ? value : value - 2 ** width;
  }
}

/** Writes fields of up to 53 bits, most significant bit first, and negative values as two's complement. */
export class BitWriter {
  private readonly written: number[] = [];

  get bits(): Uint8Array {
    return Uint8Array.from(this.written);
  }

  get bytes(): Uint8Array {
    return packBits(this.written);
  }

  write(value: number, width: number): this {
    for (let bit = width - 1; bit >= 0; bit--) this.written.push(Math.floor(value / 2 ** bit) & 1);
    return this;
  }
}
