import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));
export const linesOf = (path: string) => (existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : []);

/** A device that goes when its file does. */
export function pluggable(path: string, cu8: Uint8Array) {
  writeFileSync(path, cu8);
  return { unplug: () => renameSync(path, `${path}.away`), plugIn: () => renameSync(`${path}.away`, path) };
}
