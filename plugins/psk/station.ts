import { BytePrinter, clamp, type Heard, type Iq, SNR_BANDWIDTH_HZ, TAU, toDb } from 'skywave/sdk';
import { CLOCK_LOOK_AHEAD, SymbolClock } from './clock.ts';
import { keyingsOf, type PskSettings } from './declarations.ts';
import { type Decision, Demodulator } from './demodulator.ts';
import { MatchedFilter } from './filter.ts';
import { DEPTH } from './trellis.ts';
import type { Finding } from './trial.ts';
import type { Keying } from './variants.ts';
import { type Word, WordReader } from './words.ts';

const AFC_GAIN = 0.02;
/** The mean power of noise over its geometric mean, less what the trellis adds by tracking it. */
const MEAN_OVER_GEOMETRIC = 1.6;
/** Keeps the SNR of a noiseless signal finite. */
const MIN_ERROR = 1e-6;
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

/** One signal, from samples to characters. */
export class PskStation {
  /** The phase steps of the latest symbols, as x and y. */
  readonly constellation = new Float32Array(2 * SCOPE_POINTS);
  readonly baud: number;
  readonly demodulator: Demodulator;
  /** The sample up to which its signal has been copied. */
  copiedUntil: number;
  /** The sample up to which its text has been printed. */
  printedUntil: number;
  private readonly filter: MatchedFilter;
  private readonly clock: SymbolClock;
  private readonly words: WordReader;
  private readonly printer = new BytePrinter();
  private centerHz: number;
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
    this.words = new WordReader(baud, settings.squelch / 100, (word) => this.print(word));
  }

  get copying(): boolean {
    return this.words.isOpen;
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
    this.words.close();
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

  private read(decision: Decision): void {
    const { power, error, level } = decision;
    if (this.demodulator.hasSignal) {
      const gain = 1 / Math.min(++this.measured, 64);
      this.power += gain * (power - this.power);
      this.logError += gain * (Math.log(error + MIN_ERROR * Math.max(level, this.power)) - this.logError);
    }
    this.afterPause ||= !this.words.isOpen;
    this.words.push(decision, this.demodulator.keying);
  }

  private print({ byte, keying, bits, end }: Word): void {
    const sampleAt = (position: number): number => Math.round(this.firstSample + (position * this.rateHz) / this.baud);
    this.copiedUntil = sampleAt(end);
    const text = byte === undefined ? '' : this.printer.push(byte);
    if (text === '') return;
    this.printedUntil = this.copiedUntil;
    const { offsetHz, snrDb, baud, afterPause } = this;
    const levelDb = toDb(this.power);
    this.onCharacter({
      text,
      sample: sampleAt(end - bits),
      endSample: this.copiedUntil,
      offsetHz,
      levelDb,
      snrDb,
      keying,
      baud,
      afterPause,
    });
    this.afterPause = false;
  }
}
