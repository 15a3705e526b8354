/**
 * Notices when the framing has slipped by a bit or two, as after a deep fade or a sound card's hiccup. Most bits
 * then still match their repeats, so a weak signal would go on printing nonsense with fair evidence.
 */
import { clamp } from 'skywave/sdk';
import { REPEAT_SLOTS, WORD_BITS } from './ccir476.ts';
import { evidenceAt } from './framing.ts';
import type { Slot } from './slot.ts';

const SLIPS_BITS = [-2, -1, 1, 2];
/** In nats, by which a slipped framing has lately done better than ours. */
const SUSPICIOUS_LEAD = 4;
const MAX_LEAD = 12;
/** A pair, with a slot either side. */
const WATCHED_SLOTS = REPEAT_SLOTS + 3;

export class SlipWatch {
  private readonly soft = new Float32Array(WATCHED_SLOTS * WORD_BITS);
  private readonly leads = new Float64Array(SLIPS_BITS.length);

  /** Takes the slots from the one before the next first copy on. */
  suspects(slotAt: (place: number) => Slot): boolean {
    const { soft, leads } = this;
    for (let place = 0; place < WATCHED_SLOTS; place++) soft.set(slotAt(place).soft, place * WORD_BITS);
    const ours = evidenceAt(soft, WORD_BITS);
    for (const [at, slip] of SLIPS_BITS.entries()) {
      leads[at] = clamp(leads[at] + evidenceAt(soft, WORD_BITS + slip) - ours, 0, MAX_LEAD);
    }
    return Math.max(...leads) > SUSPICIOUS_LEAD;
  }
}
