import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

export const PARTIAL = '.part';

/** A file that gets its name only when it is whole, and never takes the name of another. */
export class NewFile {
  readonly path: string;
  readonly fd: number;

  /** Extensions have their dots. The name must be free with those of its `partners` too. */
  constructor(folder: string, stem: string, extension: string, partners: readonly string[] = []) {
    mkdirSync(folder, { recursive: true });
    for (let copy = 1; ; copy++) {
      const name = resolve(folder, `${stem}${copy > 1 ? `_${copy}` : ''}`);
      this.path = name + extension;
      if ([extension, extension + PARTIAL, ...partners].some((end) => existsSync(name + end))) continue;
      this.fd = openSync(this.path + PARTIAL, 'wx');
      return;
    }
  }

  static write(folder: string, stem: string, extension: string, bytes: Uint8Array): string {
    const file = new NewFile(folder, stem, extension);
    try {
      writeFileSync(file.fd, bytes);
      fsyncSync(file.fd);
    } catch (error) {
      file.discard();
      throw error;
    } finally {
      closeSync(file.fd);
    }
    file.publish();
    return file.path;
  }

  publish(): void {
    renameSync(this.path + PARTIAL, this.path);
  }

  discard(): void {
    rmSync(this.path + PARTIAL, { force: true });
  }
}
