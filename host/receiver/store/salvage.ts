/** Copying what can still be read of a damaged log into a new one. */

import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, Failure } from '../../common/errors.ts';
import { compactUtc } from '../../common/utc.ts';
import type { Entry } from '../../common/view/entry.ts';
import { isDamage, LogDatabase } from './database.ts';
import { COLUMNS, fromRow, Log, type Row } from './log.ts';
import { DATABASE_NAME } from './log-files.ts';
import { IDS_PER_MS } from './search.ts';

/** Each try reaches this much further past a damaged place, so it passes over little that is whole. */
const STEP_GROWTH = 1.05;
const COMMIT_ENTRIES = 2000;

type WholeRow = Row & { loggedMs: number; bytes: number };

/** In no fixed order. Ids are sparse, so the end of a damaged stretch is found by trying, and then read backward. */
function* readableRows(database: LogDatabase): Generator<WholeRow> {
  function nearest(id: number, side: '>' | '<'): WholeRow | undefined | 'damaged' {
    const from = `FROM entries e NOT INDEXED WHERE id ${side} CAST(? AS INTEGER) ORDER BY id ${side === '<' ? 'DESC' : ''}`;
    try {
      const [row] = database.all<WholeRow>(`SELECT ${COLUMNS}, logged_ms AS loggedMs, bytes ${from} LIMIT 1`, [id]);
      return !row || (side === '>' ? row.id > id : row.id < id) ? row : 'damaged';
    } catch (error) {
      if (isDamage(error)) return 'damaged';
      throw error;
    }
  }
  for (let lastId = -1, step = 0; lastId + step < Number.MAX_SAFE_INTEGER; ) {
    const row = nearest(lastId + step, '>');
    if (!row) return;
    if (row === 'damaged') {
      step = Math.ceil(step * STEP_GROWTH) + IDS_PER_MS / 64;
      continue;
    }
    for (let back: ReturnType<typeof nearest> = row; typeof back === 'object' && back.id > lastId; ) {
      yield back;
      back = step > 0 ? nearest(back.id, '<') : undefined;
    }
    [lastId, step] = [row.id, 0];
  }
}

function copyRows(from: LogDatabase, to: Log): number {
  const rows = readableRows(from);
  let copied = 0;
  for (let done = false; !done; ) {
    to.transaction(() => {
      for (let count = 0; count < COMMIT_ENTRIES; count++) {
        const next = rows.next();
        done = !!next.done;
        if (next.done) return;
        const { loggedMs, bytes, ...row } = next.value;
        let entry: Entry;
        try {
          entry = fromRow(row);
          if (![entry.text, entry.plugin, entry.source].every((text) => typeof text === 'string')) continue;
        } catch {
          // The damage is within this row.
          continue;
        }
        to.restore(entry, loggedMs, bytes);
        copied++;
      }
    });
  }
  return copied;
}

/** Gives undefined if the log is whole. The damaged file is kept, under the name that is given back. */
export function salvage(folder: string): { entries: number; damagedPath: string } | undefined {
  const path = join(folder, DATABASE_NAME);
  const fresh = `${DATABASE_NAME}.new`;
  const damaged = LogDatabase.forSalvage(path);
  const attempt = (sql: string): unknown => {
    try {
      return damaged.value(sql);
    } catch (error) {
      if (/locked/.test(causeOf(error))) throw new Failure('another program has it open: stop Skywave first');
      if (!isDamage(error)) throw error;
      return undefined;
    }
  };
  // Reading with an exclusive lock fails while any other program has the file open.
  attempt('PRAGMA locking_mode = EXCLUSIVE');
  if (attempt('PRAGMA integrity_check(1)') === 'ok') return undefined;
  for (const end of ['', '-wal', '-shm']) rmSync(join(folder, fresh + end), { force: true });
  const log = new Log(folder, fresh);
  const entries = attempt('SELECT count(*) FROM sqlite_schema') ? copyRows(damaged, log) : 0;
  log.database.exec('PRAGMA journal_mode = DELETE');
  log.close();
  damaged.close();
  const damagedPath = join(folder, `damaged-${compactUtc(Date.now())}.sqlite`);
  for (const end of ['-wal', '-shm', '']) if (existsSync(path + end)) renameSync(path + end, damagedPath + end);
  renameSync(join(folder, fresh), path);
  return { entries, damagedPath };
}
