/**
 * Follows the centre frequency and the shift closely enough to add bits as voltages, which takes about a hertz.
 * Two bits of one tone in a row tell that tone's frequency within ±50 Hz; two words in a row tell the centre seven
 * times as finely.
 */
import { clamp, TAU } from 'skywave/sdk';
import { BAUD, SHIFT_HZ, WORD_BITS } from './ccir476.ts';
import type { Slot, ToneSlot } from './slot.ts';

const FIRST_GAIN_SLOTS = 6;
const CENTER_MEMORY_SLOTS = 24;
const DRIFT_MEMORY_SLOTS = 200;
const SHIFT_MEMORY_SLOTS = 200;
/** Trust in the standard shift, as a sum of products; each product counts as its own signal-to-noise ratio. */
const SHIFT_PRIOR = 150;
const NOMINAL_TURN = (Math.PI * SHIFT_HZ) / BAUD;

/** How one tone's phase moves. Turns are phasors, re and im, weighted by how far they can be trusted. */
class ToneTurns {
  /** From bit to bit in the last slot, less the standard's turn. */
  readonly byBit = new Float64Array(2);
  /** The same over many slots. */
  readonly average = new Float64Array(2);
  /** From the word before to the last. */
  readonly byWord = new Float64Array(2);
  private readonly lastWord = new Float64Array(2);

  constructor(private readonly nominalTurn: number) {}

  learn({ bits, sums, signal, noise }: ToneSlot, keyed: number, symbol: number): void {
    const { byBit, byWord, lastWord, average } = this;
    let re = 0;
    let im = 0;
    for (let at = 2; at < bits.length; at += 2) {
      if (((keyed >> (at / 2 - 1)) & 3) !== 3) continue;
      re += bits[at] * bits[at - 2] + bits[at + 1] * bits[at - 1];
      im += bits[at + 1] * bits[at - 2] - bits[at] * bits[at - 1];
    }
    const trust = signal / (noise * (2 * signal + noise));
    byBit[0] = trust * (re * Math.cos(this.nominalTurn) + im * Math.sin(this.nominalTurn));
    byBit[1] = trust * (im * Math.cos(this.nominalTurn) - re * Math.sin(this.nominalTurn));
    for (let part = 0; part < 2; part++) average[part] += byBit[part] - average[part] / SHIFT_MEMORY_SLOTS;
    const i = sums[2 * symbol];
    const q = sums[2 * symbol + 1];
    byWord[0] = (i * lastWord[0] + q * lastWord[1]) / noise;
    byWord[1] = (q * lastWord[0] - i * lastWord[1]) / noise;
    lastWord[0] = i;
    lastWord[1] = q;
  }
}

export class Carrier {
  /** The phase that a mark adds: πh, or −πh if mark is the lower tone. */
  markTurn: number;
  private readonly nominalTurn: number;
  private readonly mark: ToneTurns;
  private readonly space: ToneTurns;
  private driftHzPerSlot = 0;
  private slots = 0;

  constructor(
    public centerHz: number,
    reversed: boolean,
  ) {
    this.nominalTurn = reversed ? -NOMINAL_TURN : NOMINAL_TURN;
    this.markTurn = this.nominalTurn;
    this.mark = new ToneTurns(this.nominalTurn);
    this.space = new ToneTurns(-this.nominalTurn);
  }

  /** `coherent` tells whether the words' phases can be believed; `presence` is 1 for a signal and 0 for noise. */
  learn(slot: Slot, word: number, symbol: number, coherent: boolean, presence: number): void {
    const { mark, space } = this;
    mark.learn(slot.mark, word, symbol);
    space.learn(slot.space, ~word, symbol);
    const apartRe = mark.average[0] * space.average[0] + mark.average[1] * space.average[1];
    const apartIm = mark.average[1] * space.average[0] - mark.average[0] * space.average[1];
    const trust = Math.sqrt(Math.hypot(apartRe, apartIm));
    this.markTurn = this.nominalTurn + ((Math.atan2(apartIm, apartRe) / 2) * trust) / (trust + SHIFT_PRIOR);

    const gain = presence / Math.min(FIRST_GAIN_SLOTS + this.slots++ / 2, CENTER_MEMORY_SLOTS);
    if (coherent) {
      const errorHz =
        (Math.atan2(mark.byWord[1] + space.byWord[1], mark.byWord[0] + space.byWord[0]) / TAU) * (BAUD / WORD_BITS);
      this.centerHz += gain * errorHz + presence * this.driftHzPerSlot;
      this.driftHzPerSlot += (presence * errorHz) / CENTER_MEMORY_SLOTS / DRIFT_MEMORY_SLOTS;
    } else {
      const re = mark.byBit[0] + space.byBit[0];
      const im = mark.byBit[1] + space.byBit[1];
      // A weak slot's angle is mostly noise: the 10 shrinks it towards nothing.
      this.centerHz += ((gain * clamp(im / (Math.abs(re) + 10), -1, 1)) / TAU) * BAUD;
      this.driftHzPerSlot *= 1 - 1 / CENTER_MEMORY_SLOTS;
    }
  }
}
