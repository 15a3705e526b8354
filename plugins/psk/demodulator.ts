import { clamp } from 'skywave/sdk';
import { DEPTH, type LoopGains, OVERLAP, Trellis } from './trellis.ts';
import type { Keying } from './variants.ts';

/** For a steady path, for a fading one, and for flutter. */
const LOOP_GAINS: readonly LoopGains[] = [
  { gain: 0.18, turnGain: 0.015 },
  { gain: 0.45, turnGain: 0.05 },
  { gain: 0.85, turnGain: 0.03 },
];
/** The keying is judged over the last 200 symbols or so, and the loop gains over 30. */
const KEYING_MEMORY = 0.995;
const LOOP_GAINS_MEMORY = 0.97;
const RING = 32;
/** Noise alone leaves about three quarters of its power unexplained. */
const SIGNAL_QUALITY = 0.45;

/** One decided symbol. */
export interface Decision {
  bit: number;
  /** In symbols since the first sample. */
  position: number;
  /** The symbol's power, and what the decision leaves unexplained of it. */
  power: number;
  error: number;
  /** The usual power at that time. */
  level: number;
}

interface Hypothesis {
  trellis: Trellis;
  keyingScore: { cost: number };
  cost: number;
  errors: Float64Array;
}

/** Symbols to bits. Every keying is tried with every set of loop gains at once, and the best fit is used. */
export class Demodulator {
  /** The share of the latest symbols' power that is explained. */
  quality = 0;
  private readonly hypotheses: Hypothesis[];
  private readonly keyingScores: { cost: number }[];
  private leader: Hypothesis;
  /** The two symbols that wait for the whitening filter, oldest first, and their positions. */
  private readonly waiting = new Float64Array(6);
  private readonly powers = new Float64Array(RING);
  private readonly levels = new Float64Array(RING);
  private readonly positions = new Float64Array(RING);
  private count = 0;
  private level = 1e-30;

  constructor(
    keyings: readonly Keying[],
    private readonly onDecision?: (decision: Decision) => void,
  ) {
    this.keyingScores = keyings.map(() => ({ cost: 0 }));
    this.hypotheses = keyings.flatMap((keying, at) =>
      LOOP_GAINS.map((loopGains) => ({
        trellis: new Trellis(keying, loopGains),
        keyingScore: this.keyingScores[at],
        cost: 0,
        errors: new Float64Array(RING),
      })),
    );
    [this.leader] = this.hypotheses;
  }

  get keying(): Keying {
    return this.leader.trellis.keying;
  }

  /** The carrier's offset, in radians a symbol. */
  get turn(): number {
    return this.leader.trellis.turn;
  }

  get hasSignal(): boolean {
    return this.quality > SIGNAL_QUALITY;
  }

  push(re: number, im: number, position: number): void {
    const { waiting } = this;
    // Taking out the later symbols' share leaves the noise white (Forney, 1972).
    const whiteRe = waiting[0] - OVERLAP * (waiting[3] - OVERLAP * re);
    const whiteIm = waiting[1] - OVERLAP * (waiting[4] - OVERLAP * im);
    this.decide(whiteRe, whiteIm, waiting[2]);
    waiting.copyWithin(0, 3);
    waiting[3] = re;
    waiting[4] = im;
    waiting[5] = position;
  }

  private decide(re: number, im: number, position: number): void {
    const { hypotheses, hasSignal } = this;
    const at = this.count++ % RING;
    const power = re * re + im * im;
    this.level = Math.max(this.level + 0.08 * (power - this.level), power / 4, 1e-30);
    this.powers[at] = power;
    this.levels[at] = this.level;
    this.positions[at] = position;
    for (const keyingScore of this.keyingScores) keyingScore.cost *= hasSignal ? KEYING_MEMORY : 0.97;
    for (const hypothesis of hypotheses) {
      hypothesis.trellis.push(re, im, this.level, hasSignal ? 1 : 0.95);
      hypothesis.errors[at] = hypothesis.trellis.error;
      const share = Math.min(2, hypothesis.trellis.error / this.level);
      hypothesis.cost = LOOP_GAINS_MEMORY * hypothesis.cost + share;
      if (hasSignal) hypothesis.keyingScore.cost += share / LOOP_GAINS.length;
    }
    for (const hypothesis of hypotheses) {
      if (hypothesis.cost + hypothesis.keyingScore.cost < this.leader.cost + this.leader.keyingScore.cost)
        this.leader = hypothesis;
    }
    const { errors, trellis } = this.leader;
    this.quality += 0.06 * (clamp((power - errors[at]) / this.level, -1, 2) - this.quality);
    if (this.count <= DEPTH + 2) return;
    const then = (this.count - 1 - DEPTH) % RING;
    this.onDecision?.({
      bit: trellis.bit,
      position: this.positions[then],
      power: this.powers[then],
      error: errors[then],
      level: this.levels[then],
    });
  }
}
