import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { WallPicture } from '../../../../common/view/unattended.ts';
import { replaceFile } from '../../../../files/replace-file.ts';
import type { NewEntry } from '../../../../receiver/store/log.ts';
import { readNotes, writeNotes } from '../../common/files.ts';

/** The latest picture of each site, which outlasts a restart. */
export class LatestPictures {
  readonly pictures = new Map<string, WallPicture>();

  constructor(private readonly folder: string) {
    for (const name of existsSync(folder) ? readdirSync(folder).filter((one) => one.endsWith('.json')) : []) {
      const picture = readNotes<{ picture: WallPicture }>(join(folder, name))?.picture;
      if (picture) this.pictures.set(name.slice(0, -'.json'.length), picture);
    }
  }

  pathOf(site: string): string | undefined {
    return this.pictures.has(site) ? join(this.folder, `${site}.png`) : undefined;
  }

  /** A site's pictures come in order, so any other than the last is newer, whatever that site's clock says. */
  isNew(site: string, entry: NewEntry): boolean {
    return JSON.stringify(this.pictures.get(site)) !== JSON.stringify(describe(entry));
  }

  keep(site: string, entry: NewEntry, png: Buffer): void {
    const picture = describe(entry);
    replaceFile(join(this.folder, `${site}.png`), png);
    writeNotes(join(this.folder, `${site}.json`), { picture });
    this.pictures.set(site, picture);
  }
}

const describe = ({ timeMs, text, frequencyHz }: NewEntry): WallPicture => ({
  time: new Date(timeMs).toISOString(),
  mode: text.slice(0, 80),
  frequencyHz,
});
