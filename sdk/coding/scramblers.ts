/** Scramblers on a shift register. Each of `taps` is a delay of up to 31 bits: 1 + x¹² + x¹⁷ is [12, 17]. */
import { parityOf } from './bits.ts';

const maskOf = (taps: readonly number[]): number => taps.reduce((mask, delay) => mask | (1 << (delay - 1)), 0);

/** Adds a fixed sequence, which starts afresh at `reset`. The same block takes it off again. */
export class AdditiveScrambler {
  private readonly mask: number;
  private readonly length: number;
  private register: number;

  /** `start` is the sequence's first bits, as many as the longest delay, with the very first highest. */
  constructor(
    taps: readonly number[],
    private readonly start: number,
  ) {
    this.mask = maskOf(taps);
    this.length = Math.max(...taps);
    this.register = start;
  }

  process(bits: Uint8Array): Uint8Array {
    const { mask, length } = this;
    const output = new Uint8Array(bits.length);
    let { register } = this;
    for (let at = 0; at < bits.length; at++) {
      output[at] = bits[at] ^ ((register >>> (length - 1)) & 1);
      register = (register << 1) | parityOf(register & mask);
    }
    this.register = register;
    return output;
  }

  reset(): void {
    this.register = this.start;
  }
}

/** Adds earlier bits of its own output, as G3RUH's modem does, so that the receiver needs no start. */
export class SelfSyncScrambler {
  private readonly mask: number;
  private register = 0;

  constructor(taps: readonly number[]) {
    this.mask = maskOf(taps);
  }

  process(bits: Uint8Array): Uint8Array {
    return bits.map((bit) => {
      this.register = (this.register << 1) | (bit ^ parityOf(this.register & this.mask));
      return this.register & 1;
    });
  }

  reset(): void {
    this.register = 0;
  }
}

/** Undoes `SelfSyncScrambler`, once it has seen as many bits as the longest delay. */
export class SelfSyncDescrambler {
  private readonly mask: number;
  private register = 0;

  constructor(taps: readonly number[]) {
    this.mask = maskOf(taps);
  }

  process(bits: Uint8Array): Uint8Array {
    return bits.map((bit) => {
      const plain = bit ^ parityOf(this.register & this.mask);
      this.register = (this.register << 1) | bit;
      return plain;
    });
  }

  reset(): void {
    this.register = 0;
  }
}
