import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../receiver/store/database.ts';

/**
 * Two processes with one settings file would deliver everything twice, and throw each other off the broker. The lock
 * is SQLite's, which the system gives up however the process ends. Gives what unlocks it, or nothing if another has it.
 */
export function lockStation(folder: string): (() => void) | undefined {
  let database: ReturnType<typeof connect> | undefined;
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    database = connect(join(folder, 'lock'));
    database.exec('PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE');
    return () => {
      database?.exec('COMMIT');
      database?.close();
    };
  } catch (error) {
    database?.close();
    // A disk that is full or read-only is no reason to leave the schedule undone.
    return (error as { code?: string }).code === 'SQLITE_BUSY' ? undefined : () => {};
  }
}
