import { type Iq, TAU } from 'skywave/sdk';
import { keyingsOf, type PskSettings } from './declarations.ts';
import { Demodulator } from './demodulator.ts';
import { MatchedFilter, SAMPLES_PER_SYMBOL } from './filter.ts';
import { findTiming } from './timing.ts';

export const TRIAL_SYMBOLS = 128;
/**
 * The envelope's line must stand this far above its own scatter if the band's noise accounts for all that is not
 * PSK, and further the less it does: a mixture of other signals passes for weak PSK, but for no clear one.
 */
const MIN_LINE = 6;
const CLEAR_LINE = 11;
const MIN_QUALITY = 0.55;
/** The noise bandwidth of the matched filter, in bauds. */
const NOISE_BAUDS = 0.75;
/** Text has two reversals in each character. */
const MIN_REVERSALS = 0.22;

export interface Finding {
  baud: number;
  centerHz: number;
  /** By what share the symbols are too long. */
  rateError: number;
  /** The share of the power that PSK explains. */
  quality: number;
}

/** Decides whether the latest symbols at one frequency are PSK of one rate, and finds their exact frequency. */
export class Trial {
  private readonly filter: MatchedFilter;
  private readonly samples = new Float32Array(2 * SAMPLES_PER_SYMBOL * TRIAL_SYMBOLS);
  private readonly symbols = new Float32Array(2 * TRIAL_SYMBOLS);
  private count = 0;

  constructor(
    rateHz: number,
    readonly baud: number,
    private readonly settings: PskSettings,
  ) {
    this.filter = new MatchedFilter(rateHz, baud, settings.filter, (samples) => {
      if (this.count < TRIAL_SYMBOLS) this.samples.set(samples, samples.length * this.count++);
    });
  }

  /** `density` is the power of the band's noise in one hertz. */
  run(excerpt: Iq, centerHz: number, density: number): Finding | undefined {
    const { baud } = this;
    this.count = 0;
    this.filter.reset();
    this.filter.push(excerpt, centerHz);
    const timing = findTiming(this.samples.subarray(0, 2 * SAMPLES_PER_SYMBOL * this.count));
    if (!timing || timing.clarity < MIN_LINE) return undefined;
    const { rateError, middle, clarity } = timing;
    this.takeSymbols(rateError, middle);
    const tried = [0, this.turnOf(2), this.turnOf(4)].map((turn) => this.demodulate(turn));
    const [{ quality, error, turn }] = tried.sort((a, b) => b.quality - a.quality);
    const unaccounted = error / (density * NOISE_BAUDS * baud);
    const isClear = clarity > Math.min(CLEAR_LINE, MIN_LINE * (unaccounted / 1.5) ** 2);
    return isClear && quality > MIN_QUALITY
      ? { baud, centerHz: centerHz + (turn * baud) / TAU, rateError, quality }
      : undefined;
  }

  private takeSymbols(rateError: number, middle: number): void {
    const { samples, symbols } = this;
    const last = SAMPLES_PER_SYMBOL * this.count - 1;
    for (let at = 0; at < 2 * this.count; at++) {
      const sample = Math.round(SAMPLES_PER_SYMBOL * (middle + (at >> 1) * (1 + rateError)));
      symbols[at] = samples[2 * Math.min(last, sample) + (at & 1)];
    }
  }

  /** The carrier's turn in a symbol, from the phase steps times `order`, which takes the keying out. */
  private turnOf(order: number): number {
    const { symbols } = this;
    let [re, im] = [0, 0];
    for (let at = 2; at < 2 * this.count; at += 2) {
      const x = symbols[at] * symbols[at - 2] + symbols[at + 1] * symbols[at - 1];
      const y = symbols[at + 1] * symbols[at - 2] - symbols[at] * symbols[at - 1];
      const angle = order * Math.atan2(y, x);
      re += Math.hypot(x, y) * Math.cos(angle);
      im += Math.hypot(x, y) * Math.sin(angle);
    }
    return Math.atan2(im, re) / order;
  }

  private demodulate(turn: number): { quality: number; error: number; turn: number } {
    const { symbols, count } = this;
    let [power, error, level, reversed, turned, decided] = [1e-30, 0, 0, 0, 0, 0];
    const demodulator = new Demodulator(keyingsOf(this.settings), (decision) => {
      power += decision.power;
      decided++;
      error += decision.error;
      // By the level, since a reversal has only half the power of the carrier.
      level += decision.level;
      if (decision.bit === 0) reversed += decision.level;
      turned += decision.power * demodulator.turn;
    });
    for (let symbol = 0; symbol < count; symbol++) {
      const [re, im] = [symbols[2 * symbol], symbols[2 * symbol + 1]];
      const [cos, sin] = [Math.cos(turn * symbol), Math.sin(turn * symbol)];
      demodulator.push(re * cos + im * sin, im * cos - re * sin, symbol);
    }
    return {
      quality: reversed > MIN_REVERSALS * level ? 1 - error / power : 0,
      error: error / decided,
      turn: turn + turned / power,
    };
  }
}
