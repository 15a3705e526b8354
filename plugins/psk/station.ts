import { clamp, type Heard, type Iq, SNR_BANDWIDTH_HZ, Squelch, TAU, toDb } from 'skywave/sdk';
import { CLOCK_LOOK_AHEAD, SymbolClock } from './clock.ts';
import { type Decision, Demodulator } from './demodulator.ts';
import { MatchedFilter } from './filter.ts';
import { Printer } from './printer.ts';
import { keyingsOf, type PskSettings } from './settings.ts';
import { DEPTH } from './trellis.ts';
import type { Finding } from './trial.ts';
import type { Keying } from './variants.ts';
import { byteOf, LONGEST_WORD_BITS } from './varicode.ts';
const P = (k: string, d: number): number => Number(process.env[k] ?? d);

/** Evidence is in symbols: a clean one gives a half. */
const OPEN_EVIDENCE = P('OE', 10);
const CLOSE_EVIDENCE = P('CE', 15);
const NO_WORD_EVIDENCE = -3;
/** Control codes and bytes beyond ASCII are rare in text, and most of what noise makes. */
const RARE_BYTE_EVIDENCE = -1.5;
/** So many reversals are idling, and so much carrier is the end of a transmission. */
const IDLE_BITS = 8;
const CARRIER_BITS = 20;
const AFC_GAIN = P('AG', 0.02);
/** For the power of noise, less what the trellis adds by tracking it. */
const MEAN_OVER_GEOMETRIC = 1.6;
const SCOPE_POINTS = 64;
/** What the filters hold back, beyond the clock and the trellis. */
const FILTER_SYMBOLS = 12;

export interface Character extends Heard {
  snrDb: number;
  keying: Keying;
  baud: number;
  /** The first since the squelch was closed. */
  afterPause: boolean;
}

interface Word {
  /** Undefined for idling, and for what is no word. */
  byte: number | undefined;
  keying: Keying;
  first: number;
  last: number;
}

/** One signal, from samples to characters. */
export class Station {
  /** The phase steps of the latest symbols, as x and y. */
  readonly constellation = new Float32Array(2 * SCOPE_POINTS);
  readonly baud: number;
  readonly demodulator: Demodulator;
  /** The sample up to which its signal has been copied. */
  copiedUntil: number;
  /** The same for its text. */
  printedUntil: number;
  private readonly filter: MatchedFilter;
  private readonly clock: SymbolClock;
  private readonly squelch: Squelch<Word>;
  private readonly printer = new Printer();
  private centerHz: number;
  private word = 0;
  private bits = 0;
  private evidence = 0;
  private symbols = 0;
  private lastRe = 0;
  private lastIm = 0;
  private scale = 1e-30;
  private power = 0;
  /** Averaged as a logarithm, which the start of a signal and crashes of static hardly move. */
  private logError = 0;
  private measured = 0;
  private afterPause = true;

  constructor(
    private readonly rateHz: number,
    { baud, centerHz, rateError }: Finding,
    private readonly firstSample: number,
    private readonly settings: PskSettings,
    private readonly onCharacter: (character: Character) => void,
  ) {
    this.baud = baud;
    this.centerHz = centerHz;
    this.copiedUntil = this.printedUntil = firstSample;
    this.filter = new MatchedFilter(rateHz, baud, settings.filter, (samples) => this.clock.push(samples));
    this.clock = new SymbolClock(rateError, (re, im, position) => this.take(re, im, position));
    this.demodulator = new Demodulator(keyingsOf(settings), (decision) => this.read(decision));
    const release = (word: Word): void => this.print(word);
    this.squelch = new Squelch({ openAt: OPEN_EVIDENCE, closeAt: CLOSE_EVIDENCE, release });
  }

  get copying(): boolean {
    return this.squelch.isOpen;
  }

  get offsetHz(): number {
    return this.centerHz + (this.demodulator.turn * this.baud) / TAU;
  }

  /** The share of its power that is signal. */
  get quality(): number {
    return this.demodulator.hasSignal ? 1 - this.error / this.power : this.demodulator.quality;
  }

  get snrDb(): number {
    return toDb(((Math.max(this.power - this.error, this.error / 10) / this.error) * this.baud) / SNR_BANDWIDTH_HZ);
  }

  /** A symbol at a time, so that the AFC acts as promptly in a replay as it does live. */
  push(samples: Iq): void {
    const step = (2 * this.rateHz) / this.baud;
    for (let at = 0; at < samples.length; at += step) this.filter.push(samples.subarray(at, at + step), this.centerHz);
  }

  finish(): void {
    const symbols = FILTER_SYMBOLS + CLOCK_LOOK_AHEAD + DEPTH;
    this.push(new Float32Array((2 * symbols * this.rateHz) / this.baud));
    this.squelch.close();
  }

  private get error(): number {
    return MEAN_OVER_GEOMETRIC * Math.exp(this.logError);
  }

  private take(re: number, im: number, position: number): void {
    const { demodulator, constellation, lastRe, lastIm } = this;
    demodulator.push(re, im, position);
    this.clock.hasSignal = demodulator.hasSignal;
    if (this.settings.afc && demodulator.hasSignal) this.centerHz += (AFC_GAIN * demodulator.turn * this.baud) / TAU;
    this.scale += 0.1 * (re * re + im * im + 1e-30 - this.scale);
    const at = 2 * (this.symbols++ % SCOPE_POINTS);
    const length = Math.sqrt(this.scale * Math.hypot(lastRe, lastIm) ** 2) / 0.6 + 1e-30;
    constellation[at] = clamp((im * lastRe - re * lastIm) / length, -1, 1);
    constellation[at + 1] = clamp((re * lastRe + im * lastIm) / length, -1, 1);
    this.lastRe = re;
    this.lastIm = im;
  }

  private read({ bit, position, power, error, level }: Decision): void {
    this.evidence += clamp(((1 - this.settings.squelch / 100) * power - error) / level, -1.5, 1);
    if (this.demodulator.hasSignal) {
      const gain = 1 / Math.min(++this.measured, 64);
      this.power += gain * (power - this.power);
      this.logError += gain * (Math.log(error + 1e-6 * level) - this.logError);
    }
    this.word = (this.word << 1) | bit;
    this.bits++;
    if (this.word === 0 ? this.bits === IDLE_BITS : (this.word & 3) === 0) this.endWord(position);
    else if (this.bits > CARRIER_BITS + LONGEST_WORD_BITS || (~this.word & ((1 << CARRIER_BITS) - 1)) === 0) {
      this.squelch.close();
      // What follows is no word either, until two zeros have come.
      this.word = 1 << LONGEST_WORD_BITS;
      this.word |= this.word - 1;
      this.bits = this.evidence = 0;
    }
  }

  private endWord(position: number): void {
    const { squelch } = this;
    const isIdle = this.word === 0;
    const byte = byteOf(this.word >> 2);
    const word = { byte, keying: this.demodulator.keying, first: position - this.bits, last: position };
    const isUsual = byte !== undefined && ((byte >= 32 && byte < 127) || byte === 10 || byte === 13);
    const rarity = byte === undefined ? NO_WORD_EVIDENCE : RARE_BYTE_EVIDENCE;
    let evidence = this.evidence + (isIdle || isUsual ? 0 : rarity);
    if (byte === undefined && !isIdle) evidence = Math.min(evidence, -1);
    this.word = this.bits = this.evidence = 0;
    // What came before a transmission's first idling was noise.
    if (isIdle && !squelch.isOpen) for (const held of squelch.held) held.byte = undefined;
    this.afterPause ||= !squelch.isOpen;
    if (this.settings.squelch === 0) squelch.openAt = 0;
    squelch.push(word, this.settings.squelch === 0 ? 1 : evidence);
  }

  private print({ byte, keying, first, last }: Word): void {
    const sampleAt = (position: number): number => Math.round(this.firstSample + (position * this.rateHz) / this.baud);
    this.copiedUntil = sampleAt(last);
    const text = byte === undefined ? '' : this.printer.push(byte);
    if (text === '') return;
    this.printedUntil = this.copiedUntil;
    const { offsetHz, snrDb, baud, afterPause } = this;
    const levelDb = toDb(this.power);
    this.onCharacter({ text, sample: sampleAt(first), endSample: this.copiedUntil, offsetHz, levelDb, snrDb, keying, baud, afterPause });
    this.afterPause = false;
  }
}
