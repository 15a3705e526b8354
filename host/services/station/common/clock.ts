import { DAY_MS } from '../../../common/utc.ts';
/** The time that the schedule goes by. It may jump either way. */
export interface Clock {
  /** Milliseconds since 1970 UTC. */
  now(): number;
  /** Calls `tick` about once a second, never during another call. Gives what stops that. */
  run(tick: () => Promise<void>): () => void;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  run(tick) {
    let ticking = false;
    const timer = setInterval(async () => {
      if (ticking) return;
      ticking = true;
      await tick();
      ticking = false;
    }, 1000);
    return () => clearInterval(timer);
  },
};

/** The midnights of the days that a stretch of time touches. */
export function daysIn(fromMs: number, toMs: number): number[] {
  const first = Math.floor(fromMs / DAY_MS);
  return Array.from({ length: Math.floor(toMs / DAY_MS) - first + 1 }, (_, day) => (first + day) * DAY_MS);
}
