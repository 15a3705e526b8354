/** New entries made from a picture in the log. The original and its files are only ever read. */
import { closeSync, copyFileSync, linkSync, rmSync, statSync } from 'node:fs';
import { basename, parse } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import type { Picture } from '../../../sdk/events.ts';
import { findKey, type GivenSettings, resolveSettings } from '../../../sdk/harness/setting-values.ts';
import { causeOf, Failure, NotFound } from '../../common/errors.ts';
import type { Entry } from '../../common/view/entry.ts';
import type { Catalog } from '../../engine/plugins/catalog.ts';
import { PARTIAL } from '../../files/new-file.ts';
import { readPicture, signalFileFor, writePicture } from '../../files/pictures/files.ts';
import { NOTES_VERSION, type PictureNotes } from '../../files/pictures/notes.ts';
import type { LogThread } from '../../receiver/store/log-thread.ts';
import { applyEdits, type Edits } from './edits.ts';
import { redraw } from './redraw.ts';

/** A picture with no notes of its own gets them from its entry. */
export function openPicture(log: LogThread, entry: Entry): { picture: Picture; notes: PictureNotes } {
  const path = entry.type === 'picture' && log.pathOf(entry);
  if (!path) throw new NotFound('this entry has no picture');
  const { plugin, at, frequencyHz, time, text: mode } = entry;
  const { picture, notes } = readPicture(path);
  const signal = log.signalPathOf(entry) ? notes?.signal : undefined;
  return { picture, notes: { version: NOTES_VERSION, plugin, at, frequencyHz, time, mode, ...notes, signal } };
}

/** Each entry has a name of its own for the signal, so that either can be deleted. They share its bytes if they can. */
function shareSignal(from: string, picturePath: string): string {
  const file = signalFileFor(picturePath);
  closeSync(file.fd);
  try {
    try {
      linkSync(from, file.path);
    } catch {
      copyFileSync(from, file.path + PARTIAL);
      file.publish();
    }
  } finally {
    file.discard();
  }
  return file.path;
}

async function addCopy(
  log: LogThread,
  original: Entry,
  picture: Picture,
  notes: PictureNotes,
  made: 'edited' | 'redrawn',
): Promise<Entry> {
  const stem = parse(original.file ?? '').name.replace(/-(edited|redrawn)(_\d+)?$/, '');
  const signalPath = notes.signal && log.signalPathOf(original);
  const paths: string[] = [];
  try {
    paths.push(writePicture(log.filesFolder, `${stem}-${made}`, picture, notes));
    if (signalPath) paths.push(shareSignal(signalPath, paths[0]));
    const [file, signal] = paths.map((path) => basename(path));
    const fields = { mode: notes.mode, width: picture.width, height: picture.height, copy: made, signal };
    const fileBytes = paths.reduce((sum, path) => sum + statSync(path).size, 0);
    return await log.call('add', {
      ...original,
      timeMs: Date.parse(original.time),
      text: notes.mode,
      fields,
      file,
      fileBytes,
    });
  } catch (error) {
    for (const path of paths) rmSync(path, { force: true });
    throw new Failure(`cannot save the copy: ${causeOf(error)}`);
  }
}

export function addEdited(log: LogThread, original: Entry, edits: Edits): Promise<Entry> {
  const { picture, notes } = openPicture(log, original);
  return addCopy(log, original, applyEdits(picture, edits), { ...notes, signal: undefined }, 'edited');
}

export async function addRedrawn(
  log: LogThread,
  catalog: Catalog,
  original: Entry,
  changes: GivenSettings,
): Promise<Entry> {
  const { notes } = openPicture(log, original);
  const signalPath = log.signalPathOf(original);
  if (!notes.signal || !signalPath) throw new UsageError('the signal of this picture was not kept');
  const { id, settings: declared } = catalog.get(original.plugin).manifest;
  // A later version of the plugin may have dropped a setting.
  const kept = Object.entries(notes.signal.settings).filter(([key]) => findKey(declared, key));
  const settings = resolveSettings(id, declared, { ...Object.fromEntries(kept), ...changes });
  const { picture, mode } = await redraw(catalog, {
    signalPath,
    iq: notes.signal.kind === 'iq',
    pluginId: id,
    settings,
  });
  return addCopy(log, original, picture, { ...notes, mode, signal: { ...notes.signal, settings } }, 'redrawn');
}
