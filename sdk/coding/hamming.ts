/** The extended (8, 4) code, which mends one error and detects two. */
const EIGHT_FOUR = [0b0111, 0b1011, 0b1101, 0b1110];

/** A Hamming code on words of up to 31 bits, with the data in the high bits and the parity in the low. */
export class HammingCode {
  private readonly parityBits: number;

  /** `parities` has the parity bits that each data bit sets, for the highest data bit first. */
  constructor(private readonly parities: readonly number[] = EIGHT_FOUR) {
    this.parityBits = 32 - Math.clz32(Math.max(...parities));
  }

  encode(data: number): number {
    const last = this.parities.length - 1;
    return this.parities.reduce(
      (word, bits, at) => ((data >> (last - at)) & 1 ? word ^ bits : word),
      data << this.parityBits,
    );
  }

  /** Undefined if the word is more than one bit from every codeword. */
  decode(word: number): { data: number; errors: 0 | 1 } | undefined {
    const data = word >> this.parityBits;
    const syndrome = word ^ this.encode(data);
    if ((syndrome & (syndrome - 1)) === 0) return { data, errors: syndrome ? 1 : 0 };
    const wrong = this.parities.indexOf(syndrome);
    return wrong < 0 ? undefined : { data: data ^ (1 << (this.parities.length - 1 - wrong)), errors: 1 };
  }
}
