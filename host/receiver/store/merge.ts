/**
 * Other sites' entries in this log. Each has its site in `fields.site`. One that comes twice is kept once, and so is a
 * message that several sites have heard: the others are in its `fields.alsoHeard`.
 */

import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import { compactUtc } from '../../common/utc.ts';
import type { Entry } from '../../common/view/entry.ts';
import { NewFile } from '../../files/new-file.ts';
import { storable } from './database.ts';
import type { Log, NewEntry } from './log.ts';

/** How far two sites' clocks and tuning may differ. */
const SAME_MS = 3000;
const SAME_HZ = 200;
/** Enough to leave few entries to compare. */
const WORDS_SOUGHT = 6;

export interface Report {
  entry: NewEntry;
  png?: Uint8Array;
}

type Hearing = { site: string; time: string; snrDb: number | null };

const othersOf = ({ fields: { alsoHeard } }: Entry): Hearing[] => (Array.isArray(alsoHeard) ? alsoHeard : []);

/** The same transmission from other sources, the nearest in time first. */
function twinsOf(log: Log, { type, text, plugin, timeMs, frequencyHz, source }: NewEntry): Entry[] {
  const words = text.match(/[\p{L}\p{N}]+/gu)?.slice(0, WORDS_SOUGHT);
  if (type !== 'message' || !words) return [];
  const distanceMs = ({ time }: Entry): number => Math.abs(Date.parse(time) - timeMs);
  return log
    .withPhrase(words, timeMs - SAME_MS, timeMs + SAME_MS)
    .filter((other) => other.type === type && other.plugin === plugin && other.text === storable(text))
    .filter((other) => other.source !== source && Math.abs(other.frequencyHz - frequencyHz) <= SAME_HZ)
    .sort((a, b) => distanceMs(a) - distanceMs(b));
}

/** Gives the entry as it was added, or undefined if the log had it. */
function mergeReport(log: Log, { entry, png }: Report, written: string[]): NewEntry | undefined {
  if (log.has(entry)) return undefined;
  const hearing = { site: entry.source, time: new Date(entry.timeMs).toISOString(), snrDb: entry.snrDb };
  const twins = twinsOf(log, entry);
  if (twins.flatMap(othersOf).some(({ site, time }) => site === hearing.site && time === hearing.time))
    return undefined;
  const twin = twins.find((other) => othersOf(other).every(({ site }) => site !== hearing.site));
  if (twin) {
    const fields = { ...twin.fields, alsoHeard: [...othersOf(twin), hearing] };
    log.put({ ...twin, timeMs: Date.parse(twin.time), fields }, twin.id);
    return undefined;
  }
  const stem = `${entry.source}-${entry.plugin}-${compactUtc(entry.timeMs)}`;
  const path = png && NewFile.write(log.filesFolder, stem, '.png', png);
  if (path) written.push(path);
  const added = path ? { ...entry, file: basename(path), fileBytes: png.length } : entry;
  log.put(added);
  return added;
}

/** Logs all reports or none, in one commit. Gives the entries that were new. */
export function mergeReports(log: Log, reports: readonly Report[]): NewEntry[] {
  const written: string[] = [];
  // The full-text index writes out what it holds whenever an id is lower than the last.
  const inOrder = reports.toSorted((a, b) => a.entry.timeMs - b.entry.timeMs);
  try {
    return log.database.transaction(() => inOrder.flatMap((report) => mergeReport(log, report, written) ?? []));
  } catch (error) {
    for (const path of written) rmSync(path, { force: true });
    throw error;
  }
}

/** What was heard here takes the place of another site's report of it. */
export function putOwnMessage(log: Log, entry: NewEntry): void {
  log.database.transaction(() => {
    const twin = twinsOf(log, entry).find(({ fields, source }) => fields.site === source);
    const alsoHeard = twin && [{ site: twin.source, time: twin.time, snrDb: twin.snrDb }, ...othersOf(twin)];
    log.put(alsoHeard ? { ...entry, fields: { ...entry.fields, alsoHeard } } : entry);
    if (twin) log.remove([twin.id]);
  });
}
