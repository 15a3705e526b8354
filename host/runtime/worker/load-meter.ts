import { performance } from 'node:perf_hooks';
import { ownThreadId, threadTimes } from '../thread-times.ts';

const SETTLING_MS = 1000;

/** Gives this thread's share of a core. Without Linux's count, time spent waiting for a core counts as use. */
export function createLoadMeter(): () => number {
  const threadId = ownThreadId();
  const usedMs = (): number => threadTimes(threadId)?.ranMs ?? performance.eventLoopUtilization().active;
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
