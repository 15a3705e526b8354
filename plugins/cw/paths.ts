/** The pieces of which the search builds its readings of the keying. Times are in steps. */
import type { Node } from './alphabet.ts';
import type { Fist } from './fist.ts';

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
  /** How much better its length, and that of the gap before it, suit Morse than they would keying at random. */
  readonly rhythm: number;
  readonly fist: Fist;
  /** The signal's amplitude as known after this mark, and the variance of that. */
  readonly level: number;
  readonly levelVariance: number;
}

/** A mark that has begun: "the key has been down since". */
export interface Press {
  after: Mark;
  readonly start: number;
  /** The character before this mark. */
  node: Node;
  /** The path's score at the start. */
  base: number;
  gapFit: number;
  /** What the samples since then add, and their mean amplitude and weight. */
  strength: number;
  amplitude: number;
  weight: number;
  /** The score by which it is kept or dropped. */
  promise: number;
}
