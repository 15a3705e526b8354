import { mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Json } from '../../sdk/events.ts';
import { inDataFolder } from '../paths.ts';
import { type Entry, type LogQuery, MOST_UNREAD } from '../view/entry.ts';
import { IN_MEMORY, LogDatabase, storable } from './database.ts';
import { firstIdAt, IDS_PER_MS, selection, tagsOf } from './search.ts';

export type NewEntry = Omit<Entry, 'id' | 'time' | 'read' | 'starred'> & { timeMs: number; fileBytes?: number };

type Row = Omit<Entry, 'time' | 'fields' | 'synthetic' | 'read' | 'starred'> &
  Record<'timeMs' | 'synthetic' | 'read' | 'starred', number> & { fields: string };

const COLUMNS = `e.id, e.type, e.time_ms AS timeMs, e.plugin, e.frequency_hz AS frequencyHz, e.snr_db AS snrDb, e.station,
  e.text, e.fields, e.source, e.synthetic, e.at_seconds AS at, e.file, e.read, e.starred`;

export const PAGE_ENTRIES = 50;
/** What an entry takes on disk, indexes included: about this much, and this many times its text. */
const ENTRY_BYTES = 200;
const BYTES_PER_CHARACTER = 1.5;

export const logFolder = (): string => inDataFolder('log');
export const DATABASE_NAME = 'log.sqlite';

function fromRow({ id, type, timeMs, fields, synthetic, read, starred, ...rest }: Row): Entry {
  const flags = { synthetic: !!synthetic, read: !!read, starred: !!starred };
  return { id, type, time: new Date(timeMs).toISOString(), ...rest, fields: JSON.parse(fields), ...flags };
}

const leaves = (value: Json | undefined): string[] =>
  typeof value === 'object' && value !== null
    ? Object.values(value).flatMap(leaves)
    : typeof value === 'boolean'
      ? []
      : [`${value ?? ''}`];

/** Everything that was decoded: a database, and a folder of the pictures and sound that it names. */
export class Log {
  readonly database: LogDatabase;
  readonly filesFolder: string;

  constructor(
    readonly folder: string,
    { inMemory = false } = {},
  ) {
    if (!inMemory) mkdirSync(folder, { recursive: true });
    this.database = new LogDatabase(inMemory ? IN_MEMORY : join(folder, DATABASE_NAME));
    this.filesFolder = join(folder, 'files');
  }

  /** Adds an entry, or gives the one with this `id` new text and fields. It is on disk when this returns, with the id. */
  put(entry: NewEntry, id?: number, loggedMs = Date.now()): number {
    const { database } = this;
    const { type, plugin, source, station } = entry;
    const text = storable(entry.text);
    const fields = JSON.stringify(entry.fields);
    const bytes = ENTRY_BYTES + Math.ceil(BYTES_PER_CHARACTER * (text.length + fields.length)) + (entry.fileBytes ?? 0);
    return database.transaction(() => {
      const update = 'UPDATE entries SET text = ?, fields = ?, bytes = ?, read = 0 WHERE id = ?';
      const known = id !== undefined && database.run(update, [text, fields, bytes, id]) > 0;
      const rowId = known ? id : this.freeId(entry.timeMs);
      if (!known) {
        const row = {
          id: rowId,
          type,
          time_ms: Math.round(entry.timeMs),
          logged_ms: loggedMs,
          plugin,
          frequency_hz: entry.frequencyHz,
          snr_db: entry.snrDb,
          station: station && storable(station),
          text,
          fields,
          source,
          synthetic: Number(entry.synthetic),
          at_seconds: entry.at,
          file: entry.file,
          bytes,
        };
        const names = Object.keys(row);
        database.run(`INSERT INTO entries (${names}) VALUES (${names.map(() => '?')})`, Object.values(row));
      } else this.unindex(rowId);
      const words = [
        text,
        storable(leaves(entry.fields).join(' ')),
        tagsOf({ mode: plugin, station, source, type }).join(' '),
      ];
      database.run('INSERT INTO words (rowid, text, fields, tags) VALUES (CAST(? AS INTEGER), ?, ?, ?)', [
        rowId,
        ...words,
      ]);
      return rowId;
    });
  }

  get(id: number): Entry | undefined {
    return this.database.all<Row>(`SELECT ${COLUMNS} FROM entries e WHERE id = ?`, [id]).map(fromRow)[0];
  }

  /** Whether the same thing was logged from the same source, for the same moment and frequency. */
  has({ timeMs, source, type, plugin, frequencyHz, text }: NewEntry): boolean {
    const first = firstIdAt(timeMs);
    const same = `SELECT 1 FROM entries NOT INDEXED WHERE id >= CAST(? AS INTEGER) AND id < CAST(? AS INTEGER)
      AND source = ? AND type = ? AND plugin = ? AND frequency_hz = ? AND text = ? LIMIT 1`;
    return !!this.database.value(same, [first, first + IDS_PER_MS, source, type, plugin, frequencyHz, storable(text)]);
  }

  /** A page of the entries between two times whose text has these words in a row. They hold only letters and digits. */
  withPhrase(words: readonly string[], fromMs: number, toMs: number): Entry[] {
    const found = `SELECT ${COLUMNS} FROM words CROSS JOIN entries e ON e.id = words.rowid WHERE words MATCH ?
      AND words.rowid >= CAST(? AS INTEGER) AND words.rowid < CAST(? AS INTEGER) LIMIT ${PAGE_ENTRIES}`;
    return this.database
      .all<Row>(found, [`text: "${words.join(' ')}"`, firstIdAt(fromMs), firstIdAt(toMs)])
      .map(fromRow);
  }

  /** One page, newest first. */
  search(query: LogQuery): Entry[] {
    const [sql, parameters] = selection(this.database, query);
    const page = `SELECT ${COLUMNS} ${sql} LIMIT CAST(? AS INTEGER)`;
    return this.database.all<Row>(page, [...parameters, query.limit ?? PAGE_ENTRIES]).map(fromRow);
  }

  /** All matches up to `limit`, newest first, read a page at a time. */
  *pages({ limit = Infinity, ...query }: LogQuery): Generator<Entry[]> {
    for (let left = limit, { before } = query; left > 0; ) {
      const page = this.search({ ...query, before, limit: Math.min(left, 10 * PAGE_ENTRIES) });
      if (page.length === 0) return;
      yield page;
      left -= page.length;
      before = page[page.length - 1].id;
    }
  }

  get unread(): number {
    return this.database.value(`SELECT count(*) FROM (SELECT 1 FROM entries WHERE read = 0 LIMIT ${MOST_UNREAD})`) ?? 0;
  }

  mark(ids: readonly number[], { read, starred }: { read?: boolean; starred?: boolean }): void {
    const flags = [read, starred].map((flag) => (flag === undefined ? null : Number(flag)));
    const update = 'UPDATE entries SET read = coalesce(?, read), starred = coalesce(?, starred) WHERE id = ?';
    this.database.transaction(() => {
      for (const id of ids) this.database.run(update, [...flags, id]);
    });
  }

  /** Removes entries, and then their files. */
  remove(ids: readonly number[]): void {
    const files = this.database.transaction(() =>
      ids.flatMap((id) => {
        const entry = this.get(id);
        if (!entry) return [];
        this.database.run('DELETE FROM entries WHERE id = ?', [id]);
        this.unindex(id);
        return [this.pathOf(entry) ?? [], this.signalPathOf(entry) ?? []].flat();
      }),
    );
    for (const path of files) rmSync(path, { force: true });
  }

  /** Whatever the database says, it is a file in the log's own folder. */
  pathOf({ file }: Pick<Entry, 'file'>): string | undefined {
    return file ? join(this.filesFolder, basename(file)) : undefined;
  }

  /** The WAV that a picture was drawn from. */
  signalPathOf({ type, fields: { signal } }: Entry): string | undefined {
    return type === 'picture' && typeof signal === 'string' ? join(this.filesFolder, basename(signal)) : undefined;
  }

  close(): void {
    this.database.close();
  }

  private unindex(id: number): void {
    this.database.run('DELETE FROM words WHERE rowid = CAST(? AS INTEGER)', [id]);
  }

  /** More entries in one millisecond than it has ids spill into the next. */
  private freeId(timeMs: number): number {
    for (let first = firstIdAt(timeMs); ; first += IDS_PER_MS) {
      const last = this.database.value('SELECT max(id) FROM entries WHERE id >= ? AND id < ?', [
        first,
        first + IDS_PER_MS,
      ]);
      if (last !== first + IDS_PER_MS - 1) return last === null ? first : last + 1;
    }
  }
}
