import { EventEmitter } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, parse } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { causeOf } from '../errors.ts';
import type { Source } from '../sources/source.ts';
import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import type { Expiry } from '../view/entry.ts';
import type { StationEvent } from '../view/event.ts';
import { appendDaily } from './daily.ts';
import { expire } from './expiry.ts';
import { Log, type NewEntry } from './log.ts';
import { mergeReports, putOwnMessage, type Report } from './merge.ts';
import { NewFile } from './new-file.ts';
import { Passage } from './passage.ts';

/** Running text is written this often, and whatever could not be written is tried again. */
const FLUSH_MS = 2000;
const MOST_WAITING = 20_000;

type Logged = Exclude<StationEvent, { type: 'status' }>;
type KeptFile = Pick<NewEntry, 'file' | 'fileBytes'>;

function entryFor(event: Logged, source: Source): NewEntry {
  const { type, plugin, frequencyHz, snrDb = null, at, time } = event;
  const where = { source: basename(source.name), synthetic: source.nature === 'synthetic', at, frequencyHz };
  const entry = {
    type,
    plugin,
    snrDb,
    ...where,
    timeMs: time ? Date.parse(time) : Date.now(),
    station: null,
    file: null,
  };
  switch (event.type) {
    case 'text':
      return { ...entry, text: event.text.replaceAll('\r', ''), fields: {} };
    case 'message': {
      const { station } = event.fields;
      const named = typeof station === 'string' || typeof station === 'number';
      return { ...entry, text: event.text, fields: event.fields, station: named ? `${station}` : null };
    }
    case 'picture':
      return { ...entry, text: event.mode, fields: { mode: event.mode, width: event.width, height: event.height } };
    case 'audio':
      return { ...entry, text: '', fields: { seconds: event.seconds } };
  }
}

/** An entry that is complete. */
export interface Heard {
  entry: NewEntry;
  /** Of its picture or sound. */
  path?: string;
  /** None, if another site has heard it. */
  station?: Station;
}

/** Writes what stations hear into the log. No failure of the disk gets past it: it warns, waits and tries again. */
export class Logbook extends EventEmitter<{ changed: []; notice: [text: string]; heard: [heard: Heard] }> {
  readonly log: Log;
  /** Why entries are not reaching the disk. */
  warning: string | undefined;
  /** Other sites may have been quicker to tell of a message. */
  collecting = false;
  private readonly onDisk: boolean;
  private readonly passages = new Map<Passage, { slot: Slot; station: Station }>();
  private readonly waiting: (() => void)[] = [];
  private readonly timer = setInterval(() => this.flush(), FLUSH_MS).unref();
  private dailyFailed = false;
  private closed = false;

  constructor(folder: string) {
    super();
    try {
      this.log = new Log(folder);
    } catch (error) {
      this.log = new Log(folder, { inMemory: true });
      this.warning = `cannot open the log in ${folder}: ${causeOf(error)}; what is decoded now will not be kept in it`;
    }
    this.onDisk = !this.warning;
  }

  /** 0 while the log cannot be read. */
  get unread(): number {
    try {
      return this.log.unread;
    } catch {
      return 0;
    }
  }

  /** A message is on disk before any other listener hears of it. */
  follow(station: Station): void {
    station.prependListener('event', (event, slot) => {
      if (event.type === 'status' || this.closed) return;
      const entry = entryFor(event, station.source);
      const passage = [...this.passages].find(([open, of]) => of.slot === slot && open.isOn(entry.frequencyHz))?.[0];
      if (event.type === 'text') {
        this.gather(entry, passage, { slot, station });
        return;
      }
      let file: KeptFile | undefined;
      let signal: KeptFile | undefined;
      this.write(() => {
        if (event.type === 'message' && this.collecting) return putOwnMessage(this.log, entry);
        if ('path' in event) file ??= this.keepFile(event.path);
        if (event.type === 'picture' && event.signalPath) signal ??= this.keepFile(event.signalPath);
        const fields = signal?.file ? { ...entry.fields, signal: signal.file } : entry.fields;
        this.log.put({ ...entry, ...file, fields, fileBytes: (file?.fileBytes ?? 0) + (signal?.fileBytes ?? 0) });
      });
      if (event.type === 'message' && passage?.cut(event.text)) this.end(passage);
      this.writeDaily({ ...entry, ...file });
      this.emit('heard', { entry, path: 'path' in event ? event.path : undefined, station });
    });
  }

  /** Takes those of other sites' entries that the log lacks, and gives their number. It throws if it cannot. */
  merge(reports: readonly Report[]): number {
    if (!this.onDisk) throw new Error('the log could not be opened');
    const added = mergeReports(this.log, reports);
    this.emit('changed');
    if (added.length > 0) this.writeDaily(...added);
    for (const entry of added) this.emit('heard', { entry, path: this.log.pathOf(entry) });
    return added.length;
  }

  /** Ends the passages of a station that has stopped. */
  finish(station: Station): void {
    for (const [passage, of] of this.passages) if (of.station === station) this.end(passage);
  }

  async expire(expiry: Expiry): Promise<void> {
    try {
      for (const _ of expire(this.log, expiry)) {
        await setImmediate();
        if (this.closed) return;
      }
      this.emit('changed');
    } catch (error) {
      this.emit('notice', `cannot expire old entries: ${causeOf(error)}`);
    }
  }

  close(): void {
    clearInterval(this.timer);
    for (const passage of this.passages.keys()) this.end(passage);
    this.drain();
    if (this.waiting.length > 0) this.emit('notice', `${this.waiting.length} entries could not be written to the log`);
    this.closed = true;
    this.log.close();
  }

  private gather(piece: NewEntry, open: Passage | undefined, of: { slot: Slot; station: Station }): void {
    if (open && !open.full && !open.isOverAt(piece.at)) {
      open.append(piece);
      return;
    }
    if (open) this.end(open);
    this.passages.set(new Passage(piece), of);
  }

  private end(passage: Passage): void {
    const station = this.passages.get(passage)?.station;
    const text = passage.entry.text.trim();
    this.passages.delete(passage);
    this.save(passage);
    if (!text) return;
    this.writeDaily(passage.entry);
    this.emit('heard', { entry: { ...passage.entry, text }, station });
  }

  private save(passage: Passage): void {
    const text = passage.entry.text.trim();
    if (text === passage.writtenText) return;
    passage.writtenText = text;
    this.write(() => {
      if (text) passage.id = this.log.put({ ...passage.entry, text }, passage.id);
      else if (passage.id !== undefined) this.log.remove([passage.id]);
    });
  }

  private flush(): void {
    this.drain();
    for (const [passage, { slot, station }] of this.passages) {
      if (passage.isOverAt(station.seconds) || !station.slots.has(slot)) this.end(passage);
      else if (this.waiting.length === 0) this.save(passage);
    }
  }

  private write(step: () => void): void {
    if (this.waiting.length < MOST_WAITING && this.waiting.push(step) === 1) this.drain();
  }

  private drain(): void {
    if (this.waiting.length === 0) return;
    const failing = this.onDisk && this.warning !== undefined;
    try {
      for (; this.waiting.length > 0; this.waiting.shift()) this.waiting[0]();
      if (failing) {
        this.warning = undefined;
        this.emit('notice', 'the log is being written again');
      }
    } catch (error) {
      this.warning = `cannot write the log: ${causeOf(error)}; decoding goes on, and new entries wait in memory`;
      if (!failing) this.emit('notice', this.warning);
    }
    this.emit('changed');
  }

  private writeDaily(...entries: NewEntry[]): void {
    try {
      appendDaily(this.log.folder, ...entries);
      this.dailyFailed = false;
    } catch (error) {
      if (!this.dailyFailed && !this.warning) this.emit('notice', `cannot write the daily text log: ${causeOf(error)}`);
      this.dailyFailed = true;
    }
  }

  /** A file that was saved elsewhere is copied, since the log serves and expires only what is in its own folder. */
  private keepFile(path: string): KeptFile {
    const { filesFolder } = this.log;
    const fileBytes = statSync(path, { throwIfNoEntry: false })?.size;
    if (fileBytes === undefined) return { file: null };
    const { name, ext } = parse(path);
    const kept = dirname(path) === filesFolder ? path : NewFile.write(filesFolder, name, ext, readFileSync(path));
    return { file: basename(kept), fileBytes };
  }
}
