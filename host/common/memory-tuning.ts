/** Settings that keep memory small. They hold for the whole process, so the library leaves them all alone. */
import { createRequire } from 'node:module';
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { LIMITS_RESERVED_MEMORY } from './memory-limit.ts';

/** Options of glibc's `mallopt`. */
const [M_MMAP_THRESHOLD, M_ARENA_MAX] = [-3, -8];
const MMAP_THRESHOLD_BYTES = 1 << 20;
const TRIM_MS = 2000;
/** V8 lets this many bytes of dead arrays gather in each thread before it begins a collection. */
const V8_ARRAY_BYTES = 64 * 2 ** 20;
const GROWTH = { heapBytes: 16 * 2 ** 20, arrayBytes: 32 * 2 ** 20 };
/** Garbage that gathers slowly can be collected sooner at little cost. */
const SLOW_GROWTH = { afterMs: 10_000, arrayBytes: 10 * 2 ** 20 };

let owned = false;
let frugal = false;
let gc: (() => void) | undefined;

/** Says that no other program runs in this process. Each thread has to be told. */
export function ownProcess(): void {
  owned = true;
}

export const ownsProcess = (): boolean => owned;

/** Says that memory counts for more than CPU time, as in a station that runs for days. Each thread has to be told. */
export function preferMemory(): void {
  frugal = true;
}

export const prefersMemory = (): boolean => frugal;

export function setV8Flags(...flags: string[]): void {
  if (owned) for (const flag of flags) setFlagsFromString(flag);
}

/** V8 resets some of these flags for each new thread, so each thread calls this. */
export function tuneHeap(): void {
  // Almost all garbage dies within a block, so young heaps that grow with uptime would only waste memory.
  setV8Flags('--semi-space-growth-factor=1');
  // Waking helper threads costs more than sweeping so small a heap alone.
  setV8Flags('--no-parallel-scavenge');
  // Between two detections or two slots none of their objects is alive. V8 would then drop their shapes, and with those
  // the optimised code, which costs as much to compile again as it does to run. Less inlining makes that cheaper too.
  setV8Flags('--retain-maps-for-n-gc=1000', '--no-flush-bytecode', '--max-inlined-bytecode-size-cumulative=200');
}

/**
 * A full collection of this thread's heap, which takes a few milliseconds while that is small. The library can only
 * ask for one, which follows in a later turn of the event loop.
 */
export function collectGarbage(): void {
  if (owned) {
    if (!gc) setFlagsFromString('--expose-gc');
    gc ??= runInNewContext('gc') as () => void;
    gc();
  } else if (process.features.inspector) {
    const session = new (createRequire(import.meta.url)('node:inspector').Session)();
    session.connect();
    session.post('HeapProfiler.collectGarbage', () => setImmediate(() => session.disconnect()));
  }
}

/**
 * A forced collection throws away the optimised code of every decoder that is between two jobs, and one of V8's own
 * does not, though it frees less. This has V8 begin one, with an array that is never written and so takes no memory.
 */
function beginCollection(): void {
  if (frugal || LIMITS_RESERVED_MEMORY) collectGarbage();
  else new ArrayBuffer(V8_ARRAY_BYTES);
}

/** Has this thread's garbage collected before much of it has gathered. */
export class GarbageKeeper {
  private kept = GarbageKeeper.held();
  private collectedMs = performance.now();

  private static held(): typeof GROWTH {
    const oldSpaces = getHeapSpaceStatistics().filter(({ space_name }) =>
      /^(old|large_object)_space$/.test(space_name),
    );
    const heapBytes = oldSpaces.reduce((sum, space) => sum + space.space_used_size, 0);
    return { heapBytes, arrayBytes: getHeapStatistics().external_memory };
  }

  collectIfGrown(): void {
    const { kept } = this;
    const { heapBytes, arrayBytes } = GarbageKeeper.held();
    // A collection ends in the background.
    kept.arrayBytes = Math.min(kept.arrayBytes, arrayBytes);
    kept.heapBytes = Math.min(kept.heapBytes, heapBytes);
    const heapHasGrown = heapBytes > Math.max(kept.heapBytes + GROWTH.heapBytes, 1.25 * kept.heapBytes);
    const allowed = performance.now() - this.collectedMs > SLOW_GROWTH.afterMs ? SLOW_GROWTH : GROWTH;
    if (heapHasGrown || arrayBytes > kept.arrayBytes + allowed.arrayBytes) this.collect(beginCollection);
  }

  collect(how = collectGarbage): void {
    how();
    this.kept = GarbageKeeper.held();
    this.collectedMs = performance.now();
  }
}

/**
 * glibc gives each thread an arena, and after one large `free` it serves large arrays from the arenas too, where their
 * pages are seldom given back. Gives the function that returns free pages to the system.
 */
function tuneAllocator(): (() => void) | undefined {
  try {
    const libc = createRequire(import.meta.url)('koffi').load('libc.so.6');
    const [mallopt, trim] = ['int mallopt(int, int)', 'int malloc_trim(size_t)'].map((signature) =>
      libc.func(signature),
    );
    if (!process.env.MALLOC_ARENA_MAX) mallopt(M_ARENA_MAX, 1);
    if (!process.env.MALLOC_MMAP_THRESHOLD_) mallopt(M_MMAP_THRESHOLD, MMAP_THRESHOLD_BYTES);
    return () => trim(0);
  } catch {
    // Other C libraries have neither the calls nor the fault.
    return undefined;
  }
}

/** For a command that runs long. Call it on the main thread, before other threads start. */
export function keepMemorySmall(): void {
  preferMemory();
  tuneHeap();
  const trim = process.platform === 'linux' ? tuneAllocator() : undefined;
  const garbage = new GarbageKeeper();
  setInterval(() => {
    garbage.collectIfGrown();
    trim?.();
  }, TRIM_MS).unref();
}
