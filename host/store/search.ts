/**
 * From a query to SQL that reads only as far as one page needs. Ids run in the order of time, so a time filter
 * is a range of them; and mode, station, source and type are words in the full-text index, which intersects by skipping.
 */
import type { Entry, LogQuery } from '../view/entry.ts';
import { type LogDatabase, type Parameter, storable } from './database.ts';

export const IDS_PER_MS = 1024;
/** Ids stay exact in JSON until the year 2248. */
const LATEST_MS = Math.floor(Number.MAX_SAFE_INTEGER / IDS_PER_MS) - 1e6;
/** Up to this many entries in a range of frequencies are quicker to sort than to come upon. */
const FEW = 2000;
const MOST_TERMS = 32;

export const firstIdAt = (timeMs: number): number => IDS_PER_MS * Math.min(LATEST_MS, Math.max(0, Math.round(timeMs)));

type Tagged = Partial<Pick<Entry, 'type' | 'station' | 'source'>> & { mode?: string };

/** One word each, whatever characters the values have. */
export function tagsOf({ mode, station, source, type }: Tagged): string[] {
  return Object.entries({ m: mode, s: station, r: source, t: type }).flatMap(([letter, value]) =>
    value ? `${letter}${Buffer.from(value.trim().toLowerCase()).toString('hex')}` : [],
  );
}

/** Each typed word or "phrase" as a string of FTS5, so that nothing typed is taken for its syntax. */
function termsOf(typed: string): string[] {
  const parts = typed.match(/"[^"]*"\*?|[^\s"]+/g) ?? [];
  const worded = parts.filter((part) => /[\p{L}\p{N}]/u.test(part)).slice(0, MOST_TERMS);
  return worded.map((part) => `"${storable(part).replaceAll('"', '')}"${part.endsWith('*') ? '*' : ''}`);
}

function matchOf(database: LogDatabase, query: LogQuery): string {
  const terms = termsOf(query.q ?? '');
  const inText = (term: string): string => `{text fields}: ${term}`;
  // A last word that is nowhere whole is taken as half typed. Prefixes are slower, so they are not the rule.
  const last = terms.at(-1);
  if (last?.endsWith('"') && !database.value('SELECT 1 FROM words WHERE words MATCH ? LIMIT 1', [inText(last)])) {
    terms[terms.length - 1] += '*';
  }
  return [...terms.map(inText), ...tagsOf(query).map((tag) => `tags: ${tag}`)].join(' AND ');
}

/** What follows `SELECT …` to give the matches newest first, with `entries` as `e`. */
export function selection(database: LogDatabase, query: LogQuery): [sql: string, parameters: Parameter[]] {
  const match = matchOf(database, query);
  const id = match ? 'words.rowid' : 'e.id';
  const endId = Math.min(
    query.before ?? Number.MAX_SAFE_INTEGER,
    query.toMs === undefined ? Infinity : firstIdAt(query.toMs),
  );
  // Numbers are bound as reals, by which the full-text index cannot seek.
  const conditions = [`${id} >= CAST(? AS INTEGER)`, `${id} < CAST(? AS INTEGER)`];
  const parameters: Parameter[] = [firstIdAt(query.fromMs ?? 0), endId];
  const add = (condition: string, ...values: Parameter[]): void => {
    conditions.push(condition);
    parameters.push(...values);
  };
  let index = 'NOT INDEXED';
  if (match) add('words MATCH ?', match);
  // Signs alone, such as "+++", are not in the index.
  if (query.q?.trim() && termsOf(query.q).length === 0) add('instr(e.text, ?)', storable(query.q.trim()));
  if (query.unread) {
    add('e.read = 0');
    index = 'INDEXED BY unread';
  }
  if (query.minHz !== undefined || query.maxHz !== undefined) {
    const range = [query.minHz ?? -Number.MAX_VALUE, query.maxHz ?? Number.MAX_VALUE];
    add('e.frequency_hz BETWEEN ? AND ?', ...range);
    const probe = `SELECT count(*) FROM (SELECT 1 FROM entries WHERE frequency_hz BETWEEN ? AND ? LIMIT ${FEW})`;
    if (!match && database.value(probe, range) !== FEW) index = 'INDEXED BY by_frequency';
  }
  if (query.starred) {
    add('e.starred = 1');
    index = 'INDEXED BY starred';
  }
  const from = match ? 'words CROSS JOIN entries e ON e.id = words.rowid' : `entries e ${index}`;
  return [`FROM ${from} WHERE ${conditions.join(' AND ')} ORDER BY ${id} DESC`, parameters];
}
