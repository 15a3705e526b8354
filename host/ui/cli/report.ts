import { accessSync, constants, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, parse, resolve } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { attempt } from '../../common/errors.ts';
import { NewFile } from '../../files/new-file.ts';
import type { Sheet } from '../../services/report/collector.ts';
import { reportPage, type Unread } from '../../services/report/page.ts';

export interface Report {
  /** Gives its path. */
  write(sheets: readonly Sheet[], unread: readonly Unread[]): string;
}

/** Makes sure before the work that there is somewhere to write. Unnamed, it goes by the recording and replaces nothing. */
export function openReport(named: string | true, recordings: readonly string[], outFolder = '.'): Report {
  // A recording that follows the flag would be taken for the report's name, and be overwritten.
  if (named !== true && !/\.html?$/i.test(named)) {
    throw new UsageError(
      `--report takes a name that ends in .html, not ${JSON.stringify(named)}: put recordings before it`,
    );
  }
  const folder = named === true ? outFolder : dirname(named);
  const failure = `cannot write the report in ${folder}`;
  attempt(failure, () => {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  });
  const stem = recordings.length === 1 && recordings[0] !== '-' ? parse(resolve(recordings[0])).name : 'skywave';
  return {
    write: (sheets, unread) =>
      attempt(failure, () => {
        const page = Buffer.from(reportPage(sheets, unread));
        if (named === true) return NewFile.write(folder, `${stem}-report`, '.html', page);
        writeFileSync(named, page);
        return resolve(named);
      }),
  };
}
