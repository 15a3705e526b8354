/** From tones to bursts: finds a preamble, keeps the bit clock, and finds where the text begins. */
import { clamp } from 'skywave/sdk';
import { STEP_SAMPLES, STEPS_PER_BIT, type Tones } from './tones.ts';

export const PREAMBLE_BYTE = 0xab;
export const PREAMBLE_BYTES = 16;
const MAX_TEXT_BYTES = 268;
const TRIGGER_BITS = 32;
/** How closely the tones must follow the preamble to be read on, and then the preamble and the first word. */
const MIN_TRIGGER = 0.62;
const MIN_MATCH = 0.68;
const MIN_WORD = 0.35;
const PHASE_GAIN = 0.25;
const RATE_GAIN = 0.004;
const MAX_RATE_ERROR = 0.03;
/** A burst has ended when this many bits have under this share of its strength. */
const QUIET_BITS = 40;
const QUIET_SHARE = 0.4;
/** No burst may outvote two others. */
const MAX_SURENESS = 7;

/** ±1, lowest bit first. */
export const signsOf = (bytes: readonly number[]): number[] =>
  bytes.flatMap((byte) => Array.from({ length: 8 }, (_, bit) => ((byte >> bit) & 1 ? 1 : -1)));

const TRIGGER = signsOf(Array(TRIGGER_BITS / 8).fill(PREAMBLE_BYTE));
const WORDS = { header: signsOf([...Buffer.from('ZCZC')]), end: signsOf([...Buffer.from('NNNN')]) };

/** How well the last bits match the preamble, from −1 to 1. A louder tone shifts the mean, so that is taken off. */
export function preambleMatch(tones: Tones): number {
  let sum = 0;
  let squares = 0;
  let product = 0;
  for (
    let bit = 0, step = tones.steps - 1 - (TRIGGER_BITS - 1) * STEPS_PER_BIT;
    bit < TRIGGER_BITS;
    bit++, step += STEPS_PER_BIT
  ) {
    const lead = tones.mark(step) - tones.space(step);
    sum += lead;
    squares += lead * lead;
    // Five of its eight bits are ones.
    product += lead * (TRIGGER[bit] - 0.25);
  }
  return product / Math.sqrt((squares - (sum * sum) / TRIGGER_BITS) * TRIGGER_BITS * (15 / 16) + 1e-20);
}

export const isTrigger = (match: number): boolean => match > MIN_TRIGGER;

export class Burst {
  /** Undefined until enough has been read to tell a header from an end. */
  kind: keyof typeof WORDS | 'none' | undefined;
  ended = false;
  /** Where its text begins. */
  textSample = 0;
  private readonly leads: number[] = [];
  private readonly steps: number[] = [];
  private readonly markLevel: number;
  private readonly spaceLevel: number;
  private step: number;
  private period = STEPS_PER_BIT;
  private textBit = 0;

  /** The trigger's last bit ended at `lastStep`. */
  constructor(
    private readonly tones: Tones,
    lastStep: number,
  ) {
    this.step = lastStep - (TRIGGER_BITS - 1) * STEPS_PER_BIT;
    const levelOf = (sign: number): number => {
      const steps = TRIGGER.flatMap((sent, bit) => (sent === sign ? this.step + bit * STEPS_PER_BIT : []));
      return steps.reduce((sum, step) => sum + (sign > 0 ? tones.mark(step) : tones.space(step)), 1e-20) / steps.length;
    };
    this.markLevel = levelOf(1);
    this.spaceLevel = levelOf(-1);
  }

  get bits(): number {
    return this.leads.length;
  }

  get startSample(): number {
    return Math.max(0, this.textSample - 8 * PREAMBLE_BYTES * STEPS_PER_BIT * STEP_SAMPLES);
  }

  /** Each bit's log-likelihood ratio, from the first word on, and the ratio of signal to noise in a bit. */
  get text(): { soft: number[]; snr: number } {
    const known = [...TRIGGER, ...WORDS.header];
    const leads = this.leads.slice(this.textBit - TRIGGER_BITS).slice(0, known.length);
    const sizes = leads.map(Math.abs);
    const size = sizes.reduce((sum, one) => sum + one) / sizes.length;
    const variance = sizes.reduce((sum, one) => sum + (one - size) ** 2, 1e-6) / sizes.length;
    const soft = this.leads
      .slice(this.textBit)
      .map((lead) => clamp((1.5 * size * lead) / variance, -MAX_SURENESS, MAX_SURENESS));
    return { soft, snr: 0.72 / variance };
  }

  /** Reads as far as the tones have come. */
  advance(): void {
    const { leads } = this;
    while (!this.ended && this.step + 2 < this.tones.steps) {
      const lead = clamp(this.leadAt(this.step), -2, 2);
      // Half way through a change of tone, neither leads.
      const change = Math.sign(leads.at(-1) ?? 0) - Math.sign(lead);
      const early = (change / 2) * clamp(this.leadAt(this.step - this.period / 2), -1, 1);
      leads.push(lead);
      this.steps.push(this.step);
      const rate = clamp((this.period + RATE_GAIN * early) / STEPS_PER_BIT, 1 - MAX_RATE_ERROR, 1 + MAX_RATE_ERROR);
      this.period = rate * STEPS_PER_BIT;
      this.step += this.period + PHASE_GAIN * early * (this.kind ? 1 : 2);
      if (leads.length % 8 > 0) continue;
      if (leads.length === 8 * (PREAMBLE_BYTES + 6)) this.identify();
      const strength =
        leads.slice(-QUIET_BITS).reduce((sum, one) => sum + Math.abs(one), 0) / Math.min(QUIET_BITS, leads.length);
      const isOver = strength < QUIET_SHARE || leads.length - this.textBit >= 8 * MAX_TEXT_BYTES;
      if (isOver || this.kind === 'none' || this.kind === 'end') this.end();
    }
  }

  end(): void {
    if (!this.kind) this.identify();
    this.ended = true;
  }

  private leadAt(step: number): number {
    const whole = Math.floor(step);
    const at = (one: number): number => this.tones.mark(one) / this.markLevel - this.tones.space(one) / this.spaceLevel;
    return at(whole) + (step - whole) * (at(whole + 1) - at(whole));
  }

  private identify(): void {
    const { leads } = this;
    const along = (signs: number[], first: number): number =>
      signs.reduce((sum, sign, at) => sum + sign * leads[first + at], 0);
    let best = MIN_MATCH;
    this.kind = 'none';
    for (let bit = TRIGGER_BITS; bit + 32 <= leads.length; bit++) {
      const size = Math.sqrt(64 * leads.slice(bit - 32, bit + 32).reduce((sum, lead) => sum + lead * lead, 1e-20));
      for (const kind of ['header', 'end'] as const) {
        const [before, word] = [along(TRIGGER, bit - TRIGGER_BITS), along(WORDS[kind], bit)];
        if ((before + word) / size <= best || word < (MIN_WORD * size) / 2) continue;
        [best, this.kind, this.textBit] = [(before + word) / size, kind, bit];
        this.textSample = Math.round((this.steps[bit] + 1 - STEPS_PER_BIT) * STEP_SAMPLES);
      }
    }
  }
}
