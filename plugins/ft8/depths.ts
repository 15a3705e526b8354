/** How hard each setting of `depth` works. */
import type { DemodulatorParams } from './demodulator.ts';
import type { Reach } from './fec.ts';

/** What is tried on one candidate. */
export interface Effort {
  /**
   * Whether each signal's drift, path and keying are fitted, and fitted again as its neighbours go. If not, it is taken
   * as fine sync left it, on a disturbed path.
   */
  fitted: boolean;
  paramSets: readonly DemodulatorParams[];
  /** How many kinds of path are tried with each set of parameters. */
  paths: number;
  reach: Reach;
  /** Whether each attempt is made again as if the message were a CQ. */
  guessesCq: boolean;
}

/** Passes of search and subtraction go on while they find something new. */
export interface Stage extends Effort {
  passes: number;
  /** The coarse search goes this far either side of where signals are due, if the mode's window does. */
  reachSeconds: number;
  /** Every candidate that scores this much is tried; on a quiet band, fainter ones make up their number to `fewest`. */
  minScore: number;
  fewest: number;
  /** Whether stations of earlier slots are looked for by their calls. */
  recalls: boolean;
}

/** Parameters for most signals, for one under other signals, and for a faint one in plain noise. */
const TYPICAL: DemodulatorParams = { squarings: 3, fadeSymbols: 12 };
const CROWDED: DemodulatorParams = { squarings: 1, fadeSymbols: 3 };
const FAINT: DemodulatorParams = { squarings: 5, fadeSymbols: 6 };

/** One look at each signal. Three such searches must cover a slot, so the reach is over a sixth of FT8's. */
const SINGLE_LOOK: Stage = {
  passes: 2,
  reachSeconds: 2.52,
  minScore: 7,
  fewest: 22,
  recalls: true,
  fitted: false,
  paramSets: [FAINT],
  paths: 1,
  reach: { triples: 0, quadruples: 0 },
  guessesCq: false,
};

/** The easy signals go first, so that no effort is spent on their sidelobes. */
const STRONG_SIGNALS: Stage = {
  passes: 2,
  reachSeconds: Infinity,
  minScore: 6,
  fewest: 0,
  recalls: false,
  fitted: true,
  paramSets: [TYPICAL],
  paths: 1,
  reach: { triples: 0, quadruples: 0 },
  guessesCq: false,
};

const WEAK_SIGNALS: Stage = {
  ...STRONG_SIGNALS,
  passes: 5,
  minScore: 3,
  fewest: 250,
  recalls: true,
  paramSets: [TYPICAL, CROWDED, FAINT],
  paths: 2,
  reach: { triples: 60, quadruples: 25 },
  guessesCq: true,
};

/** What is left and still stands well out of the noise is tried again, now that its neighbours have been fitted. */
const LEFTOVERS: Stage = { ...WEAK_SIGNALS, minScore: 4.5, fewest: 0, recalls: false, paths: 3 };

/** The cheapest first. */
export const DEPTH_NAMES = ['quick', 'normal', 'deep'] as const;
export type Depth = (typeof DEPTH_NAMES)[number];

export const DEPTHS: Record<Depth, readonly Stage[]> = {
  quick: [{ ...SINGLE_LOOK, passes: 1, recalls: false }],
  normal: [SINGLE_LOOK],
  deep: [STRONG_SIGNALS, WEAK_SIGNALS, LEFTOVERS],
};
