import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { collectGarbage } from '../../garbage.ts';
import { MEMORY_LIMIT_MB } from '../protocol.ts';

const CHECK_MS = 10;
/** V8 would let 8 MB or more of old garbage gather in each thread, and every instance has a thread. */
const LEAST_GROWTH_BYTES = 2 ** 21;
const GROWTH_SHARE = 0.25;

// Almost all garbage dies within a block, so young heaps that grow with uptime would only waste memory. The flag is
// the whole process's, and V8 resets it for each new thread, which is why it is set here.
setFlagsFromString('--semi-space-growth-factor=1');
// Waking helper threads costs more than sweeping so small a heap alone.
setFlagsFromString('--no-parallel-scavenge');

const oldSpaceBytes = (): number =>
  getHeapSpaceStatistics().find(({ space_name }) => space_name === 'old_space')?.space_used_size ?? 0;

function overLimit(): boolean {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory > MEMORY_LIMIT_MB * 2 ** 20;
}

/** Keeps this thread's memory small, and tells when its plugin holds too much. */
export class MemoryKeeper {
  private checkedMs = 0;
  private keptBytes = oldSpaceBytes();
  /** How much old garbage may gather. */
  leastGrowthBytes = LEAST_GROWTH_BYTES;

  /** Cheap to call often. */
  exceeded(): boolean {
    const nowMs = performance.now();
    if (nowMs - this.checkedMs < CHECK_MS) return false;
    this.checkedMs = nowMs;
    if (oldSpaceBytes() > this.keptBytes + Math.max(this.leastGrowthBytes, GROWTH_SHARE * this.keptBytes))
      this.collect();
    if (!overLimit()) return false;
    // Array buffers that one collection finds dead are counted until the next.
    this.collect();
    this.collect();
    return overLimit();
  }

  private collect(): void {
    collectGarbage();
    this.keptBytes = oldSpaceBytes();
  }
}
