/** Chase decoding: finds wrong bits among those that the slicer was least sure of. */
import { SYNDROMES } from './parity.ts';
import type { Slicer } from './slicer.ts';

/** Each further bit doubles the chance that a ruined frame passes, which is 2⁸ in 2²⁴ with these. */
const MAX_DOUBTFUL_BITS = 8;

const doubtful = new Int32Array(MAX_DOUBTFUL_BITS);
const certainties = new Float32Array(MAX_DOUBTFUL_BITS);

/** Fills `doubtful`, the least sure first. */
function rankBits(slicer: Slicer, lane: number): void {
  certainties.fill(Infinity);
  for (let bit = 0; bit < slicer.bits; bit++) {
    const certainty = slicer.certainty(lane, bit);
    let place = MAX_DOUBTFUL_BITS - 1;
    if (!(certainty < certainties[place])) continue;
    for (; place > 0 && certainty < certainties[place - 1]; place--) {
      certainties[place] = certainties[place - 1];
      doubtful[place] = doubtful[place - 1];
    }
    certainties[place] = certainty;
    doubtful[place] = bit;
  }
}

export interface Repair {
  /** The bits that are wrong. */
  bits: number[];
  /** The wrong bits lie among this many of the least certain ones. */
  depth: number;
}

/** The flips that leave no remainder, if there are any. */
export function findRepair(slicer: Slicer, lane: number): Repair | undefined {
  const last = slicer.bits - 1;
  let remainder = slicer.remainder(lane);
  const single = SYNDROMES.indexOf(remainder);
  rankBits(slicer, lane);
  // In Gray code each step flips one bit.
  for (let step = 1; step < 1 << MAX_DOUBTFUL_BITS; step++) {
    remainder ^= SYNDROMES[last - doubtful[31 - Math.clz32(step & -step)]];
    if (remainder !== 0) continue;
    const flips = step ^ (step >> 1);
    return { bits: [...doubtful].filter((_, rank) => (flips >> rank) & 1), depth: 32 - Math.clz32(step) };
  }
  // A pulse from another transmitter can make a wrong bit look sure.
  return single >= 0 && single <= last ? { bits: [last - single], depth: slicer.bits } : undefined;
}
