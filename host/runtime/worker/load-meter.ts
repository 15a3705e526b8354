import { existsSync, readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';

const LINUX_THREAD_TIMES = '/proc/thread-self/schedstat';
const SETTLING_MS = 1000;

/** Gives this thread's share of a core. Without Linux's count, time spent waiting for a core counts as use. */
export function createLoadMeter(): () => number {
  const usedMs = existsSync(LINUX_THREAD_TIMES)
    ? () => Number.parseInt(readFileSync(LINUX_THREAD_TIMES, 'latin1'), 10) / 1e6
    : () => performance.eventLoopUtilization().active;
  let [lastUsedMs, lastMs, share] = [usedMs(), performance.now(), 0];
  return () => {
    const [nowUsedMs, nowMs] = [usedMs(), performance.now()];
    share +=
      (1 - Math.exp((lastMs - nowMs) / SETTLING_MS)) *
      (Math.min(1, (nowUsedMs - lastUsedMs) / (nowMs - lastMs)) - share);
    [lastUsedMs, lastMs] = [nowUsedMs, nowMs];
    return share;
  };
}
