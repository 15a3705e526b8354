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
/** A static crash can spoil any pair, so none counts further against the signal than this. */
export const WORST_PAIR = -5;
/** Taken from every pair, so that a run of them does not reach out into the noise. */
const PAIR_TOLL = 0.15;
/** Text and phasing fit only one framing; the closing alphas, or RTTY that repeats a character, fit several. */
const RIVAL_RATIO = 2.5;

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

/** The evidence of the pair that begins at each bit, for either polarity. */
function pairEvidence(soft: Float32Array): [normal: Float32Array, reversed: Float32Array] {
  const count = Math.max(0, soft.length - REPEAT_BITS - WORD_BITS + 1);
  const normal = new Float32Array(count);
  const reversed = new Float32Array(count);
  const evidence = (start: number, sign: number, marks: number): number => {
    const phasing = wordRatio(soft, start, WORDS[RQ], sign) * wordRatio(soft, start + REPEAT_BITS, WORDS[ALPHA], sign);
    return Math.max(WORST_PAIR, Math.log((byMarks[marks] + phasing) / (WORDS.length + 1)));
  };
  for (let start = 0; start < count; start++) {
    sumRepeatedWords(soft, start);
    normal[start] = evidence(start, 1, WORD_MARKS);
    reversed[start] = evidence(start, -1, WORD_BITS - WORD_MARKS);
  }
  return [normal, reversed];
}

interface Run {
  firstBit: number;
  pairCount: number;
  evidence: number;
}

/** The run of pairs with the most evidence, after taking `toll` from each. */
function bestRun(pairs: Float32Array, offset: number, toll: number): Run {
  const best = { firstBit: offset, pairCount: 0, evidence: 0 };
  let firstBit = offset;
  let evidence = 0;
  for (let start = offset; start < pairs.length; start += PAIR_BITS) {
    evidence += pairs[start] - toll;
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

/** The likeliest framing, if it stands clear of all others. */
export function findFraming(soft: Float32Array, reversed?: boolean): Framing | undefined {
  const runs = pairEvidence(soft).flatMap((pairs, polarity) =>
    Array.from({ length: PAIR_BITS }, (_, offset) => ({
      ...bestRun(pairs, offset, PAIR_TOLL),
      pairs,
      reversed: polarity === 1,
    })),
  );
  const [best, rival] = runs.sort((a, b) => b.evidence - a.evidence);
  if (best.evidence < RIVAL_RATIO * rival.evidence || best.reversed !== (reversed ?? best.reversed)) return undefined;
  // The stronger the signal, the less its start may be taken from pairs that barely fit.
  const { firstBit, pairCount } = bestRun(best.pairs, best.firstBit, (0.4 * best.evidence) / best.pairCount);
  const bitCount = (pairCount - 1) * PAIR_BITS + REPEAT_BITS + WORD_BITS;
  return { firstBit, bitCount, reversed: best.reversed, evidence: best.evidence };
}
