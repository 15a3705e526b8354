/** A cyclic redundancy check, with its parameters as the catalogues list them (Williams, 1993). */
export interface CrcOptions {
  /** From 1 to 32 bits. */
  width: number;
  /** Without its highest term: x¹⁶ + x¹² + x⁵ + 1 is 0x1021. */
  polynomial: number;
  initial?: number;
  /** True if each byte, and the check itself, is sent lowest bit first. */
  reflected?: boolean;
  finalXor?: number;
}

function reflect(word: number, width: number): number {
  let result = 0;
  for (let bit = 0; bit < width; bit++) result = (result << 1) | ((word >>> bit) & 1);
  return result;
}

/**
 * Computes and checks a CRC.
 *
 *   new Crc({ width: 16, polynomial: 0x1021, initial: 0xffff, reflected: true, finalXor: 0xffff }).holds(frame)
 */
export class Crc {
  private readonly width: number;
  private readonly reflected: boolean;
  private readonly finalXor: number;
  // The register lies at the low end of 32 bits if it is reflected, and else at the high end.
  private readonly polynomial: number;
  private readonly initial: number;
  private readonly table: Int32Array;

  constructor({ width, polynomial, initial = 0, reflected = false, finalXor = 0 }: CrcOptions) {
    if (!(Number.isInteger(width) && width >= 1 && width <= 32)) throw new RangeError('a CRC has 1 to 32 bits');
    const aligned = (word: number): number => (reflected ? reflect(word, width) : word << (32 - width));
    [this.width, this.reflected, this.finalXor] = [width, reflected, finalXor];
    [this.polynomial, this.initial] = [aligned(polynomial), aligned(initial)];
    this.table = new Int32Array(256).map((_, byte) => {
      let register = reflected ? byte : byte << 24;
      for (let bit = 0; bit < 8; bit++) register = this.step(register, 0);
      return register;
    });
  }

  of(bytes: ArrayLike<number>, length = bytes.length): number {
    const { table, reflected } = this;
    let register = this.initial;
    for (let at = 0; at < length; at++) {
      register = reflected
        ? (register >>> 8) ^ table[(register ^ bytes[at]) & 0xff]
        : (register << 8) ^ table[(register >>> 24) ^ bytes[at]];
    }
    return this.finish(register);
  }

  /** For a message that is not whole bytes. The bits come in the order in which they are sent. */
  ofBits(bits: ArrayLike<number>): number {
    let register = this.initial;
    for (let at = 0; at < bits.length; at++) register = this.step(register, bits[at]);
    return this.finish(register);
  }

  /** The message followed by its check, in whole bytes: lowest first if it is reflected, and else highest first. */
  append(bytes: ArrayLike<number>): Uint8Array {
    const frame = new Uint8Array(bytes.length + Math.ceil(this.width / 8));
    frame.set(bytes);
    frame.set(this.bytesOf(this.of(bytes)), bytes.length);
    return frame;
  }

  /** True if the frame is what `append` makes of a message of one byte or more. */
  holds(frame: ArrayLike<number>): boolean {
    const length = frame.length - Math.ceil(this.width / 8);
    return length > 0 && this.bytesOf(this.of(frame, length)).every((byte, at) => byte === frame[length + at]);
  }

  private step(register: number, bit: number): number {
    if (this.reflected) return (register >>> 1) ^ ((register ^ bit) & 1 ? this.polynomial : 0);
    return (register << 1) ^ ((register >>> 31) ^ bit ? this.polynomial : 0);
  }

  private finish(register: number): number {
    return ((this.reflected ? register : register >>> (32 - this.width)) ^ this.finalXor) >>> 0;
  }

  private bytesOf(check: number): number[] {
    const lowFirst = Array.from({ length: Math.ceil(this.width / 8) }, (_, at) => (check >>> (8 * at)) & 0xff);
    return this.reflected ? lowFirst : lowFirst.reverse();
  }
}
