/**
 * Where the words lie in a run of soft bits, and which way up they are.
 *
 * A soft bit is P(1) − P(0). Evidence is in nats: the log of how much likelier the bits are as SITOR-B than as coin
 * tosses. Tosses reach a total of x with a chance of at most e⁻ˣ, however the soft bits were scaled.
 */
import { ALPHA, REPEAT_SLOTS, RQ, WORD_BITS, WORD_MARKS, WORDS } from './ccir476.ts';

export interface Framing {
  /** Where the signal's earliest whole pair begins, at a first copy. */
  firstBit: number;
  /** From there to the last repeat that fits. */
  bitCount: number;
  /** 1 is the lower tone. */
  reversed: boolean;
  evidence: number;
}

export const PAIR_BITS = 2 * WORD_BITS;
const REPEAT_BITS = REPEAT_SLOTS * WORD_BITS;
/** A static crash can spoil any pair, so no pair counts further against the signal than this. */
export const WORST_PAIR = -5;
/** Taken from every pair, so that a run of them does not reach out into the noise. */
const PAIR_COST = 0.08;
/** A framing one bit off, or upside down, still finds most bits repeated: the best must lead it by this much. */
const LEAD_OVER_NEXT = 7;
/** A word further on, text and phasing do not fit at all; the closing alphas and repetitive RTTY fit as well. */
const RATIO_OVER_OPPOSITE = 2.5;
/** The share of bits that differ from both neighbours. Text has about 0.25. */
const MIN_LONE_SHARE = 0.12;

const byMarks = new Float64Array(WORD_BITS + 1);

/** Leaves in `byMarks[n]` the likelihood ratio summed over all words of n ones, sent twice. */
function sumRepeatedWords(soft: Float32Array, start: number): void {
  byMarks[0] = 1;
  for (let bit = 0; bit < WORD_BITS; bit++) {
    const first = soft[start + bit];
    const repeat = soft[start + REPEAT_BITS + bit];
    const one = (1 + first) * (1 + repeat);
    const zero = (1 - first) * (1 - repeat);
    byMarks[bit + 1] = byMarks[bit] * one;
    for (let marks = bit; marks > 0; marks--) byMarks[marks] = byMarks[marks] * zero + byMarks[marks - 1] * one;
    byMarks[0] *= zero;
  }
}

function wordRatio(soft: Float32Array, start: number, word: number, sign: number): number {
  let ratio = 1;
  for (let bit = 0; bit < WORD_BITS; bit++) ratio *= 1 + ((word >> bit) & 1 ? sign : -sign) * soft[start + bit];
  return ratio;
}

/** Follows `sumRepeatedWords` for the same pair; `sign` is −1 for reversed polarity. */
function evidenceOf(soft: Float32Array, start: number, sign: number): number {
  const repeated = byMarks[sign > 0 ? WORD_MARKS : WORD_BITS - WORD_MARKS];
  const phasing = wordRatio(soft, start, WORDS[RQ], sign) * wordRatio(soft, start + REPEAT_BITS, WORDS[ALPHA], sign);
  return Math.max(WORST_PAIR, Math.log((repeated + phasing) / (WORDS.length + 1)));
}

/** The evidence that a first copy begins at this bit, in normal polarity. */
export function evidenceAt(soft: Float32Array, start: number): number {
  sumRepeatedWords(soft, start);
  return evidenceOf(soft, start, 1);
}

/** The evidence of the pair that begins at each bit, for either polarity. */
function pairEvidence(soft: Float32Array): [normal: Float32Array, reversed: Float32Array] {
  const count = Math.max(0, soft.length - REPEAT_BITS - WORD_BITS + 1);
  const normal = new Float32Array(count);
  const reversed = new Float32Array(count);
  for (let start = 0; start < count; start++) {
    normal[start] = evidenceAt(soft, start);
    reversed[start] = evidenceOf(soft, start, -1);
  }
  return [normal, reversed];
}

interface Run {
  firstBit: number;
  pairCount: number;
  evidence: number;
}

/** The run of pairs with the most evidence, after taking `cost` from each. */
function bestRun(pairs: Float32Array, offset: number, cost: number): Run {
  const best = { firstBit: offset, pairCount: 0, evidence: 0 };
  let firstBit = offset;
  let evidence = 0;
  for (let start = offset; start < pairs.length; start += PAIR_BITS) {
    evidence += pairs[start] - cost;
    if (evidence <= 0) {
      evidence = 0;
      firstBit = start + PAIR_BITS;
    } else if (evidence > best.evidence) {
      best.firstBit = firstBit;
      best.evidence = evidence;
      best.pairCount = (start - firstBit) / PAIR_BITS + 1;
    }
  }
  return best;
}

/**
 * RTTY at 45 or 50 Bd never sends a lone bit, and its characters can come round just when a repeat is due.
 * In SITOR-B only phasing has no lone bits.
 */
function isSlowKeying(soft: Float32Array, sign: number): boolean {
  let lone = 0;
  let phasing = 0;
  for (let bit = 1; bit < soft.length - 1; bit++) {
    if (soft[bit] * soft[bit - 1] < 0 && soft[bit] * soft[bit + 1] < 0) lone++;
  }
  for (let start = 0; start + PAIR_BITS <= soft.length; start += PAIR_BITS) {
    const ratio = wordRatio(soft, start, WORDS[RQ], sign) * wordRatio(soft, start + WORD_BITS, WORDS[ALPHA], sign);
    if (ratio > 1) phasing += PAIR_BITS;
  }
  return lone < MIN_LONE_SHARE * (soft.length - phasing) && phasing < soft.length / 2;
}

/** The likeliest framing, if it stands clear of all others. */
export function findFraming(soft: Float32Array): Framing | undefined {
  const runs = pairEvidence(soft).flatMap((pairs, polarity) =>
    Array.from({ length: PAIR_BITS }, (_, offset) => ({
      ...bestRun(pairs, offset, PAIR_COST),
      pairs,
      reversed: polarity === 1,
    })),
  );
  const [best, next] = runs.sort((a, b) => b.evidence - a.evidence);
  if (best.evidence < next.evidence + LEAD_OVER_NEXT) return undefined;
  const opposite = bestRun(best.pairs, best.firstBit + WORD_BITS, PAIR_COST);
  if (best.evidence < RATIO_OVER_OPPOSITE * opposite.evidence) return undefined;
  // The stronger the signal, the less its start may be taken from pairs that barely fit.
  const { firstBit, pairCount } = bestRun(best.pairs, best.firstBit, (0.4 * best.evidence) / best.pairCount);
  const bitCount = (pairCount - 1) * PAIR_BITS + REPEAT_BITS + WORD_BITS;
  if (isSlowKeying(soft.subarray(firstBit, firstBit + bitCount), best.reversed ? -1 : 1)) return undefined;
  return { firstBit, bitCount, reversed: best.reversed, evidence: best.evidence };
}
