/** An SQLite file that is kept up to date with its schema, and the log's schema. */
import { createRequire } from 'node:module';
import type Database from 'libsql';
import { causeOf, Failure } from '../../common/errors.ts';

/** Step n takes a file from version n to n + 1. A released step never changes: add another. */
const MIGRATIONS = [
  `CREATE TABLE entries (
     id INTEGER PRIMARY KEY,
     type TEXT NOT NULL,
     time_ms INTEGER NOT NULL,
     logged_ms INTEGER NOT NULL,
     plugin TEXT NOT NULL,
     frequency_hz REAL NOT NULL,
     snr_db REAL,
     station TEXT,
     text TEXT NOT NULL,
     fields TEXT NOT NULL,
     source TEXT NOT NULL,
     synthetic INTEGER NOT NULL,
     at_seconds REAL NOT NULL,
     file TEXT,
     bytes INTEGER NOT NULL,
     read INTEGER NOT NULL DEFAULT 0,
     starred INTEGER NOT NULL DEFAULT 0
   );
   CREATE INDEX by_frequency ON entries (frequency_hz);
   CREATE INDEX by_age ON entries (logged_ms);
   CREATE INDEX unread ON entries (id) WHERE read = 0;
   CREATE INDEX starred ON entries (id) WHERE starred = 1;
   CREATE VIRTUAL TABLE words USING fts5 (text, fields, tags, content = '', contentless_delete = 1);
   INSERT INTO words (words, rank) VALUES ('pgsz', 16000);
   CREATE VIRTUAL TABLE spellings USING fts5vocab (words, instance);`,
];

/** Another Skywave may be writing. Views wait this long for a message's commit. */
const BUSY_MS = 2000;

export type Parameter = string | number | null;

/** SQLite's readers end a string at its first NUL. */
export const storable = (text: string): string => text.replaceAll('\0', '␀');

export const isDamage = (error: unknown): boolean =>
  /^SQLITE_(CORRUPT|NOTADB)/.test(Object(error).code) || /malformed|not a database/.test(causeOf(error));

/** libsql's binary is not built for every system, so it is loaded only here, where that can be told. */
export function connect(path: string): Database.Database {
  let Driver: typeof Database;
  try {
    Driver = createRequire(import.meta.url)('libsql');
  } catch (error) {
    throw new Failure(`its SQLite library does not load on this system (${causeOf(error).split('\n')[0]})`);
  }
  return new Driver(path);
}

/** A connection that prepares each statement once. */
export class LogDatabase {
  private readonly connection: Database.Database;
  private readonly statements = new Map<string, Database.Statement<[Parameter[]]>>();

  /** Without `migrations` the file is taken as it is. */
  constructor(
    path: string,
    private readonly migrations = MIGRATIONS,
  ) {
    this.connection = connect(path);
    try {
      this.waitForLocks(true);
      if (migrations.length > 0) this.migrate();
    } catch (error) {
      this.connection.close();
      throw error;
    }
  }

  static forSalvage(path: string): LogDatabase {
    const database = new LogDatabase(path, []);
    // SQLite then also reads a file that is shorter than its header says.
    database.exec('PRAGMA writable_schema = ON');
    return database;
  }

  waitForLocks(waits: boolean): void {
    this.exec(`PRAGMA busy_timeout = ${waits ? BUSY_MS : 0}`);
  }

  all<Row>(sql: string, parameters: Parameter[] = []): Row[] {
    return this.using(sql, (statement) => statement.all(parameters) as Row[]);
  }

  /** The first column of the first row. */
  value(sql: string, parameters: Parameter[] = []): number | null {
    return Object.values(this.all<Record<string, number | null>>(sql, parameters)[0] ?? {})[0] ?? null;
  }

  /** Gives the number of rows changed. */
  run(sql: string, parameters: Parameter[] = []): number {
    return this.using(sql, (statement) => statement.run(parameters).changes);
  }

  exec(sql: string): void {
    this.connection.exec(sql);
  }

  /** All of `work` is written or none of it. Within another transaction it is part of that one. */
  transaction<Result>(work: () => Result): Result {
    if (this.connection.inTransaction) return work();
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } finally {
      if (this.connection.inTransaction) this.exec('ROLLBACK');
    }
  }

  close(): void {
    try {
      // The driver closes only once its statements are collected; until then the file alone would not be the whole log.
      this.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // With no room or no right to write, the entries stay safe in the WAL.
    }
    this.statements.clear();
    this.connection.close();
  }

  private using<Result>(sql: string, use: (statement: Database.Statement<[Parameter[]]>) => Result): Result {
    const statement = this.statements.get(sql) ?? this.connection.prepare<[Parameter[]]>(sql);
    // One that has failed is not kept: it would repeat its error after the cause has gone.
    this.statements.delete(sql);
    const result = use(statement);
    this.statements.set(sql, statement);
    return result;
  }

  private migrate(): void {
    const version = (): number => this.value('PRAGMA user_version') ?? 0;
    const latest = this.migrations.length;
    if (version() > latest) throw new Failure(`a later Skywave wrote it (schema ${version()}): update Skywave`);
    if (version() === 0) this.exec('PRAGMA auto_vacuum = INCREMENTAL');
    // A commit then survives the death of the process; a power cut may take the last few, but never the file.
    this.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL');
    if (version() === latest) return;
    this.transaction(() => {
      for (const step of this.migrations.slice(version())) this.exec(step);
      this.exec(`PRAGMA user_version = ${latest}`);
    });
  }
}
