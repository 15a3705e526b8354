/** Finding plugins: a single file, a folder with an index, an npm package, or a `NAME.plugin.ts` in such a folder. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { readTextFile } from '../../files/text-file.ts';

export interface Found {
  /** The plugin's file's or folder's name: all there is to call it by until it has loaded. */
  name: string;
  /** The plugin's file or folder. */
  path: string;
  entry: string;
}

const EXTENSIONS = ['.ts', '.mts', '.js', '.mjs', '.cjs'];
/** Hidden files, helpers named with an underscore, packages, tests, types and tools' settings. */
const IGNORED = /^[._]|^node_modules$|\.(test|spec|d|config)\.[mc]?[jt]s$/;
/** Plugins that share their code live in one folder, the further ones in files named like this. */
const COMPANION = /\.plugin\.[mc]?[jt]s$/;

export const isCompanion = ({ entry }: Found): boolean => COMPANION.test(entry);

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
    // Compiling it names its fault, where passing it over would say nothing.
    return 'package.json';
  }
}

export const isScript = (path: string): boolean => EXTENSIONS.includes(extname(path));

export function pluginAt(path: string): Found | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile()) {
    const name = basename(path, extname(path)).replace(/\.plugin$/, '');
    return isScript(path) ? { name, path, entry: path } : undefined;
  }
  if (!stats?.isDirectory()) return undefined;
  const candidates = [packageEntry(path) ?? [], EXTENSIONS.map((extension) => `index${extension}`)].flat();
  const entry = candidates.map((file) => join(path, file)).find(isFile);
  return entry ? { name: basename(path), path, entry } : undefined;
}

const namesIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => !IGNORED.test(name))
    .sort();

function withCompanions(found: Found | undefined): Found[] {
  if (!found) return [];
  const names = found.path === found.entry ? [] : namesIn(found.path).filter((name) => COMPANION.test(name));
  const companions = names.flatMap((name) => pluginAt(join(found.path, name)) ?? []);
  return [found, ...companions.filter(({ entry }) => entry !== found.entry)];
}

/** The plugins in a folder, or those that the path itself is. */
export function findPlugins(given: string): Found[] {
  const path = resolve(given);
  const itself = pluginAt(path);
  return itself ? withCompanions(itself) : namesIn(path).flatMap((name) => withCompanions(pluginAt(join(path, name))));
}
