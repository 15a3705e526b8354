import { createHash, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { ExpiringTable } from '../../../sdk/expiring-table.ts';
import type { Alarm, RaisedAlert } from '../../common/view/unattended.ts';
import { readNotes, writeNotes } from './common/files.ts';

const MAX_SHOWN = 20;
const MAX_REMEMBERED = 5000;

const told = { time: z.string(), text: z.string() };
const notesSchema = z.object({
  recent: z.array(z.object({ ...told, rule: z.string() })),
  alarms: z.array(z.object({ ...told, id: z.string(), rule: z.string().nullable(), dismissed: z.boolean() })),
  raisedMs: z.array(z.tuple([z.string(), z.number()])),
});

const digestOf = (text: string): string => createHash('sha256').update(text).digest('base64').slice(0, 16);

/** What has been raised. It outlasts a restart, except for what the demo band has given. */
export class AlertHistory {
  /** The latest first, in both. */
  recent: RaisedAlert[];
  alarms: Alarm[];
  private readonly raised = new ExpiringTable<string, [digest: string, timeMs: number]>({ maxSize: MAX_REMEMBERED });
  private readonly synthetic = new WeakSet<object>();
  private changed = false;

  constructor(private readonly path: string) {
    const notes = notesSchema.safeParse(readNotes(path)).data;
    [this.recent, this.alarms] = [notes?.recent ?? [], notes?.alarms ?? []];
    for (const pair of notes?.raisedMs ?? []) this.raised.set(pair[0], pair);
  }

  /** True if this was raised within that time. If not, it counts as raised now. */
  isRepeat(what: string, nowMs: number, withinMs: number): boolean {
    const key = digestOf(what);
    if (Math.abs(nowMs - (this.raised.get(key)?.[1] ?? Infinity)) < withinMs) return true;
    this.raised.set(key, [key, nowMs]);
    this.changed = true;
    return false;
  }

  add(alert: RaisedAlert, isSynthetic: boolean): void {
    this.recent = this.withLatest(alert, this.recent, isSynthetic);
  }

  /** One that is still waiting to be dismissed is not raised twice. */
  sound(alert: Pick<Alarm, 'rule' | 'time' | 'text'>, isSynthetic: boolean): void {
    if (this.alarms.some(({ rule, text, dismissed }) => !dismissed && rule === alert.rule && text === alert.text))
      return;
    this.alarms = this.withLatest({ ...alert, id: randomUUID(), dismissed: false }, this.alarms, isSynthetic);
  }

  dismiss(id: string): void {
    for (const alarm of this.alarms) alarm.dismissed ||= alarm.id === id;
    this.changed = true;
  }

  save(): void {
    if (!this.changed) return;
    this.changed = false;
    const [recent, alarms] = [this.recent, this.alarms].map((all) => all.filter((one) => !this.synthetic.has(one)));
    try {
      writeNotes(this.path, { recent, alarms, raisedMs: this.raised.latestFirst.reverse() });
    } catch {
      // Only after a restart would it be missed.
    }
  }

  private withLatest<Item extends object>(latest: Item, before: Item[], isSynthetic: boolean): Item[] {
    if (isSynthetic) this.synthetic.add(latest);
    this.changed = true;
    return [latest, ...before].slice(0, MAX_SHOWN);
  }
}
