/** How a character is laid out in bits, and how bits are laid on tones. */
import { UsageError } from 'skywave/sdk';
import type { RttySettings } from './declarations.ts';

/** What the search finds out about a signal. */
export interface Keying {
  centerHz: number;
  shiftHz: number;
  baud: number;
  /** Mark is the lower tone. */
  reversed: boolean;
}

/** Whether two findings are one station, as far as a listener could tell. */
export const sameKeying = (a: Keying, b: Keying): boolean =>
  a.reversed === b.reversed &&
  Math.abs(a.baud / b.baud - 1) < 0.02 &&
  Math.abs(a.centerHz - b.centerHz) + Math.abs(a.shiftHz - b.shiftHz) / 2 < 0.35 * a.baud;

/** A *pattern* is a character's data and parity bits as sent: the first in bit 0, and 1 for mark. */
export class Frame {
  readonly dataBits: number;
  readonly patternBits: number;
  readonly synchronous: boolean;
  /** The place of the pattern's first bit: after the start bit, if there is one. */
  readonly firstBit: number;
  /** Start bit, pattern and one stop bit. */
  readonly bits: number;
  /** The lengths that characters sent back to back may have, in bits. */
  readonly periodsBits: readonly number[];

  constructor(private readonly settings: RttySettings) {
    const { bits, parity, synchronous, stopBits } = settings;
    if (synchronous && (bits !== '5' || parity !== 'none')) {
      throw new UsageError('rtty: synchronous takes 5 data bits and no parity');
    }
    this.dataBits = Number(bits);
    this.patternBits = this.dataBits + (parity === 'none' ? 0 : 1);
    this.synchronous = synchronous;
    this.firstBit = synchronous ? 0 : 1;
    this.bits = this.patternBits + 2 * this.firstBit;
    const stops = stopBits === 'auto' ? [1, 1.42, 1.5, 2] : [stopBits];
    this.periodsBits = synchronous ? [this.bits] : stops.map((stop) => this.bits - 1 + stop);
  }

  patternOf(code: number): number {
    return this.ordered(code) | (this.parityOf(code) << this.dataBits);
  }

  codeOf(pattern: number): number {
    return this.ordered(pattern & ((1 << this.dataBits) - 1));
  }

  parityHolds(pattern: number): boolean {
    return this.patternOf(this.codeOf(pattern)) === pattern;
  }

  private ordered(value: number): number {
    if (this.settings.bitOrder === 'lsb') return value;
    let reversed = 0;
    for (let bit = 0; bit < this.dataBits; bit++) reversed = (reversed << 1) | ((value >> bit) & 1);
    return reversed;
  }

  private parityOf(code: number): number {
    const { parity } = this.settings;
    if (parity !== 'even' && parity !== 'odd') return parity === 'mark' ? 1 : 0;
    let sum = parity === 'odd' ? 1 : 0;
    for (let rest = code; rest > 0; rest >>= 1) sum ^= rest & 1;
    return sum;
  }
}
