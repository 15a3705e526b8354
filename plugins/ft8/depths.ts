/** How hard each setting of `depth` works. */
import type { Lens } from './demodulator.ts';
import type { Reach } from './fec.ts';

/** What is tried on one candidate. */
export interface Effort {
  lenses: readonly Lens[];
  /** How many kinds of path are tried through each lens. */
  paths: number;
  /** Left out, there is only belief propagation. */
  reach?: Reach;
  /** A station may begin late, or change its message while sending: read it without these shares of its beginning. */
  lostShares: readonly number[];
}

/** Passes of search and subtraction go on while they find something new. */
export interface Stage extends Effort {
  passes: number;
  /** Of the coarse search. */
  leastScore: number;
}

/** For most signals, for one under other signals, and for a faint one in plain noise. */
const USUAL: Lens = { squarings: 3, fadeSymbols: 12 };
const CROWDED: Lens = { squarings: 1, fadeSymbols: 3 };
const FAINT: Lens = { squarings: 5, fadeSymbols: 6 };

/** The easy signals go first, so that no effort is spent on their sidelobes. */
const SKIM: Stage = { passes: 3, leastScore: 4.5, lenses: [USUAL], paths: 1, lostShares: [] };

const DIG: Stage = {
  passes: 5,
  leastScore: 3,
  lenses: [USUAL, CROWDED, FAINT],
  paths: 2,
  reach: { triples: 60, quadruples: 25 },
  lostShares: [0.2, 0.3, 0.38],
};

export const DEPTHS: Record<'quick' | 'normal' | 'deep', readonly Stage[]> = {
  quick: [{ ...SKIM, passes: 2, leastScore: 5, reach: { triples: 0, quadruples: 0 } }],
  normal: [SKIM, DIG],
  deep: [SKIM, DIG, { ...DIG, leastScore: 2.4, paths: 3, reach: { triples: 77, quadruples: 42 } }],
};
