/** The pieces of which the search builds its readings of the keying. Times are in steps. */
import type { Node } from './alphabet.ts';
import type { Fist } from './fist.ts';

/** The tone as a path knows it after a mark. */
export interface Level {
  readonly amplitude: number;
  readonly variance: number;
  readonly cos: number;
  readonly sin: number;
  readonly phaseVariance: number;
}

/** A finished mark. As the latest of its path, it stands for "the key has been up since". */
export interface Mark {
  previous: Mark | undefined;
  readonly start: number;
  readonly end: number;
  /** The character so far, this mark included. */
  readonly node: Node;
  readonly isDash: boolean;
  readonly isFirst: boolean;
  /** The path's log likelihood against noise alone. */
  readonly score: number;
  /** This mark's own, from the samples. */
  readonly strength: number;
  /** The log densities of its length, unless it is a new operator's first, and of the gap before it. */
  readonly fit: number | undefined;
  readonly gapFit: number;
  /** The two characters before this one, and the log probability that this one ends here. */
  readonly context: number;
  readonly logEnds: number;
  /** For a first mark, the chance that the character before it was another. */
  readonly doubt: number;
  readonly fist: Fist;
  readonly level: Level;
  /** The phase, as measured in this mark alone. */
  readonly phase: number;
}

/** A character that can no longer change. */
export interface Reading {
  marks: Mark[];
  /** The chance that it is wrong, as far as the search can tell. */
  doubt: number;
}

/** A mark that has begun: "the key has been down since". */
export interface Press {
  after: Mark;
  start: number;
  /** The character before this mark. */
  node: Node;
  /** The path's score at the start. */
  base: number;
  gapFit: number;
  doubt: number;
  /** What the samples since then add to the score. */
  strength: number;
  /** The samples' weighted mean, its magnitude, and the sum of the weights. */
  re: number;
  im: number;
  amplitude: number;
  weight: number;
  /** For a dash, how much more of the samples its thirds explain if each has a level of its own. */
  unevenness: number;
  /** The score by which it is kept or dropped. */
  promise: number;
}
