/** What waits to be delivered, on disk. */
import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { causeOf } from '../../../../common/errors.ts';
import { LogDatabase } from '../../../../receiver/store/database.ts';

const MIGRATIONS = [
  `CREATE TABLE parcels (
     id INTEGER PRIMARY KEY AUTOINCREMENT, queue TEXT NOT NULL, bytes INTEGER NOT NULL, body TEXT NOT NULL
   );
   CREATE INDEX by_queue ON parcels (queue, id, bytes);`,
];

const MAX_BATCH_BYTES = 1 << 23;
const MAX_UNSAVED_BYTES = 1 << 26;

export interface Delivery {
  /** Undefined while the disk refuses the item. */
  id?: number;
  /** JSON. */
  body: string;
}

interface Queue {
  count: number;
  bytes: number;
  /** All items up to this one have gone, even if the disk could not be told. */
  goneId: number;
  unsaved: Delivery[];
}

/** Queues by name. What the disk does not take waits in memory. */
export class DeliveryQueue {
  problem: string | undefined;
  readonly queues = new Map<string, Queue>();
  private opened: LogDatabase | undefined;

  constructor(private readonly path: string) {
    if (!existsSync(path)) return;
    const totals = 'SELECT queue, count(*) AS count, total(bytes) AS bytes FROM parcels GROUP BY queue';
    const rows = this.attempt((database) => database.all<{ queue: string; count: number; bytes: number }>(totals));
    for (const { queue, count, bytes } of rows ?? []) Object.assign(this.queue(queue), { count, bytes });
  }

  queue(name: string): Queue {
    const queue = this.queues.get(name) ?? { count: 0, bytes: 0, goneId: 0, unsaved: [] };
    this.queues.set(name, queue);
    return queue;
  }

  /** False if there is no room for it anywhere. */
  add(name: string, body: string): boolean {
    const queue = this.queue(name);
    const insert = 'INSERT INTO parcels (queue, bytes, body) VALUES (?, ?, ?)';
    if (this.attempt((database) => database.run(insert, [name, body.length, body]))) this.problem = undefined;
    else if (queue.unsaved.reduce((sum, delivery) => sum + delivery.body.length, 0) > MAX_UNSAVED_BYTES) return false;
    else queue.unsaved.push({ body });
    queue.count++;
    queue.bytes += body.length;
    return true;
  }

  /** The oldest: at least one if there is any, and at most `most`. */
  first(name: string, most: number): Delivery[] {
    const { count, goneId, unsaved } = this.queue(name);
    const read = (database: LogDatabase): Delivery[] => {
      const from = 'FROM parcels WHERE queue = ? AND id > CAST(? AS INTEGER) ORDER BY id LIMIT CAST(? AS INTEGER)';
      let total = 0;
      const fitting = database.all<{ bytes: number }>(`SELECT bytes ${from}`, [name, goneId, most]).filter((row) => {
        total += row.bytes;
        return total <= MAX_BATCH_BYTES;
      });
      return database.all<Delivery>(`SELECT id, body ${from}`, [name, goneId, Math.max(1, fitting.length)]);
    };
    const saved = count > unsaved.length ? this.attempt(read) : undefined;
    return saved?.length ? saved : unsaved.slice(0, most);
  }

  /** Takes away what `first` has given. */
  remove(name: string, deliveries: readonly Delivery[]): void {
    const queue = this.queue(name);
    const held = deliveries.filter((one) =>
      one.id === undefined ? queue.unsaved.includes(one) : one.id > queue.goneId,
    );
    queue.count -= held.length;
    for (const { body } of held) queue.bytes -= body.length;
    queue.unsaved = queue.unsaved.filter((delivery) => !held.includes(delivery));
    const lastId = held.at(-1)?.id;
    if (lastId === undefined) return;
    queue.goneId = lastId;
    this.attempt((database) => {
      database.run('DELETE FROM parcels WHERE queue = ? AND id <= CAST(? AS INTEGER)', [name, lastId]);
      if (queue.count === 0) database.all('PRAGMA incremental_vacuum');
    });
  }

  close(): void {
    this.opened?.close();
  }

  private attempt<Result>(work: (database: LogDatabase) => Result): Result | undefined {
    try {
      if (!this.opened) mkdirSync(dirname(this.path), { recursive: true });
      this.opened ??= new LogDatabase(this.path, MIGRATIONS);
      return work(this.opened);
    } catch (error) {
      this.problem = `cannot use ${this.path}: ${causeOf(error)}; new deliveries wait in memory`;
      return undefined;
    }
  }
}
