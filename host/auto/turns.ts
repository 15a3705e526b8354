/** When a signal is due to be measured or asked about. */
import type { Signal } from './signal.ts';

export const LOOK_SECONDS = 4;
/** Less than this of a signal that goes on is not worth a request. The rewind buffer keeps it meanwhile. */
export const RIPE_SECONDS = 4.5;
/** What has lasted less than this is a flicker, or a burst. */
const MIN_SECONDS = 2.4;
/** The waits after each turn in vain. The last holds from then on, and is well within the rewind buffer. */
const PATIENCE_SECONDS = [4, 12, 24, 48, 64];

/** How often something has been tried, and when last. */
export interface Turn {
  times: number;
  atSeconds: number;
}

export const NEVER: Turn = { times: 0, atSeconds: -Infinity };

/** Looks are not exactly evenly spaced, so half of one counts as over. */
export const patienceOver = ({ times, atSeconds }: Turn, nowSeconds: number, maxSeconds = Infinity): boolean =>
  nowSeconds + LOOK_SECONDS / 2 >=
  atSeconds + Math.min(maxSeconds, PATIENCE_SECONDS[Math.min(times, PATIENCE_SECONDS.length) - 1] ?? 0);

export const isOver = ({ endSeconds }: Signal, nowSeconds: number): boolean =>
  endSeconds < nowSeconds - LOOK_SECONDS / 2;

/** At the `last` look of a short recording, whatever fills it counts. */
export const isLasting = ({ startSeconds, endSeconds }: Signal, last: boolean): boolean =>
  endSeconds - startSeconds >= MIN_SECONDS || (last && startSeconds < 1);
