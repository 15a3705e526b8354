import { getHeapStatistics } from 'node:v8';
import { GarbageKeeper, ownsProcess, tuneHeap } from '../../../common/memory-tuning.ts';
import { MEMORY_LIMIT_MB } from '../protocol.ts';

const CHECK_MS = 10;

function holdsOver(limitMb: number): boolean {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory > limitMb * 2 ** 20;
}

/** Keeps this thread's memory small, and tells when it holds too much. */
export class MemoryKeeper {
  private readonly garbage = new GarbageKeeper();
  private checkedMs = 0;

  constructor() {
    tuneHeap();
  }

  /** Cheap to call often. */
  exceeded(): boolean {
    const nowMs = performance.now();
    if (nowMs - this.checkedMs < CHECK_MS) return false;
    this.checkedMs = nowMs;
    // The library cannot collect first, so it leaves room for garbage.
    if (!ownsProcess()) return holdsOver(2 * MEMORY_LIMIT_MB);
    this.garbage.collectIfGrown();
    if (!holdsOver(MEMORY_LIMIT_MB)) return false;
    // Array buffers that one collection finds dead are counted until the next.
    this.garbage.collect();
    this.garbage.collect();
    return holdsOver(MEMORY_LIMIT_MB);
  }
}
