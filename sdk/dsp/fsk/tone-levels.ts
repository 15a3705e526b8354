import type { FskTone, ToneFilters } from './tone-filters.ts';

/** Levels are averaged over this many bits either side: short enough for a fade a second at 45 Bd. */
const LEVEL_REACH_BITS = 10;
const WINDOW = Float64Array.from(
  { length: 2 * LEVEL_REACH_BITS + 1 },
  (_, n) => Math.cos((Math.PI / 2) * ((n - LEVEL_REACH_BITS) / (LEVEL_REACH_BITS + 1))) ** 2,
);
/** A tone that has not been keyed within the window keeps its last level, which counts for this many bits. */
const MEMORY_BITS = 0.02;
const TINY = 1e-30;

/**
 * Follows the level of each tone apart, and corrects the threshold between them. On short wave one tone often
 * fades alone; the plain difference of the two is then noise for every other bit, while the surviving tone
 * still holds the whole message. With amplitudes r and levels A:
 *
 *   soft = (A₁r₁ − A₁²/2 − A₀r₀ + A₀²/2) / (A₀²/2 + A₁²/2)
 *
 * It needs no bit clock: a step counts towards a tone's level by how clearly that tone leads.
 */
export class ToneLevels {
  /** The count of steps whose soft value is ready. It trails the filters by `LEVEL_REACH_BITS`. */
  steps = 0;
  /** At `step & mask`: about +1 for the high tone and −1 for the low. */
  readonly soft: Float32Array;
  /** For each bit's worth of steps, and each tone: the sum of weights, and of weighted amplitudes. */
  private readonly tallies: Float64Array;
  private readonly levels: Float32Array;
  private readonly bitMask: number;
  private talliedBits = 0;

  constructor(private readonly filters: ToneFilters) {
    const bits = 2 ** Math.ceil(Math.log2((filters.mask + 1) / filters.stepsPerBit));
    this.soft = new Float32Array(filters.mask + 1);
    this.tallies = new Float64Array(4 * bits);
    this.levels = new Float32Array(2 * bits);
    this.bitMask = bits - 1;
  }

  /** Takes in the filters' new steps; at the `end` of the signal, without waiting for what would follow. */
  update(end = false): void {
    const { stepsPerBit, steps } = this.filters;
    while ((this.talliedBits + 1) * stepsPerBit <= steps) {
      this.tally(this.talliedBits++);
      if (this.talliedBits * stepsPerBit - this.steps > LEVEL_REACH_BITS * stepsPerBit) this.correctBit();
    }
    while (end && this.steps < steps) this.correctBit();
  }

  /** The amplitude that a tone has around this step when it is keyed. */
  level(step: number, tone: FskTone): number {
    return this.levels[2 * (Math.floor(step / this.filters.stepsPerBit) & this.bitMask) + tone];
  }

  private tally(bit: number): void {
    const { amplitudes, mask, stepsPerBit } = this.filters;
    const { tallies } = this;
    const slot = 4 * (bit & this.bitMask);
    for (let part = 0; part < 4; part++) tallies[slot + part] = 0;
    for (let step = bit * stepsPerBit; step < (bit + 1) * stepsPerBit; step++) {
      const low = amplitudes[2 * (step & mask)];
      const high = amplitudes[2 * (step & mask) + 1];
      const lead = (high - low) / (high + low + TINY);
      const weight = (lead * lead) / stepsPerBit;
      const at = lead > 0 ? slot + 2 : slot;
      tallies[at] += weight;
      tallies[at + 1] += weight * Math.max(low, high);
    }
  }

  private correctBit(): void {
    const { amplitudes, mask, stepsPerBit, steps } = this.filters;
    const { tallies, levels, bitMask, soft } = this;
    const bit = Math.floor(this.steps / stepsPerBit);
    const last = Math.min(bit + LEVEL_REACH_BITS, this.talliedBits - 1);
    for (let tone = 0; tone < 2; tone++) {
      let weight = MEMORY_BITS;
      let sum = MEMORY_BITS * levels[2 * ((bit - 1) & bitMask) + tone];
      for (let other = Math.max(0, bit - LEVEL_REACH_BITS); other <= last; other++) {
        const taper = WINDOW[other - bit + LEVEL_REACH_BITS];
        weight += taper * tallies[4 * (other & bitMask) + 2 * tone];
        sum += taper * tallies[4 * (other & bitMask) + 2 * tone + 1];
      }
      levels[2 * (bit & bitMask) + tone] = sum / weight;
    }
    const low = levels[2 * (bit & bitMask)];
    const high = levels[2 * (bit & bitMask) + 1];
    const threshold = (high * high - low * low) / 2;
    const scale = 2 / (high * high + low * low + TINY);
    for (const end = Math.min(steps, (bit + 1) * stepsPerBit); this.steps < end; this.steps++) {
      const slot = this.steps & mask;
      soft[slot] = scale * (high * amplitudes[2 * slot + 1] - low * amplitudes[2 * slot] - threshold);
    }
  }
}
