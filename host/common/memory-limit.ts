/** The memory that this process may really use, which a container, systemd or `ulimit` can hold below the machine's. */
import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { dirname } from 'node:path';
import { Failure } from './errors.ts';

const [MB, GB] = [2 ** 20, 2 ** 30];
/** WebAssembly reserves 10 GB of addresses in each thread, and the least that decodes has two threads. */
const MIN_ADDRESS_BYTES = 24 * GB;
/** `ulimit -d` also counts what is only reserved: each thread's stack, and each ring's room for a backlog. */
const MIN_DATA_BYTES = 384 * MB;
const RESERVED_DATA_BYTES = 100 * MB;

/** Linux has these files. Elsewhere, and for "max" or "unlimited", there is no limit. */
function numberIn(path: string, pattern = /^(\d+)/): number {
  try {
    return Number(pattern.exec(readFileSync(path, 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** Node reads only the process's own control group, but the limit is often on a slice above it. */
function groupLimitBytes(): number {
  let limit = process.constrainedMemory() || Infinity;
  try {
    const [, own = '/'] = /^0::(\/.*)$/m.exec(readFileSync('/proc/self/cgroup', 'latin1')) ?? [];
    for (let group = dirname(own); group !== '/'; group = dirname(group))
      for (const file of ['max', 'high']) limit = Math.min(limit, numberIn(`/sys/fs/cgroup${group}/memory.${file}`));
  } catch {
    // Only Linux has control groups.
  }
  return limit;
}

const dataLimitBytes = numberIn('/proc/self/limits', /^Max data size +(\d+)/m);
export const LIMITS_RESERVED_MEMORY = dataLimitBytes < Infinity;
/** `SKYWAVE_MEMORY_MB` leaves room for other programs. */
const residentLimitBytes = Math.min(
  totalmem(),
  groupLimitBytes(),
  MB * Number(process.env.SKYWAVE_MEMORY_MB) || Infinity,
);

export const MEMORY_BYTES = Math.min(residentLimitBytes, dataLimitBytes - RESERVED_DATA_BYTES);

/** How near the process is to the nearest of its limits, from 0 to 1. */
export function memoryShare(): number {
  const dataBytes = LIMITS_RESERVED_MEMORY ? 1024 * numberIn('/proc/self/status', /^VmData:\s+(\d+)/m) : 0;
  return Math.max(process.memoryUsage.rss() / residentLimitBytes, dataBytes / dataLimitBytes);
}

/** Refuses at the start what V8 would abort later. */
export function checkMemoryLimits(): void {
  const remedy =
    "To bound the memory that is really used, set systemd's MemoryMax, a container's limit or SKYWAVE_MEMORY_MB";
  const addressBytes = numberIn('/proc/self/limits', /^Max address space +(\d+)/m);
  if (addressBytes < MIN_ADDRESS_BYTES) {
    throw new Failure(
      `ulimit -v allows ${Math.round(addressBytes / MB)} MB of addresses, but WebAssembly reserves 10 GB in each thread: ` +
        `lift it with "ulimit -v unlimited". ${remedy}`,
    );
  }
  if (dataLimitBytes < MIN_DATA_BYTES) {
    throw new Failure(
      `ulimit -d allows ${Math.round(dataLimitBytes / MB)} MB, which also counts memory that is only reserved: ` +
        `raise it to ${MIN_DATA_BYTES / MB} MB or more. ${remedy}`,
    );
  }
  const typed = process.env.SKYWAVE_MEMORY_MB;
  if (typed && !(Number(typed) >= 256))
    throw new Failure(`SKYWAVE_MEMORY_MB is ${JSON.stringify(typed)}: make it a number of megabytes from 256`);
}
