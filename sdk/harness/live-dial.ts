import type { Band } from '../detection.ts';
import type { Dial, DialSettings } from '../dial.ts';

export type DialState = DialSettings & { sourceBand: Band };

/** What a run is told of the dial. */
export interface DialReading {
  state: DialState;
  /** One value, which the host keeps up to date. */
  levelDb: Float32Array;
}

export const liveDial = ({ state, levelDb }: DialReading, turn: (changes: Partial<DialSettings>) => void): Dial => ({
  ...state,
  get levelDb() {
    return levelDb[0];
  },
  set: (changes) => turn({ ...changes }),
});
