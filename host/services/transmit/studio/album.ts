/** The pictures that scenes and contacts use. They are copies, which the log's expiry does not touch. */

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { attempt, NotFound } from '../../../common/errors.ts';
import { inDataFolder } from '../../../common/paths.ts';
import { DAY_MS } from '../../../common/utc.ts';
import { PATTERNS } from '../../../common/view/patterns.ts';
import { NewFile } from '../../../files/new-file.ts';

/** A browser's draft may still use one that nothing here does. */
const UNUSED_DAYS = 30;

const folder = (): string => inDataFolder('studio', 'pictures');

/** Gives its id, which follows from its bytes. */
export function keepPicture(png: Buffer): string {
  const id = createHash('sha256').update(png).digest('hex').slice(0, 24);
  const path = join(folder(), `${id}.png`);
  attempt(`cannot keep the picture in ${folder()}`, () => {
    if (existsSync(path)) utimesSync(path, new Date(), new Date());
    else NewFile.write(folder(), id, '.png', png);
  });
  return id;
}

export async function pngOf(id: string): Promise<Buffer> {
  if (Object.hasOwn(PATTERNS, id)) return (await import('./canvas.ts')).patternPng(id as keyof typeof PATTERNS);
  const png = /^[\da-f]{24}$/.test(id) && (await readFile(join(folder(), `${id}.png`)).catch(() => undefined));
  if (!png) throw new NotFound(`there is no picture ${JSON.stringify(id)}`);
  return png;
}

export function sweepAlbum(used: ReadonlySet<string | null>): void {
  for (const name of existsSync(folder()) ? readdirSync(folder()) : []) {
    const [, id] = /^([\da-f]{24})\.png$/.exec(name) ?? [];
    const path = join(folder(), name);
    if (id && !used.has(id) && Date.now() - statSync(path).mtimeMs > UNUSED_DAYS * DAY_MS) rmSync(path);
  }
}
