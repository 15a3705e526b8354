/** The two copies of a word to one reading: their probabilities are multiplied, so two damaged copies can still read. */
import { repeatOf, WORD_BITS, WORD_MARKS, WORDS } from './ccir476.ts';
import { WORST_PAIR } from './framing.ts';
import { likeliest, type Slot } from './slot.ts';

export interface Reading {
  /** For each symbol; they add up to 1. */
  likelihoods: Float64Array;
  /** What each copy says when taken alone, if that is the same. */
  agreedSymbol: number | undefined;
  /** The evidence that the pair is SITOR-B at all, in nats: at most 6.1, and below 0 on average for anything else. */
  evidence: number;
  /** Every bit of that copy is beyond doubt, so it can stand without the other. */
  firstClear: boolean;
  repeatClear: boolean;
  /** Where the first copy begins. */
  sample: number;
  offsetHz: number;
}

/** A reading that has passed the squelch. */
export type HeardReading = Reading & { snrDb: number };

/** One copy: its slot, and each symbol's probability in it. */
export interface Copy {
  slot: Slot;
  probabilities: Float64Array;
}

/** No copy is trusted so far that it could overrule a clear one: a neighbour's burst can look very sure. */
const MIN_PROBABILITY = 1e-9;

const byMarks = new Float64Array(WORD_MARKS + 1);

/** The evidence that exactly four of the seven bits are marks. */
function validity({ soft }: Slot): number {
  byMarks.fill(0)[0] = 1;
  for (let bit = 0; bit < WORD_BITS; bit++) {
    const one = (1 + soft[bit]) / 2;
    for (let marks = WORD_MARKS; marks > 0; marks--) byMarks[marks] += one * (byMarks[marks - 1] - byMarks[marks]);
    byMarks[0] *= 1 - one;
  }
  return Math.log((byMarks[WORD_MARKS] * 2 ** WORD_BITS) / WORDS.length + 1e-3);
}

function isClear({ mark, space }: Slot, word: number): boolean {
  for (let bit = 0; bit < WORD_BITS; bit++) {
    const keyed = (word >> bit) & 1 ? mark : space;
    const other = keyed === mark ? space : mark;
    if (!(keyed.powerOf(bit) > Math.max(keyed.signal / 4, 2 * keyed.noise, 3 * other.powerOf(bit)))) return false;
  }
  return true;
}

export function combine(first: Copy, repeat: Copy, offsetHz: number): Reading {
  const likelihoods = new Float64Array(WORDS.length);
  let agreement = 0;
  for (let symbol = 0; symbol < WORDS.length; symbol++) {
    likelihoods[symbol] =
      (first.probabilities[symbol] + MIN_PROBABILITY) * (repeat.probabilities[repeatOf(symbol)] + MIN_PROBABILITY);
    agreement += likelihoods[symbol];
  }
  for (let symbol = 0; symbol < WORDS.length; symbol++) likelihoods[symbol] /= agreement;
  const symbol = likeliest(likelihoods);
  const agreed = first.probabilities[symbol] > 0.5 && repeat.probabilities[repeatOf(symbol)] > 0.5;
  const evidence = Math.log(WORDS.length * agreement) + validity(first.slot) + validity(repeat.slot);
  return {
    likelihoods,
    agreedSymbol: agreed ? symbol : undefined,
    evidence: Math.max(WORST_PAIR, evidence),
    firstClear: isClear(first.slot, WORDS[symbol]),
    repeatClear: isClear(repeat.slot, WORDS[repeatOf(symbol)]),
    sample: Math.round(first.slot.sample),
    offsetHz,
  };
}
