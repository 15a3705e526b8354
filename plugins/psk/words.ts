import { clamp, Squelch } from 'skywave/sdk';
import type { Decision } from './demodulator.ts';
import type { Keying } from './variants.ts';
import { byteOf, LONGEST_WORD_BITS } from './varicode.ts';

/** Evidence is in symbols: a clean one gives a half. Fast variants need more: other modes mimic them longer. */
const OPEN_EVIDENCE = 10;
const CLOSE_EVIDENCE = 15;
const NO_WORD_EVIDENCE = -3;
/** Control codes and bytes beyond ASCII are rare in text, and common in noise. */
const RARE_BYTE_EVIDENCE = -1.5;
/** Two tones that beat read as the shortest words: space, e, t and o. They count for nothing. */
const SHORT_WORD_BITS = 5;
/** Idling is judged in stretches of this many reversals; this much carrier ends a transmission. */
const IDLE_BITS = 8;
const CARRIER_BITS = 20;
const CARRIER = (1 << CARRIER_BITS) - 1;
/** The squelch opens on this much idling, or on text with this many different characters that are not short. */
const PREAMBLE_SECONDS = 0.5;
const MIN_DIFFERENT = 5;

export interface Word {
  /** Undefined for idling, and for what is no word. */
  byte: number | undefined;
  isIdle: boolean;
  keying: Keying;
  bits: number;
  /** In symbols since the first sample. */
  end: number;
}

const isUsual = (byte: number): boolean => (byte >= 32 && byte < 127) || byte === 10 || byte === 13;

/** Bits to words, through the squelch. */
export class WordReader {
  private readonly squelch: Squelch<Word>;
  private word = 0;
  private bits = 0;
  private evidence = 0;
  private lastByte: number | undefined;

  /** `minQuality` is the share of the power that must be signal; with none, every word passes. */
  constructor(
    private readonly baud: number,
    private readonly minQuality: number,
    private readonly onWord: (word: Word) => void,
  ) {
    this.squelch = new Squelch({
      openAt: OPEN_EVIDENCE * Math.sqrt(baud / 31.25),
      closeAt: CLOSE_EVIDENCE,
      mayOpen: (held) => this.isConvincing(held),
      release: onWord,
    });
  }

  get isOpen(): boolean {
    return this.squelch.isOpen || this.minQuality === 0;
  }

  push({ bit, position, power, error, level }: Decision, keying: Keying): void {
    this.evidence += clamp(((1 - this.minQuality) * power - error) / level, -1.5, 1);
    this.word = ((this.word << 1) | bit) & CARRIER;
    this.bits++;
    if (this.word === 0 ? this.bits === IDLE_BITS : (this.word & 3) === 0) this.endWord(position, keying);
    else if (this.word === CARRIER) this.close();
  }

  close(): void {
    this.squelch.close();
    this.bits = this.evidence = 0;
  }

  private endWord(end: number, keying: Keying): void {
    const { squelch } = this;
    const isIdle = this.word === 0;
    const byte = byteOf(this.word >> 2);
    const word = { byte, isIdle, keying, bits: Math.min(32 - Math.clz32(this.word), LONGEST_WORD_BITS + 2), end };
    const evidence = isIdle ? this.evidence : this.evidenceFor(word);
    this.word = this.bits = this.evidence = 0;
    this.lastByte = byte;
    // What came before a transmission's first idling was noise.
    if (isIdle && !squelch.isOpen) for (const held of squelch.held) held.byte = undefined;
    if (this.minQuality === 0) this.onWord(word);
    else squelch.push(word, evidence);
  }

  private evidenceFor({ byte, bits }: Word): number {
    if (byte === undefined) return Math.min(this.evidence + NO_WORD_EVIDENCE, -1);
    if (bits <= SHORT_WORD_BITS) return Math.min(this.evidence, byte === this.lastByte ? -0.8 : 0);
    return this.evidence + (isUsual(byte) ? 0 : RARE_BYTE_EVIDENCE);
  }

  private isConvincing(held: readonly Word[]): boolean {
    const idleWords = Math.ceil((PREAMBLE_SECONDS * this.baud) / IDLE_BITS);
    if (held.length >= idleWords && held.slice(-idleWords).every(({ isIdle }) => isIdle)) return true;
    const long = held.filter(({ byte, bits }) => byte !== undefined && bits > SHORT_WORD_BITS);
    return new Set(long.map(({ byte }) => byte)).size >= MIN_DIFFERENT && long.length >= held.length / 3;
  }
}
