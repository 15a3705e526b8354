/** The depth that the machine keeps up with, judged by how far a radio runs ahead of the decoder. */
import { DEPTH_NAMES, type Depth } from './depths.ts';

/** The depth steps down when a slot is finished this many slots late, and may step up when it is this early. */
const LATE_SLOTS = 0.6;
const EARLY_SLOTS = 0.2;
/** Once the decoder is this late, the bands that are left get the least depth. */
const HURRY_SLOTS = 0.8;
/** How many slots in a row must be early. That doubles each time a greater depth has been tried in vain. */
const [MIN_WAIT_SLOTS, MAX_WAIT_SLOTS] = [4, 256];

export class Pace {
  depth: Depth;
  private earlySlots = 0;
  private waitSlots = MIN_WAIT_SLOTS;
  private slotsSinceRise = Infinity;

  constructor(readonly wanted: Depth) {
    this.depth = wanted;
  }

  /** The depth for a window that is begun this late. */
  depthAt(behindSlots: number): Depth {
    return behindSlots > HURRY_SLOTS ? DEPTH_NAMES[0] : this.depth;
  }

  /** Takes in how late a slot was finished. */
  finished(behindSlots: number): void {
    const rank = DEPTH_NAMES.indexOf(this.depth);
    this.slotsSinceRise++;
    this.earlySlots = behindSlots < EARLY_SLOTS ? this.earlySlots + 1 : 0;
    if (behindSlots > LATE_SLOTS && rank > 0) {
      const inVain = this.slotsSinceRise < MAX_WAIT_SLOTS;
      this.waitSlots = inVain ? Math.min(MAX_WAIT_SLOTS, 2 * this.waitSlots) : MIN_WAIT_SLOTS;
      this.depth = DEPTH_NAMES[rank - 1];
    } else if (this.earlySlots >= this.waitSlots && this.depth !== this.wanted) {
      this.depth = DEPTH_NAMES[rank + 1];
      this.earlySlots = this.slotsSinceRise = 0;
    }
  }
}
