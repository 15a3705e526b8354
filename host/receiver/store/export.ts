/** Entries as text, CSV and JSON Lines. */
import { stringify } from 'csv-stringify/sync';
import { formatFrequency } from '../../../sdk/units.ts';
import { jsonLine, printable } from '../../common/text.ts';
import type { Entry, LogQuery } from '../../common/view/entry.ts';

const PAGE_ENTRIES = 500;
const CSV_COLUMNS = [
  'time',
  'type',
  'plugin',
  'frequencyHz',
  'snrDb',
  'station',
  'text',
  'fields',
  'source',
  'synthetic',
  'file',
  'starred',
];

type Readable = Pick<Entry, 'time' | 'plugin' | 'frequencyHz' | 'snrDb' | 'station' | 'source' | 'text' | 'file'>;

/** A heading, and the text indented beneath it, so that no text can pass for a heading. */
export function asText({ time, plugin, frequencyHz, snrDb, station, source, text, file }: Readable): string {
  const snr = snrDb === null ? null : `${Math.round(snrDb)} dB`;
  const heading = [
    `${time.slice(0, 19).replace('T', ' ')}Z`,
    plugin,
    formatFrequency(frequencyHz),
    station,
    snr,
    `(${source})`,
  ];
  const lines = printable([text.trim(), file].filter(Boolean).join('\n')).split('\n');
  return `${printable(heading.filter(Boolean).join('  ')).replaceAll('\n', ' ')}\n${lines.map((line) => `  ${line}`.trimEnd()).join('\n')}\n\n`;
}

/** A spreadsheet runs a cell that begins like a formula, even after white space; an apostrophe keeps it text. */
const inert = (cell: string): string => printable(cell).replace(/^(?=\s*[=+\-@＝＋－＠]|\t)/, "'");

/** Rows are lists of cells, or objects of which `columns` are taken. */
export const writeCsv = (rows: object[], columns?: string[]): string =>
  stringify(rows, {
    columns,
    record_delimiter: 'windows',
    quoted_string: true,
    cast: { string: inert, boolean: String, object: jsonLine },
  });

export const EXPORTS = {
  text: {
    extension: 'txt',
    mediaType: 'text/plain',
    head: '',
    write: (entries: Entry[]) => entries.map(asText).join(''),
  },
  // Without the byte-order mark, Excel reads UTF-8 as the local code page.
  csv: {
    extension: 'csv',
    mediaType: 'text/csv',
    head: `\ufeff${CSV_COLUMNS}\r\n`,
    write: (entries: Entry[]) => writeCsv(entries, CSV_COLUMNS),
  },
  jsonl: {
    extension: 'jsonl',
    mediaType: 'application/jsonl',
    head: '',
    write: (entries: Entry[]) => entries.map((entry) => `${jsonLine(entry)}\n`).join(''),
  },
};

export type ExportFormat = keyof typeof EXPORTS;

/** All matches up to `limit`, newest first, read a page at a time. */
export async function* pagesOf(
  log: { search(query: LogQuery): Entry[] | Promise<Entry[]> },
  { limit = Infinity, ...query }: LogQuery,
): AsyncGenerator<Entry[]> {
  for (let left = limit, { before } = query; left > 0; ) {
    const page = await log.search({ ...query, before, limit: Math.min(left, PAGE_ENTRIES) });
    if (page.length === 0) return;
    yield page;
    left -= page.length;
    before = page[page.length - 1].id;
  }
}

export async function* exportPages(pages: AsyncIterable<Entry[]>, format: ExportFormat): AsyncGenerator<string> {
  const { head, write } = EXPORTS[format];
  if (head) yield head;
  for await (const page of pages) yield write(page);
}
