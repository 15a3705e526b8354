import { existsSync, watch as watchFolder } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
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
  const [bundled, ...folders] = catalog.folders;
  // A plugin may import files from outside the folders.
  const outsideInputs = (): string[] =>
    [...catalog.plugins.values(), ...catalog.frontEnds.values()]
      .flatMap(({ compiled }) => compiled.inputs)
      .filter((file) => !file.includes(`${sep}node_modules${sep}`))
      .filter((file) => !catalog.folders.some((folder) => file === folder || file.startsWith(folder + sep)));
  const paths = [...folders.filter((folder) => existsSync(dirname(folder))), ...outsideInputs()];
  const watcher = watch(paths, {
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
  function note(path: string): void {
    changed.add(path);
    clearTimeout(timer);
    timer = setTimeout(() => {
      scanning = scanning.then(scan).catch(onError);
    }, SETTLE_MS);
  }
  watcher.on('error', onError).on('all', (_, path) => note(path));
  // chokidar would open each of the bundled plugins' hundreds of files, which takes a fifth of the start.
  const bundledFolders = new Set(
    catalog.loaded.flatMap(({ compiled }) =>
      compiled.inputs.filter((file) => file.startsWith(bundled + sep)).map(dirname),
    ),
  );
  const folderWatchers = [...bundledFolders].flatMap((folder) => {
    try {
      return watchFolder(folder, (_, name) => note(join(folder, name ?? ''))).on('error', onError);
    } catch (error) {
      onError(error);
      return [];
    }
  });
  if (paths.length > 0) await new Promise<void>((resolve) => watcher.once('ready', resolve));
  return {
    async close() {
      clearTimeout(timer);
      for (const one of folderWatchers) one.close();
      await watcher.close();
      await scanning;
    },
  };
}
