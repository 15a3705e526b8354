/**
 * A block is a word of 16 bits and a check of 10, to which its place in the group adds an offset. A one is sent as a
 * change of level, so a block spans 27 levels, and one wrong level spoils two bits.
 */

export const BLOCK_BITS = 26;
export const GROUP_BITS = 4 * BLOCK_BITS;
export const OFFSETS = [0x0fc, 0x198, 0x168, 0x1b4];
/** C′, the third block's in a group of version B. */
export const VERSION_B_OFFSET = 0x350;
const GENERATOR = 0x5b9;
const SYNDROMES = 1024;

/** What a block is taken to be before it is heard: a word that was there before, any word, or no block at all. */
const PRIOR = { known: 0.3, any: 0.69, junk: 0.01 };

/** What division leaves of 26 bits: of a good block, its offset. */
export function syndromeOf(block: number): number {
  let rest = block;
  for (let bit = BLOCK_BITS - 1; bit >= 10; bit--) if (rest >> bit) rest ^= GENERATOR << (bit - 10);
  return rest;
}

const blockOf = (word: number, offset: number): number => (word << 10) | (syndromeOf(word << 10) ^ offset);

/** The bits that each level changes. */
const FLIPS = Array.from({ length: BLOCK_BITS + 1 }, (_, level) => ((3 << (BLOCK_BITS - level)) >> 1) & 0x3ffffff);
const FLIP_SYNDROMES = FLIPS.map(syndromeOf);

/** For each syndrome, of the sets of wrong levels that make it: the odds of all, those of the likeliest, and its bits. */
const trellis = {
  all: new Float64Array(SYNDROMES),
  best: new Float64Array(SYNDROMES),
  bits: new Int32Array(SYNDROMES),
};

/** Wolf's trellis, over every set of wrong levels. `odds` are those of each level being wrong. */
function likeliestErrors(odds: Float32Array, syndrome: number): { bits: number; allOdds: number } {
  const { all, best, bits } = trellis;
  all.fill(0)[0] = best.fill(0)[0] = 1;
  bits[0] = 0;
  for (let level = 0; level < odds.length; level++) {
    const odd = odds[level];
    const flip = FLIPS[level];
    const change = FLIP_SYNDROMES[level];
    for (let one = 0; one < SYNDROMES; one++) {
      const other = one ^ change;
      if (other < one) continue;
      const sum = all[one];
      all[one] += odd * all[other];
      all[other] += odd * sum;
      // The odds are at most 1, so only the less likely of the two can gain.
      const isLess = best[one] < best[other];
      const to = isLess ? one : other;
      const from = isLess ? other : one;
      if (odd * best[from] <= best[to]) continue;
      best[to] = odd * best[from];
      bits[to] = bits[from] ^ flip;
    }
  }
  return { bits: bits[syndrome], allOdds: all[syndrome] };
}

/** The odds that just these bits are wrong, whether the first level is or not. */
function oddsOf(wrongBits: number, odds: Float32Array): number {
  let same = 1;
  let opposite = odds[0];
  for (let level = 1, differs = 0; level < odds.length; level++) {
    differs ^= (wrongBits >> (BLOCK_BITS - level)) & 1;
    if (differs) same *= odds[level];
    else opposite *= odds[level];
  }
  return same + opposite;
}

export interface Decoded {
  word: number;
  /** The probability that it is right, and the same had no word been known. */
  chance: number;
  unaidedChance: number;
}

/** The likeliest word for 27 soft levels. Stations repeat themselves, so the `known` words are favoured. */
export function decodeBlock(levels: Float32Array, offset: number, known: readonly number[]): Decoded {
  let heard = 0;
  for (let at = 1; at < levels.length; at++) heard = (heard << 1) | +(levels[at] > 0 !== levels[at - 1] > 0);
  const odds = levels.map((level) => Math.exp(-Math.abs(level)));
  const syndrome = syndromeOf(heard) ^ offset;
  const anyOdds = odds.reduce((product, odd) => product * (1 + odd), 1);
  // Where hardly a level is in doubt, no other block can come near.
  if (syndrome === 0 && anyOdds < 1.05) return { word: heard >> 10, chance: 1, unaidedChance: 1 };

  const { bits, allOdds } = likeliestErrors(odds, syndrome);
  const anyPrior = PRIOR.any / 2 ** 16;
  const unaidedTotal = anyPrior * allOdds + (PRIOR.junk * anyOdds) / 2 ** BLOCK_BITS;
  let total = unaidedTotal;
  let best = { word: 0, weight: -1, unaidedWeight: 0 };
  for (const word of new Set([(heard ^ bits) >> 10, ...known])) {
    const wordOdds = oddsOf(blockOf(word, offset) ^ heard, odds);
    const favour = known.includes(word) ? (wordOdds * PRIOR.known) / known.length : 0;
    const unaidedWeight = wordOdds * anyPrior;
    total += favour;
    if (favour + unaidedWeight > best.weight) best = { word, weight: favour + unaidedWeight, unaidedWeight };
  }
  return { word: best.word, chance: best.weight / total, unaidedChance: best.unaidedWeight / unaidedTotal };
}
