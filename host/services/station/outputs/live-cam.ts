import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { htmlText } from '../../../common/text.ts';
import { replaceFile } from '../../../files/replace-file.ts';
import { readNotes, writeNotes } from '../common/files.ts';
import type { NamedFile, Place } from './places.ts';
import type { Transport } from './queue/outbox.ts';

const SHOWN = [
  { file: 'current.png', heading: 'Current' },
  { file: 'previous.png', heading: 'Previous' },
  { file: 'before.png', heading: 'The one before' },
];
const REFRESH_SECONDS = 60;

interface Shot {
  /** The name of the picture's copy here. */
  name: string;
  caption: string;
}

/** A picture has come. It is in the item only if the archive is to keep it. */
export interface CamItem {
  name: string;
  base64?: string;
}

function pageFor(title: string, shots: readonly Shot[]): string {
  const figures = shots.map(({ name, caption }, at) => {
    const source = `${SHOWN[at].file}?${htmlText(encodeURIComponent(name))}`;
    const picture = `<a href="${source}"><img src="${source}" alt="${htmlText(caption)}"></a>`;
    return `<figure>${picture}<figcaption><b>${SHOWN[at].heading}</b> ${htmlText(caption)}</figcaption></figure>`;
  });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="refresh" content="${REFRESH_SECONDS}">
<title>${htmlText(title)}</title>
<style>
body { display: grid; grid-template-columns: 1fr 1fr; gap: 16px; max-width: 720px; margin: auto; padding: 16px;
  background: #0b0f19; color: #8b9ab5; font: 14px/1.5 system-ui, sans-serif }
h1, b { color: #e4ebf7 }
h1, figure { margin: 0 }
h1, figure:first-of-type { grid-column: 1 / -1 }
img { width: 100%; border-radius: 6px }
</style>
<h1>${htmlText(title)}</h1>
${figures.join('\n')}
</html>
`;
}

/** The last three pictures. Each delivery puts all three in place, so one that is repeated does no harm. */
export class LiveCam {
  private shots: Shot[];

  constructor(private readonly folder: string) {
    this.shots = readNotes<{ shots: Shot[] }>(this.notesPath)?.shots ?? [];
  }

  add(shot: Shot, png: Buffer): void {
    const shots = [shot, ...this.shots.filter(({ name }) => name !== shot.name)];
    const gone = shots.splice(SHOWN.length);
    replaceFile(join(this.folder, shot.name), png);
    writeNotes(this.notesPath, { shots });
    this.shots = shots;
    for (const { name } of gone) rmSync(join(this.folder, name), { force: true });
  }

  transport(place: Place, title: string): Transport<CamItem> {
    return {
      batch: 1000,
      secrets: place.secrets,
      deliver: async (items) =>
        place.put([
          ...items.flatMap(({ name, base64 }): NamedFile[] => (base64 ? [[name, Buffer.from(base64, 'base64')]] : [])),
          ...this.shots.map(({ name }, at): NamedFile => [SHOWN[at].file, readFileSync(join(this.folder, name))]),
          ['index.html', Buffer.from(pageFor(title, this.shots))],
        ]),
    };
  }

  private get notesPath(): string {
    return join(this.folder, 'shots.json');
  }
}
