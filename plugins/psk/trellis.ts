import { clamp } from 'skywave/sdk';
import type { Keying } from './variants.ts';

/** A bit is decided this many symbols late. */
export const DEPTH = 24;
/** Behind the matched filter and a whitening one, each symbol holds this much of the one before: 3 − √8. */
export const OVERLAP = 3 - Math.sqrt(8);
/** In radians a symbol. */
const MAX_TURN = 0.9;
const [COS, SIN] = [
  [1, 0, -1, 0],
  [0, 1, 0, -1],
];

/** How quickly a path's idea of the carrier gives way: in amplitude and phase, and in frequency. */
export interface LoopGains {
  gain: number;
  turnGain: number;
}

class Survivors {
  readonly costs: Float64Array;
  /** The last symbol as it should have been without noise. */
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly turns: Float64Array;
  readonly bits: Int32Array;

  constructor(count: number) {
    [this.costs, this.re, this.im, this.turns] = [0, 0, 0, 0].map(() => new Float64Array(count));
    this.bits = new Int32Array(count);
  }
}

/**
 * A soft Viterbi decoder in which each surviving path tracks the carrier by its own decisions (Raheli, Polydoros and
 * Tzou, 1995). That makes it coherent with no loop to lock first, and undoes the overlap of the pulses.
 */
export class Trellis {
  /** What the latest symbol added to the best path's squared error. */
  error = 0;
  private now: Survivors;
  private next: Survivors;
  private best = 0;

  constructor(
    readonly keying: Keying,
    private readonly loopGains: LoopGains,
  ) {
    this.now = new Survivors(keying.quarters.length / 2);
    this.next = new Survivors(keying.quarters.length / 2);
  }

  /** The bit of `DEPTH` symbols ago. */
  get bit(): number {
    return (this.now.bits[this.best] >> DEPTH) & 1;
  }

  /** The carrier's offset, in radians a symbol. */
  get turn(): number {
    return this.now.turns[this.best];
  }

  /** `power` is the signal's usual one. Each path keeps only `memory` of its offset, lest it wander off in noise. */
  push(re: number, im: number, power: number, memory: number): void {
    const { now, next } = this;
    const { quarters } = this.keying;
    const { gain, turnGain } = this.loopGains;
    const count = now.costs.length;
    next.costs.fill(Infinity);
    for (let from = 0; from < count; from++) {
      const turn = now.turns[from];
      const square = turn * turn;
      const cos = 1 - square * (0.5 - square / 24);
      const sin = turn * (1 - square * (1 / 6 - square / 120));
      const heldRe = now.re[from] * cos - now.im[from] * sin;
      const heldIm = now.re[from] * sin + now.im[from] * cos;
      for (let bit = 0; bit < 2; bit++) {
        const quarter = quarters[2 * from + bit];
        const sentRe = heldRe * COS[quarter] - heldIm * SIN[quarter];
        const sentIm = heldRe * SIN[quarter] + heldIm * COS[quarter];
        const errorRe = re - sentRe - OVERLAP * heldRe;
        const errorIm = im - sentIm - OVERLAP * heldIm;
        const cost = now.costs[from] + errorRe * errorRe + errorIm * errorIm;
        const to = (2 * from + bit) & (count - 1);
        if (cost >= next.costs[to]) continue;
        const ahead = (errorIm * sentRe - errorRe * sentIm) / (0.5 * (power + sentRe * sentRe + sentIm * sentIm));
        next.costs[to] = cost;
        next.re[to] = sentRe + gain * errorRe;
        next.im[to] = sentIm + gain * errorIm;
        next.turns[to] = clamp(memory * turn + turnGain * ahead, -MAX_TURN, MAX_TURN);
        next.bits[to] = (now.bits[from] << 1) | bit;
      }
    }
    let best = 0;
    for (let state = 1; state < count; state++) if (next.costs[state] < next.costs[best]) best = state;
    this.error = next.costs[best];
    for (let state = 0; state < count; state++) next.costs[state] -= this.error;
    this.best = best;
    this.now = next;
    this.next = now;
  }
}
