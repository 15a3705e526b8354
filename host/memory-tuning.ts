/** Settings that keep memory small. They hold for the whole process, so the library leaves them all alone. */
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Options of glibc's `mallopt`. */
const [M_MMAP_THRESHOLD, M_ARENA_MAX] = [-3, -8];
const MMAP_THRESHOLD_BYTES = 1 << 17;

let owned = false;
let gc: (() => void) | undefined;

/** Says that no other program runs in this process. Each thread has to be told. */
export function ownProcess(): void {
  owned = true;
}

export const ownsProcess = (): boolean => owned;

export function setV8Flags(...flags: string[]): void {
  if (owned) for (const flag of flags) setFlagsFromString(flag);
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
 * glibc gives each thread an arena, and after one large `free` it serves large arrays from the arenas too, where their
 * pages are seldom given back. Call this before threads start. It costs too much time for a short command.
 */
export function tuneAllocator(): void {
  if (process.platform !== 'linux') return;
  try {
    const mallopt = createRequire(import.meta.url)('koffi').load('libc.so.6').func('int mallopt(int, int)');
    if (!process.env.MALLOC_ARENA_MAX) mallopt(M_ARENA_MAX, 1);
    if (!process.env.MALLOC_MMAP_THRESHOLD_) mallopt(M_MMAP_THRESHOLD, MMAP_THRESHOLD_BYTES);
  } catch {
    // Other C libraries have neither the call nor the fault.
  }
}
