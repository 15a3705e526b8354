/** Where the station keeps things. */

import { readFileSync, statSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { inDataFolder, settingsPath } from '../../../common/paths.ts';
import { replaceFile } from '../../../files/replace-file.ts';

/** The file that `--station` has named, or else the one beside `settings.json`. */
export const stationPathFor = (named: string | undefined): string =>
  named === undefined ? resolve(dirname(settingsPath()), 'station.yaml') : resolve(named);

/** Each settings file has a folder of its own, so that one machine can run several stations. */
export const stateFolderFor = (stationPath: string): string => inDataFolder('stations', parse(stationPath).name);

/** A stamp that differs once the file has changed, and is empty if there is none. */
export function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return '';
  }
}

/** A small file of the station's own, which it can do without: undefined if it is missing, broken or of another version. */
export function readNotes<Notes>(path: string): Notes | undefined {
  try {
    const notes = JSON.parse(readFileSync(path, 'utf8'));
    return notes.version === 1 ? notes : undefined;
  } catch {
    return undefined;
  }
}

export const writeNotes = (path: string, notes: object, mode?: number): void =>
  replaceFile(path, JSON.stringify({ version: 1, ...notes }), mode);
