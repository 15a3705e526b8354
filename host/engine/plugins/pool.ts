import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { inPackage } from '../../common/paths.ts';
import { MEMORY_LIMIT_MB } from './protocol.ts';

/** Each instance of a plugin that does not share holds a thread. */
export const MAX_THREADS = 256;

let pool: Piscina | undefined;

export function sharedPool(): Piscina {
  if (pool) return pool;
  // As CommonJS it loads in half the time, which shows on a short recording.
  const Pool: typeof Piscina = createRequire(import.meta.url)('piscina');
  pool = new Pool({
    filename: inPackage('dist', 'worker.js'),
    minThreads: 0,
    maxThreads: MAX_THREADS,
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
    // The heap's own limit is the last line, far behind ours: one large allocation across it ends the whole process.
    resourceLimits: { maxOldGenerationSizeMb: 8 * MEMORY_LIMIT_MB, maxYoungGenerationSizeMb: 4 },
  });
  // A worker that fails after its job has been settled has nobody left to tell.
  pool.on('error', () => {});
  return pool;
}
