import { basename, join } from 'node:path';
import { inDataFolder } from '../../common/paths.ts';
import type { Entry } from '../../common/view/entry.ts';

export const logFolder = (): string => inDataFolder('log');
export const DATABASE_NAME = 'log.sqlite';

/** The log's folder, and the pictures and sound that its entries name. */
export class LogFiles {
  readonly filesFolder: string;

  constructor(readonly folder: string) {
    this.filesFolder = join(folder, 'files');
  }

  /** Whatever the database says, it is a file in the log's own folder. */
  pathOf({ file }: Pick<Entry, 'file'>): string | undefined {
    return file ? join(this.filesFolder, basename(file)) : undefined;
  }

  /** The WAV that a picture was drawn from. */
  signalPathOf({ type, fields: { signal } }: Entry): string | undefined {
    return type === 'picture' && typeof signal === 'string' ? join(this.filesFolder, basename(signal)) : undefined;
  }

  pathsOf(entry: Entry): string[] {
    return [this.pathOf(entry) ?? [], this.signalPathOf(entry) ?? []].flat();
  }
}
