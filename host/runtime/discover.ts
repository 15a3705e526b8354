/** Finding plugins: a single file, a folder with an index, or an npm package. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { readTextFile } from '../text-file.ts';

export interface Found {
  /** Its file's or folder's name: all there is to call it by until it has loaded. */
  name: string;
  /** That file or folder. */
  path: string;
  entry: string;
}

const EXTENSIONS = ['.ts', '.mts', '.js', '.mjs', '.cjs'];
/** Hidden files, helpers named with an underscore, packages, tests, types and tools' settings. */
const IGNORED = /^[._]|^node_modules$|\.(test|spec|d|config)\.[mc]?[jt]s$/;

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

function firstTarget(exported: unknown): string | undefined {
  if (typeof exported !== 'object' || exported === null) return typeof exported === 'string' ? exported : undefined;
  const choices = exported as Record<string, unknown>;
  return firstTarget(choices['.'] ?? choices.import ?? choices.default ?? choices.require);
}

function packageEntry(folder: string): string | undefined {
  const file = join(folder, 'package.json');
  if (!existsSync(file)) return undefined;
  try {
    const { exports, main } = JSON.parse(readTextFile(file));
    return firstTarget(exports) ?? firstTarget(main);
  } catch {
    return undefined;
  }
}

function pluginAt(path: string): Found | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile()) {
    return EXTENSIONS.includes(extname(path)) ? { name: basename(path, extname(path)), path, entry: path } : undefined;
  }
  if (!stats?.isDirectory()) return undefined;
  const candidates = [packageEntry(path) ?? [], EXTENSIONS.map((extension) => `index${extension}`)].flat();
  const entry = candidates.map((file) => join(path, file)).find(isFile);
  return entry ? { name: basename(path), path, entry } : undefined;
}

/** The plugins in a folder, or the one plugin that the path itself is. */
export function findPlugins(given: string): Found[] {
  const path = resolve(given);
  const itself = pluginAt(path);
  if (itself) return [itself];
  const names = readdirSync(path).filter((name) => !IGNORED.test(name));
  return names.sort().flatMap((name) => pluginAt(join(path, name)) ?? []);
}
