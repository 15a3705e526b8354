import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** Readers find the old file or the new one, whole, even after a power cut. A link stays a link. */
export function replaceFile(path: string, content: string | Uint8Array, mode?: number): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const partial = `${target}.${process.pid}.part`;
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(partial, content, { flush: true, mode });
    renameSync(partial, target);
  } finally {
    rmSync(partial, { force: true });
  }
}
