import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import type { Piscina } from 'piscina';
import { inPackage } from '../paths.ts';
import { MEMORY_LIMIT_MB } from './protocol.ts';

/** Each running plugin instance holds a thread. */
export const MAX_THREADS = 256;

let pool: Piscina | undefined;

/** The first call starts one thread, so a command that will need it calls early, while it is still loading. */
export function sharedPool(): Piscina {
  if (pool) return pool;
  // As CommonJS it loads in half the time, which shows on a short recording.
  const Pool: typeof Piscina = createRequire(import.meta.url)('piscina');
  pool = new Pool({
    filename: inPackage('dist', 'worker.js'),
    minThreads: 1,
    maxThreads: MAX_THREADS,
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
    // The heap's own limit is the last line, far behind ours: one large allocation across it ends the whole process.
    resourceLimits: { maxOldGenerationSizeMb: 8 * MEMORY_LIMIT_MB, maxYoungGenerationSizeMb: 4 },
  });
  // Every job ends its thread, and no spare is wanted after the last.
  pool.options.minThreads = 0;
  // A worker that fails after its job has been settled has nobody left to tell.
  pool.on('error', () => {});
  return pool;
}

/**
 * Call before ending a thread. Node forgets a thread before V8 has stopped optimising its code, and aborts the whole
 * process if that then schedules a marking task. Set any earlier, the flag would slow the first thread's start.
 */
export const makeEndingSafe = (): void => setFlagsFromString('--no-incremental-marking-task');
