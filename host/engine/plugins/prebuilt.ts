/** The build keeps the bundled plugins compiled and described, to spare each start a compiler and a thread. */
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative, resolve, sep } from 'node:path';
import { inPackage, PACKAGE_FOLDER } from '../../common/paths.ts';
import type { Found } from './discover.ts';
import type { AnyInstalled } from './installed.ts';

export const BUNDLED_FOLDER = inPackage('plugins');

export const isBundled = ({ path }: Found): boolean => path.startsWith(BUNDLED_FOLDER + sep);

const fileFor = ({ name }: Found, extension: string): string => inPackage('dist', 'plugins', `${name}.${extension}`);

function hashOf(files: string[]): string {
  const { createHash }: typeof import('node:crypto') = createRequire(import.meta.url)('node:crypto');
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha1')).digest('hex');
}

export function savePrebuilt({ found, manifest, compiled: { code, map, inputs } }: AnyInstalled): void {
  const sources = inputs.map((file) => relative(PACKAGE_FOLDER, file));
  mkdirSync(dirname(fileFor(found, 'json')), { recursive: true });
  writeFileSync(fileFor(found, 'cjs'), code);
  writeFileSync(fileFor(found, 'map'), map);
  writeFileSync(fileFor(found, 'json'), JSON.stringify({ hash: hashOf(inputs), sources, manifest }));
}

/** Undefined unless the plugin is bundled and its source is unchanged. Only a source newer than the build is read. */
export function loadPrebuilt(found: Found): AnyInstalled | undefined {
  if (!isBundled(found)) return undefined;
  try {
    const { hash, sources, manifest } = JSON.parse(readFileSync(fileFor(found, 'json'), 'utf8'));
    const inputs: string[] = sources.map((file: string) => resolve(PACKAGE_FOLDER, file));
    const builtMs = statSync(fileFor(found, 'json')).mtimeMs;
    if (inputs.some((file) => statSync(file).mtimeMs >= builtMs) && hash !== hashOf(inputs)) return undefined;
    const compiled = {
      entry: found.entry,
      inputs,
      code: readFileSync(fileFor(found, 'cjs'), 'utf8'),
      /** Only a fault needs the source map. */
      get map() {
        return existsSync(fileFor(found, 'map'))
          ? readFileSync(fileFor(found, 'map'), 'utf8')
          : '{"mappings":"","sources":[]}';
      },
    };
    return { found, manifest, compiled };
  } catch {
    return undefined;
  }
}
