/** The gallery's part of the log's routes. */

import type { Request, Router } from 'express';
import { z } from 'zod';
import { PALETTES, type PaletteName } from '../../../sdk/picture/palettes.ts';
import { TaskQueue } from '../../common/task-queue.ts';
import type { Entry } from '../../common/view/entry.ts';
import { specSchema } from '../../common/view/schemas.ts';
import type { Session } from '../../receiver/session/session.ts';
import { addEdited, addRedrawn, openPicture } from '../../services/gallery/copies.ts';
import { NO_EDITS } from '../../services/gallery/edits.ts';

const pixels = z.int().min(0).max(1e6);
const level = z.number().min(0).max(255);

const editsSchema = z
  .strictObject({
    shiftPixels: z.number().min(-1e7).max(1e7),
    slantPixels: z.number().min(-1e4).max(1e4),
    quarterTurns: z.int().min(0).max(3),
    crop: z.strictObject({ left: pixels, top: pixels, width: pixels.min(1), height: pixels.min(1) }).nullable(),
    median: z.boolean(),
    sharpen: z.number().min(0).max(5),
    black: level,
    white: level,
    gamma: z.number().min(0.1).max(10),
    invert: z.boolean(),
    palette: z.enum(Object.keys(PALETTES) as PaletteName[]).nullable(),
  })
  .partial();

export function addPictureRoutes(
  routes: Router,
  session: Session,
  entryOf: (request: Request) => Promise<Entry>,
): void {
  const { logbook, catalog } = session;
  const { log } = logbook;
  /** A redrawing takes a thread and much memory, so they run in turn. */
  const redrawings = new TaskQueue();

  routes.get('/:id/notes', async (request, response) => response.json(openPicture(log, await entryOf(request)).notes));
  routes.post('/:id/edited', async (request, response) => {
    const edits = { ...NO_EDITS, ...editsSchema.parse(request.body ?? {}) };
    const copy = await addEdited(log, await entryOf(request), edits);
    session.logChanged();
    response.status(201).json(copy);
  });
  routes.post('/:id/redrawn', async (request, response) => {
    const { settings = {} } = specSchema.pick({ settings: true }).parse(request.body ?? {});
    const copy = await redrawings.run(async () => addRedrawn(log, catalog, await entryOf(request), settings));
    session.logChanged();
    response.status(201).json(copy);
  });
}
