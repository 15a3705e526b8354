/** What Linux counts for each thread. Elsewhere these give nothing. */
import { readFileSync, readlinkSync } from 'node:fs';

/** This thread's number, or 0. */
export function ownThreadId(): number {
  try {
    return Number(readlinkSync('/proc/thread-self').split('/').at(-1));
  } catch {
    return 0;
  }
}

/** How long a thread of this process has had a core, and how long it has waited for one. */
export function threadTimes(threadId: number): { ranMs: number; waitedMs: number } | undefined {
  try {
    const [ranMs, waitedMs] = readFileSync(`/proc/self/task/${threadId}/schedstat`, 'latin1')
      .split(' ')
      .map((ns) => Number(ns) / 1e6);
    return { ranMs, waitedMs };
  } catch {
    return undefined;
  }
}
