import { BytePrinter, type MultitoneStation, Squelch } from 'skywave/sdk';
import { decode, proofIn } from './code.ts';
import { type Header, headerIn, MAX_HEADER_LENGTH } from './header.ts';
import { coherentProbabilities } from './phase.ts';
import type { Lock } from './sync.ts';
import { VaricodeDecoder } from './varicode.ts';

/** These four count symbols. With each hop the last symbols are demodulated afresh, and earlier ones decoded. */
const HOP = 16;
const DEMODULATED = 96;
const RENEWED = 48;
const DECODED_BEFORE = 48;
/** After its last lane, a bit waits this long for the trellis to settle. */
const SETTLING = 24;
/** The squelch judges this many symbols at a time. */
const GROUP = 4;
const ROUNDS = 5;
/** In units of evidence. */
const SQUELCH = { openAt: 16, closeAt: 60 };
/** The squelch stays open through a fade of 80 symbols, but closes soon once the sender has said that it ends. */
const MIN_EVIDENCE_IN_FADE = -3;
const WEIGHT_AFTER_END = 8;
const END_OF_TRANSMISSION = 4;
const QUALITY_WEIGHT = 0.08;

/** A picture's header, and where on the tape the text's last symbol ends. */
export interface Announcement {
  header: Header;
  textEnd: number;
}

interface Word {
  byte: number;
  /** How many data bits had entered the encoder before it, and by its end. */
  startBit: number;
  endBit: number;
  /** Whether it was heard clearly in every lane. */
  clear: boolean;
}

/** Reads one stretch of text, from the demodulator's position up to a picture. Symbols are counted from there. */
export class TextReader {
  readTo = 0;
  quality = 0;
  /** Once it is set, nothing more is read. */
  announcement: Announcement | undefined;
  private readonly varicode = new VaricodeDecoder();
  private readonly printer = new BytePrinter();
  private readonly squelch: Squelch<number>;
  /** The tones' probabilities in the latest symbols. */
  private probabilities = new Float32Array(0);
  private symbols = 0;
  private judgedSymbols = 0;
  private decidedBits = 0;
  /** The symbol at which the squelch opened, until the words before it are dropped; and the one after the last it passed. */
  private openedAt: number | undefined;
  private passedTo = 0;
  private readonly words: Word[] = [];
  private latestText = '';
  private ended = false;

  constructor(private readonly station: MultitoneStation<Lock>) {
    this.squelch = new Squelch({ ...SQUELCH, release: (symbol) => this.pass(symbol) });
  }

  get copying(): boolean {
    return this.squelch.isOpen;
  }

  advance(): void {
    while (!this.announcement && this.station.demodulator.available >= HOP) this.hop(HOP, false);
  }

  finish(): void {
    this.advance();
    if (!this.announcement) this.hop(HOP, true);
  }

  private positionOf(symbol: number): number {
    const { position, symbolSamples } = this.station.demodulator;
    return position - (this.symbols - symbol) * symbolSamples;
  }

  private hop(added: number, isLast: boolean): void {
    const { demodulator, lock } = this.station;
    const { keying } = lock.variant;
    const { tones, lanes, spread } = keying;
    demodulator.position += added * demodulator.symbolSamples;
    this.symbols += added;
    const count = Math.min(this.symbols, DEMODULATED);
    const heard = demodulator.read(count, this.positionOf(this.symbols - count));
    const renewed = coherentProbabilities(heard.bins, keying).subarray(-RENEWED * tones);

    // An even number, so that the first begins with a data bit.
    const kept = Math.min(this.symbols, HOP + SETTLING + 2 * spread + DECODED_BEFORE);
    const probabilities = new Float32Array(kept * tones);
    if (kept > added) probabilities.set(this.probabilities.subarray((added - kept) * tones));
    probabilities.set(renewed, probabilities.length - renewed.length);
    this.probabilities = probabilities;

    const first = this.symbols - kept;
    const decoded = decode(probabilities, lock.variant, ROUNDS);
    const settled = this.symbols - (isLast ? 0 : spread + SETTLING);
    for (; 2 * (this.decidedBits + 1) <= settled * lanes; this.decidedBits++) {
      const at = this.decidedBits - (first * lanes) / 2;
      const byte = this.varicode.push(decoded.bits[at]);
      if (byte === undefined) continue;
      const { length } = this.varicode;
      const clear = !decoded.clear.subarray(at - length, at).includes(0);
      this.words.push({ byte, startBit: this.decidedBits - length, endBit: this.decidedBits, clear });
    }
    const recent = Math.min(count, RENEWED);
    if (decoded.evidence.subarray(-count).reduce((sum, one) => sum + one) > -0.2 * count)
      heard.follow(decoded.tones.subarray(-recent));
    const evidence = this.copying ? decoded.evidence : proofIn(decoded);
    this.judge(evidence.subarray(this.judgedSymbols - first, isLast ? kept : Math.max(0, kept - spread)));
    this.print(isLast);
  }

  private judge(evidence: Float32Array): void {
    const { lanes } = this.station.lock.variant.keying;
    for (let at = 0; at + GROUP <= evidence.length; at += GROUP, this.judgedSymbols += GROUP) {
      const sum = evidence.subarray(at, at + GROUP).reduce((total, one) => total + one);
      this.quality += QUALITY_WEIGHT * (Math.max(0, sum) / ((GROUP * lanes * Math.LN2) / 2) - this.quality);
      const against = this.ended ? WEIGHT_AFTER_END * sum : Math.max(MIN_EVIDENCE_IN_FADE, sum);
      this.squelch.push(this.judgedSymbols, sum < 0 && this.copying ? against : sum);
    }
  }

  private pass(symbol: number): void {
    if (symbol !== this.passedTo) this.openedAt = symbol;
    this.passedTo = symbol + GROUP;
  }

  /**
   * Drops the words from before the squelch opened, except clear ones that lead up to it: some senders begin with junk in
   * the later lanes, which spoils the first symbols' evidence but not their words.
   */
  private dropBefore(symbol: number): void {
    const { words } = this;
    let first = words.findIndex(({ startBit }) => 2 * startBit >= symbol * this.station.lock.variant.keying.lanes);
    if (first < 0) return;
    while (first > 0 && words[first - 1].clear && words[first - 1].endBit === words[first].startBit) first--;
    words.splice(0, first);
    this.openedAt = undefined;
  }

  /** A word is printed once the signal has lasted to its last lane. */
  private print(isLast: boolean): void {
    const { words } = this;
    const { lanes, spread, flushBits } = this.station.lock.variant.keying;
    const symbolOf = (bit: number): number => Math.floor((2 * bit) / lanes);
    if (this.openedAt !== undefined) this.dropBefore(this.openedAt);
    if (this.openedAt !== undefined) return;
    // A recording may end in the middle of the text.
    const awaited = isLast && this.passedTo > this.symbols - 2 * HOP ? spread / 2 : spread;
    while (words.length > 0 && symbolOf(words[0].endBit) + awaited <= this.passedTo) {
      const { byte, startBit, endBit } = words.shift() as Word;
      const text = this.printer.push(byte);
      this.station.print(text, this.positionOf(symbolOf(startBit)));
      this.ended = byte === END_OF_TRANSMISSION || (this.ended && text.trim() === '');
      this.readTo = this.positionOf(symbolOf(endBit));
      this.latestText = (this.latestText + text).slice(-MAX_HEADER_LENGTH);
      const header = text === ';' ? headerIn(this.latestText) : undefined;
      if (!header) continue;
      // The flush is a one and then zeros, and is cut to whole symbols.
      this.announcement = { header, textEnd: this.positionOf(symbolOf(endBit + 1 + flushBits)) };
      return;
    }
  }
}
