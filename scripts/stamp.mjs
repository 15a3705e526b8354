/** Hashes that tell whether the install and the build are current. File times would not survive a checkout. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const BUILD_STAMP = join(ROOT, 'dist', '.inputs');
/** What the build writes beside a plugin's source. */
export const BUILT_SUFFIX = '.built.ts';

function filesUnder(path) {
  if (!statSync(join(ROOT, path)).isDirectory()) return [path];
  return readdirSync(join(ROOT, path))
    .filter((name) => !name.endsWith(BUILT_SUFFIX))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

export function hashOf(...paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(readFileSync(join(ROOT, file)));
  return hash.digest('hex');
}

export const buildInputsHash = () => hashOf('sdk', 'host', 'plugins', 'scripts', 'package.json');
