import { performance } from 'node:perf_hooks';
import { ownThreadId, threadTimes } from '../thread-times.ts';

const SETTLING_MS = 1000;

export interface Metered {
  /** The time spent working since the last reading, by the wall clock. */
  busyMs: number;
  /** The recent share of one core. */
  cpuShare: number;
}

/** Measures this thread's CPU time. Without Linux's count, time spent waiting for a core counts as use. */
export class LoadMeter {
  private readonly threadId = ownThreadId();
  private last = { usedMs: this.usedMs(), atMs: performance.now() };

  /** Divides the time since the last reading among the jobs, by how busy each was. */
  divide(jobs: ReadonlySet<Metered>): void {
    const atMs = performance.now();
    const passedMs = atMs - this.last.atMs;
    const usedMs = this.usedMs();
    const share = Math.min(1, (usedMs - this.last.usedMs) / passedMs);
    this.last = { usedMs, atMs };
    const busyMs = [...jobs].reduce((sum, job) => sum + job.busyMs, 0);
    for (const job of jobs) {
      const own = share * (busyMs > 0 ? job.busyMs / busyMs : 1 / jobs.size);
      job.cpuShare += (1 - Math.exp(-passedMs / SETTLING_MS)) * (own - job.cpuShare);
      job.busyMs = 0;
    }
  }

  private usedMs(): number {
    return threadTimes(this.threadId)?.ranMs ?? performance.eventLoopUtilization().active;
  }
}
