/** Plain-text logs, one for each mode and UTC day. */
import { appendFileSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { asText } from './export.ts';
import type { NewEntry } from './log.ts';

const dailyFolder = (logFolder: string): string => join(logFolder, 'daily');

export function appendDaily(logFolder: string, entries: readonly NewEntry[]): void {
  const texts = new Map<string, string>();
  for (const entry of entries) {
    const time = new Date(entry.timeMs).toISOString();
    const name = `${time.slice(0, 10)}-${entry.plugin}.txt`;
    texts.set(name, (texts.get(name) ?? '') + asText({ ...entry, time }));
  }
  mkdirSync(dailyFolder(logFolder), { recursive: true });
  for (const [name, text] of texts) appendFileSync(join(dailyFolder(logFolder), name), text);
}

/** The longest untouched first. */
export function listDaily(logFolder: string): { path: string; bytes: number; writtenMs: number }[] {
  const folder = dailyFolder(logFolder);
  const names = existsSync(folder)
    ? readdirSync(folder).filter((name) => /^\d{4}-\d\d-\d\d-[a-z\d-]+\.txt$/.test(name))
    : [];
  const files = names.map((name) => {
    const { size, mtimeMs } = statSync(join(folder, name));
    return { path: join(folder, name), bytes: size, writtenMs: mtimeMs };
  });
  return files.sort((a, b) => a.writtenMs - b.writtenMs);
}
