import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { collectGarbage, ownsProcess, setV8Flags } from '../../memory-tuning.ts';
import { MEMORY_LIMIT_MB } from '../protocol.ts';

const CHECK_MS = 10;
/** V8 would let 8 MB or more of old garbage gather in each thread. */
const LEAST_GROWTH_BYTES = 2 ** 21;
const GROWTH_SHARE = 0.25;

const oldSpaceBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space')?.space_used_size ?? 0;

function holdsOver(limitMb: number): boolean {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory > limitMb * 2 ** 20;
}

/** Keeps this thread's memory small, and tells when it holds too much. */
export class MemoryKeeper {
  private checkedMs = 0;
  private keptBytes = oldSpaceBytes();
  /** How much old garbage may gather. */
  leastGrowthBytes = LEAST_GROWTH_BYTES;

  constructor() {
    // Almost all garbage dies within a block, so young heaps that grow with uptime would only waste memory. The flag
    // is the whole process's, and V8 resets it for each new thread, which is why it is set here.
    setV8Flags('--semi-space-growth-factor=1');
    // Waking helper threads costs more than sweeping so small a heap alone.
    setV8Flags('--no-parallel-scavenge');
  }

  /** Cheap to call often. */
  exceeded(): boolean {
    const nowMs = performance.now();
    if (nowMs - this.checkedMs < CHECK_MS) return false;
    this.checkedMs = nowMs;
    // The library cannot collect first, so it leaves room for garbage.
    if (!ownsProcess()) return holdsOver(2 * MEMORY_LIMIT_MB);
    if (oldSpaceBytes() > this.keptBytes + Math.max(this.leastGrowthBytes, GROWTH_SHARE * this.keptBytes))
      this.collect();
    if (!holdsOver(MEMORY_LIMIT_MB)) return false;
    // Array buffers that one collection finds dead are counted until the next.
    this.collect();
    this.collect();
    return holdsOver(MEMORY_LIMIT_MB);
  }

  private collect(): void {
    collectGarbage();
    this.keptBytes = oldSpaceBytes();
  }
}
