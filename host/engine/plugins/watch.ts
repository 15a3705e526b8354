import { existsSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import type { Catalog } from './catalog.ts';

/** An editor may save in several steps, or several files at once. */
const SETTLE_MS = 100;

export interface CatalogWatch {
  close(): Promise<void>;
}

/** Keeps a catalog in step with its folders, and calls `onScanned` after each look. */
export async function watchCatalog(
  catalog: Catalog,
  onScanned: () => Promise<void>,
  onError: (error: unknown) => void,
): Promise<CatalogWatch> {
  const { watch } = await import('chokidar');
  const { folders } = catalog;
  // A plugin may import files from outside the folders.
  const outsideInputs = (): string[] =>
    [...catalog.plugins.values(), ...catalog.frontEnds.values()]
      .flatMap(({ compiled }) => compiled.inputs)
      .filter((file) => !file.includes(`${sep}node_modules${sep}`))
      .filter((file) => !folders.some((folder) => file === folder || file.startsWith(folder + sep)));
  const watcher = watch([...folders.filter((folder) => existsSync(dirname(folder))), ...outsideInputs()], {
    ignoreInitial: true,
    depth: 4,
    ignored: (path) => !folders.some((folder) => folder.startsWith(path)) && /^(\.|node_modules$)/.test(basename(path)),
  });

  let changed = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  let scanning = Promise.resolve();
  async function scan(): Promise<void> {
    const files = changed;
    changed = new Set();
    await catalog.scan(({ compiled }) => compiled.inputs.some((file) => files.has(file)));
    if (watcher.closed) return;
    watcher.add(outsideInputs());
    await onScanned();
  }
  watcher.on('error', onError).on('all', (_, path) => {
    changed.add(path);
    clearTimeout(timer);
    timer = setTimeout(() => {
      scanning = scanning.then(scan).catch(onError);
    }, SETTLE_MS);
  });
  await new Promise<void>((resolve) => watcher.once('ready', resolve));
  return {
    async close() {
      clearTimeout(timer);
      await watcher.close();
      await scanning;
    },
  };
}
