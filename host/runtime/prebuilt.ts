/** The build keeps the bundled plugins compiled and described, to spare each start a compiler and a thread. */
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { inPackage, PACKAGE_FOLDER } from '../paths.ts';
import type { AnyInstalled } from './catalog.ts';
import type { Found } from './discover.ts';

export const BUNDLED_FOLDER = inPackage('plugins');

export const isBundled = ({ path }: Found): boolean => path.startsWith(BUNDLED_FOLDER + sep);

const fileFor = ({ name }: Found): string => inPackage('dist', 'plugins', `${name}.json`);

function hashOf(files: string[]): string {
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha1')).digest('hex');
}

export function savePrebuilt({ found, manifest, compiled: { code, map, inputs } }: AnyInstalled): void {
  const sources = inputs.map((file) => relative(PACKAGE_FOLDER, file));
  mkdirSync(dirname(fileFor(found)), { recursive: true });
  writeFileSync(fileFor(found), JSON.stringify({ hash: hashOf(inputs), sources, manifest, code, map }));
}

/** Undefined unless the plugin is bundled and its source is unchanged. */
export function loadPrebuilt(found: Found): AnyInstalled | undefined {
  if (!isBundled(found)) return undefined;
  try {
    const { hash, sources, manifest, code, map } = JSON.parse(readFileSync(fileFor(found), 'utf8'));
    const inputs = sources.map((file: string) => resolve(PACKAGE_FOLDER, file));
    return hash === hashOf(inputs)
      ? { found, manifest, compiled: { entry: found.entry, code, map, inputs } }
      : undefined;
  } catch {
    return undefined;
  }
}
