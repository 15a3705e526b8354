/** Files that a user has given to a plugin's setting. A setting holds only the name here, so no request can name a path. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, parse } from 'node:path';
import { UsageError } from '../../sdk/errors.ts';
import { findKey } from '../../sdk/harness/setting-values.ts';
import type { SettingsDeclaration } from '../../sdk/settings.ts';
import { causeOf, Failure } from '../common/errors.ts';
import { inDataFolder } from '../common/paths.ts';
import { NewFile } from './new-file.ts';
import { decodeLoosely } from './text-file.ts';

export const MAX_FILE_BYTES = 1 << 24;

const pathOf = (name: string): string => inDataFolder('files', basename(name));

/** Gives the name that it is kept under, which differs if the bytes do. */
export function keepUserFile(typedName: string, bytes: Buffer): string {
  const { name, ext } = parse(typedName.replace(/^.*[/\\]/s, '').replace(/[^\w.-]/g, '_'));
  const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 8);
  const [stem, extension] = [`${name.replace(/\W/g, '_').slice(0, 40)}-${hash}`.replace(/^-/, ''), ext.slice(0, 8)];
  if (existsSync(pathOf(stem + extension))) return stem + extension;
  try {
    return basename(NewFile.write(inDataFolder('files'), stem, extension, bytes));
  } catch (error) {
    throw new Failure(`cannot keep ${typedName}: ${causeOf(error)}`);
  }
}

export function readUserFile(name: string): string {
  try {
    return decodeLoosely(readFileSync(pathOf(name)));
  } catch (error) {
    throw new Error(`cannot read ${name}: ${causeOf(error)}`);
  }
}

/** On the command line such a setting takes a path too. */
export function withFilesKept<Given extends Record<string, unknown>>(
  declared: SettingsDeclaration,
  given: Given,
): Given {
  const entries = Object.entries(given).map(([typed, value]) => {
    const setting = declared[findKey(declared, typed) ?? ''];
    if (setting?.kind !== 'text' || !setting.file || typeof value !== 'string' || !value) return [typed, value];
    const stats = statSync(value, { throwIfNoEntry: false });
    if (!stats && value === basename(value) && existsSync(pathOf(value))) return [typed, value];
    if (!stats?.isFile()) throw new UsageError(`--set ${typed}: there is no file ${JSON.stringify(value)}`);
    if (stats.size > MAX_FILE_BYTES)
      throw new UsageError(`--set ${typed}: the file is over ${MAX_FILE_BYTES >> 20} MiB`);
    return [typed, keepUserFile(value, readFileSync(value))];
  });
  return Object.fromEntries(entries);
}
