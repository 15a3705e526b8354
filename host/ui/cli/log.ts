import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { type Entry, type LogQuery, parseFrequencyFilter } from '../../common/view/entry.ts';
import { isDamage } from '../../receiver/store/database.ts';
import { exportPages, pagesOf } from '../../receiver/store/export.ts';
import { Log, PAGE_ENTRIES } from '../../receiver/store/log.ts';
import { DATABASE_NAME, logFolder } from '../../receiver/store/log-files.ts';
import { salvage } from '../../receiver/store/salvage.ts';
import { terminal } from './terminal.ts';

export interface LogFlags
  extends Pick<LogQuery, 'mode' | 'station' | 'source' | 'type' | 'unread' | 'starred' | 'limit'> {
  freq?: string;
  from?: number;
  to?: number;
  csv?: boolean;
  json?: boolean;
  salvage?: boolean;
}

function salvageLog(folder: string): void {
  try {
    const salvaged = salvage(folder);
    terminal.out(
      salvaged
        ? `${salvaged.entries} entries could be read, and are the log now. The damaged file is kept as ${salvaged.damagedPath}\n`
        : 'The log is whole, and was left as it is.\n',
    );
  } catch (error) {
    throw new Failure(`cannot salvage the log in ${folder}: ${causeOf(error)}`);
  }
}

export async function log(
  words: string[],
  { freq, from, to, csv, json, limit, salvage, ...filters }: LogFlags,
): Promise<number> {
  const range = freq === undefined ? {} : parseFrequencyFilter(freq);
  if (!range)
    throw new UsageError(
      `--freq takes a frequency such as 518k or a range such as 400k..600k, not ${JSON.stringify(freq)}`,
    );
  const folder = logFolder();
  if (!existsSync(join(folder, DATABASE_NAME))) {
    terminal.note('The log is empty: "skywave listen" writes it.');
    return 0;
  }
  if (salvage) {
    salvageLog(folder);
    return 0;
  }
  const format = csv ? 'csv' : json ? 'jsonl' : 'text';
  const onePage = limit === undefined && format === 'text' && process.stdout.isTTY;
  // The shell has taken the quotes from a phrase.
  const q = words.map((word) => (/^[^"]*\s[^"]*$/.test(word) ? `"${word}"` : word)).join(' ');
  let found = 0;
  async function* pages(opened: Log): AsyncGenerator<Entry[]> {
    for await (const page of pagesOf(opened, {
      ...filters,
      ...range,
      q,
      fromMs: from,
      toMs: to,
      limit: onePage ? PAGE_ENTRIES : limit,
    })) {
      found += page.length;
      yield page.map((entry) => ({ ...entry, file: opened.pathOf(entry) ?? null }));
    }
  }
  try {
    const opened = new Log(folder);
    for await (const text of exportPages(pages(opened), format)) {
      terminal.out(text);
      await terminal.drain();
    }
    opened.close();
  } catch (error) {
    const remedy = isDamage(error) ? '; "skywave log --salvage" saves what can be read' : '';
    throw new Failure(`cannot read the log in ${folder}: ${causeOf(error)}${remedy}`);
  }
  if (found === 0) terminal.note('Nothing in the log matches.');
  if (onePage && found === PAGE_ENTRIES) terminal.note(`These are the newest ${found}; --limit shows more.`);
  return 0;
}
