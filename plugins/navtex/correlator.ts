/**
 * Matched filters to slots: a word's seven bits, then the word against all 35 waveforms.
 *
 * A transmitter keeps its phase from bit to bit, turning it by +πh in a mark and −πh in a space (h = shift / baud).
 * So a word's seven bits can be added as voltages, not just as powers. And since every word has four marks and
 * three spaces, each turns the phase by πh whatever it says: at the words' starts the signal is a plain carrier.
 */
import { type BitTiming, TAU, type ToneFilters } from 'skywave/sdk';
import { WORD_BITS, WORDS } from './ccir476.ts';
import type { Slot, ToneSlot } from './slot.ts';
import { STEPS_PER_BIT, strayPower } from './tuner.ts';

/** For each symbol and bit, marks less spaces before that bit, counted from −3. */
const LEADS = Uint8Array.from({ length: WORDS.length * WORD_BITS }, (_, at) => {
  const word = WORDS[Math.floor(at / WORD_BITS)];
  let lead = 3;
  for (let bit = 0; bit < at % WORD_BITS; bit++) lead += (word >> bit) & 1 ? 1 : -1;
  return lead;
});
const LEAD_COUNT = 8;

export class Correlator {
  private wordPhase = 0;
  private readonly phasors = new Float64Array(4);
  private readonly turns = new Float64Array(2 * LEAD_COUNT);

  constructor(
    private readonly filters: ToneFilters,
    private readonly reversed: boolean,
  ) {}

  /** Whether all of the word whose first bit is at `position` has arrived. */
  holds({ position, samplesPerBit }: BitTiming): boolean {
    return position + (WORD_BITS - 1) * samplesPerBit + 1 < this.filters.steps;
  }

  /** `markTurn` is the phase that a mark adds: πh, or −πh if mark is the lower tone. */
  readBits(slot: Slot, { position, samplesPerBit }: BitTiming, markTurn: number): void {
    const markAt = this.reversed ? 0 : 2;
    for (let bit = 0; bit < WORD_BITS; bit++) {
      const middle = position + bit * samplesPerBit;
      const step = Math.round(middle);
      if (step < 0) this.phasors.fill(0);
      else this.filters.phasors(step, this.phasors);
      // The filters are read at whole steps; the phase is carried on to the bit's true middle.
      const turn = (markTurn * (middle - step)) / STEPS_PER_BIT;
      this.store(slot.mark, bit, markAt, turn);
      this.store(slot.space, bit, 2 - markAt, -turn);
      const boundary = middle - samplesPerBit / 2;
      const below = Math.floor(boundary);
      slot.boundaries[bit] =
        this.balance(below) * (below + 1 - boundary) + this.balance(below + 1) * (boundary - below);
    }
  }

  /** Call once for each slot, in order. */
  sumWords({ mark, space }: Slot, markTurn: number): void {
    const { turns } = this;
    for (let lead = 0; lead < LEAD_COUNT; lead++) {
      turns[2 * lead] = Math.cos(this.wordPhase + (lead - 3) * markTurn);
      turns[2 * lead + 1] = -Math.sin(this.wordPhase + (lead - 3) * markTurn);
    }
    this.wordPhase = (this.wordPhase + markTurn) % TAU;
    mark.sums.fill(0);
    space.sums.fill(0);
    for (let symbol = 0; symbol < WORDS.length; symbol++) {
      for (let bit = 0; bit < WORD_BITS; bit++) {
        const { bits, sums } = (WORDS[symbol] >> bit) & 1 ? mark : space;
        const turn = 2 * LEADS[symbol * WORD_BITS + bit];
        sums[2 * symbol] += bits[2 * bit] * turns[turn] - bits[2 * bit + 1] * turns[turn + 1];
        sums[2 * symbol + 1] += bits[2 * bit] * turns[turn + 1] + bits[2 * bit + 1] * turns[turn];
      }
    }
  }

  private store({ bits, strays }: ToneSlot, bit: number, at: number, turn: number): void {
    const { phasors } = this;
    strays[bit] = strayPower(phasors, at);
    bits[2 * bit] = phasors[at] * Math.cos(turn) - phasors[at + 1] * Math.sin(turn);
    bits[2 * bit + 1] = phasors[at] * Math.sin(turn) + phasors[at + 1] * Math.cos(turn);
  }

  /** Mark's power less space's. */
  private balance(step: number): number {
    if (step < 0) return 0;
    const { amplitudes, mask } = this.filters;
    const highLessLow = amplitudes[2 * (step & mask) + 1] ** 2 - amplitudes[2 * (step & mask)] ** 2;
    return this.reversed ? -highLessLow : highLessLow;
  }
}
