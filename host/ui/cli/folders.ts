import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { withoutPairedData } from '../../files/formats/sigmf-names.ts';

/** What lies beside recordings and is none, such as notes, and the pictures of an earlier run. */
const NO_RECORDING =
  /^\.|\.(png|jpe?g|gif|bmp|svg|pdf|txt|md|json|csv|xml|html?|log|ini|ya?ml|db|part|adi|[cm]?[jt]s|py|sh)$|^(README|LICENSE)$/i;

const isFolder = (path: string): boolean => {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
};

function recordingsIn(folder: string): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !NO_RECORDING.test(name));
    const names = withoutPairedData(entries.map(({ name }) => name)).sort((a, b) =>
      a.localeCompare(b, 'en', { numeric: true }),
    );
    return names.flatMap((name) => {
      const path = join(folder, name);
      // A link to a folder could lead in a circle, and a pipe would wait for ever.
      if (entries.find((entry) => entry.name === name)?.isDirectory()) return recordingsIn(path);
      return statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
    });
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(`cannot read the folder ${folder}: ${causeOf(error)}`);
  }
}

/** Each folder is replaced by the recordings in it and below it. */
export const withFoldersOpened = (paths: readonly string[]): string[] =>
  paths.flatMap((path) => {
    if (!isFolder(path)) return [path];
    const recordings = recordingsIn(path);
    if (recordings.length === 0) throw new UsageError(`there is no recording in the folder ${path}`);
    return recordings;
  });
