/** The user's own plugins, in the data folder. */
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { about, attempt } from '../../common/errors.ts';
import { inDataFolder } from '../../common/paths.ts';
import { type Catalog, install } from '../../engine/plugins/catalog.ts';
import { findPlugins, isCompanion } from '../../engine/plugins/discover.ts';
import { fetchPlugin, namesPackage } from './fetch.ts';

/** Marks a folder as a copy, which may be deleted, and says of what. */
const RECEIPT = '.skywave-added.json';
const RECEIPT_VERSION = 1;

const userFolder = (): string => inDataFolder('plugins');
const originOf = (spec: string): string => (namesPackage(spec) ? spec.replace(/(?<=.)@.*/, '') : resolve(spec));

function receiptOf(folder: string): string | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, RECEIPT), 'utf8')).from;
  } catch {
    return undefined;
  }
}

/** The files or folders among them that hold a plugin of this id, loadable or not. */
function placesOf(id: string, catalog: Catalog): string[] {
  const broken = catalog.broken.filter(({ found }) => found.name === id);
  return [...catalog.loaded.filter(({ manifest }) => manifest.id === id), ...broken]
    .map(({ found }) => (isCompanion(found) && dirname(found.path) !== userFolder() ? dirname(found.path) : found.path))
    .filter((path) => path.startsWith(userFolder() + sep));
}

/** What the user put there by hand may be the only copy, and is moved aside. Gives where to. */
function removeOrSetAside(path: string): string[] {
  if (receiptOf(path) !== undefined) {
    rmSync(path, { recursive: true });
    return [];
  }
  mkdirSync(inDataFolder('removed'), { recursive: true });
  const aside = join(mkdtempSync(inDataFolder('removed', 'plugin-')), basename(path));
  renameSync(path, aside);
  return [aside];
}

export interface Change {
  paths: string[];
  setAside: string[];
}

/** Nothing is replaced until the new one has loaded. */
export async function addPlugin(spec: string, catalog: Catalog): Promise<Change & { ids: string[] }> {
  let staging: string | undefined;
  try {
    mkdirSync(userFolder(), { recursive: true });
    staging = mkdtempSync(join(userFolder(), '.adding-'));
    const folder = await fetchPlugin(spec, staging);
    const ids = (await Promise.all(findPlugins(folder).map(install))).map(({ manifest }) => manifest.id);
    writeFileSync(join(folder, RECEIPT), JSON.stringify({ version: RECEIPT_VERSION, from: originOf(spec) }));
    const path = join(userFolder(), ids[0]);
    const old = new Set([path, ...ids.flatMap((id) => placesOf(id, catalog))].filter(existsSync));
    const setAside = [...old].flatMap(removeOrSetAside);
    renameSync(folder, path);
    return { ids, paths: [path], setAside };
  } catch (error) {
    throw about(`cannot add ${spec}`, error);
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
  }
}

/** Removes a plugin, named by its id or by what it was added from. */
export function removePlugin(name: string, catalog: Catalog): Change {
  const id = name.trim().toLowerCase();
  const added = [...catalog.loaded, ...catalog.broken]
    .map(({ found }) => found.path)
    .filter((path) => path.startsWith(userFolder() + sep));
  const byId = placesOf(id, catalog);
  const isFrom = (path: string): boolean => [originOf(name), resolve(name)].includes(receiptOf(path) ?? '');
  const paths = [...new Set(byId.length > 0 ? byId : added.filter(isFrom))];
  if (paths.length === 0) {
    const other = catalog.plugins.get(id) ?? catalog.frontEnds.get(id);
    const there = added.map((path) => basename(path)).join(', ') || 'none';
    throw new UsageError(
      other
        ? `${id} was not added, and stays: it is in ${other.found.path}`
        : `no plugin ${JSON.stringify(name)} was added; these were: ${there}`,
    );
  }
  return { paths, setAside: attempt(`cannot remove ${name}`, () => paths.flatMap(removeOrSetAside)) };
}
