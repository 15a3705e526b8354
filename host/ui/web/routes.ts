/** The API's routes for the session. Each is a thin wrapper of one of its commands. */

import { basename, dirname } from 'node:path';
import { type Request, Router } from 'express';
import { z } from 'zod';
import { UsageError } from '../../../sdk/errors.ts';
import { NotFound } from '../../common/errors.ts';
import {
  backSchema,
  frequencySchema,
  gainSchema,
  listeningSchema,
  playerSchema,
  presetSchema,
  recordSpecSchema,
  settingValuesSchema,
  sourceOptionsSchema,
  specSchema,
} from '../../common/view/schemas.ts';
import { keepUserFile, MAX_FILE_BYTES } from '../../files/user-files.ts';
import { toSpec } from '../../receiver/session/active-source.ts';
import { addPreset, deletePreset } from '../../receiver/session/presets.ts';
import type { Session } from '../../receiver/session/session.ts';
import { deleteRecording, filesOf, recordingPath, saveRecording } from '../../receiver/store/recordings.ts';
import { autoRoutes } from './auto-routes.ts';
import { logRoutes } from './log-routes.ts';
import { bytesOf, fileBody, idOf, jsonBody } from './requests.ts';
import { trackRoutes } from './track-routes.ts';

const MAX_UPLOAD_BYTES = 2 ** 32;
const MAX_DECODE_PLUGINS = 32;

function recordingRoutes(session: Session): Router {
  const routes = Router();
  routes.post('/', async (request, response) => {
    const { name, paired } = z
      .object({ name: z.string().max(500), paired: z.stringbool().optional() })
      .parse(request.query);
    const bytes = Number(request.headers['content-length']);
    if (!(bytes <= MAX_UPLOAD_BYTES)) {
      const error = `a recording needs a Content-Length of at most ${MAX_UPLOAD_BYTES / 2 ** 30} GiB`;
      response
        .status(Number.isNaN(bytes) ? 411 : 413)
        .set('Connection', 'close')
        .json({ error });
      return;
    }
    const saved = await saveRecording(name, request, paired);
    session.findSources();
    response.status(201).json({ name: saved });
  });
  routes.get('/:name', (request, response) => {
    const path = recordingPath(request.params.name);
    response.attachment(basename(path)).type('application/octet-stream');
    response.sendFile(basename(path), { root: dirname(path), cacheControl: false });
  });
  routes.delete('/:name', (request, response) => {
    const path = recordingPath(request.params.name);
    const { key, recording } = session.sourceFacts;
    if (filesOf(path).includes(key)) throw new UsageError('this recording is the source: choose another first');
    if (filesOf(request.params.name).includes(recording?.file ?? ''))
      throw new UsageError('it is still being recorded');
    deleteRecording(path);
    session.findSources();
    response.status(204).end();
  });
  return routes;
}

const decodeSchema = z.strictObject({
  recording: z.string(),
  options: sourceOptionsSchema.default({}),
  plugins: z.array(specSchema).min(1).max(MAX_DECODE_PLUGINS).optional(),
});

const sourceChangesSchema = z
  .strictObject({
    gainDb: gainSchema,
    centerHz: frequencySchema,
    settings: settingValuesSchema,
    options: sourceOptionsSchema,
  })
  .partial();

export function apiRoutes(session: Session): Router {
  const api = Router();
  // A recording's bytes are streamed, whatever type they claim to be.
  api.use('/recordings', recordingRoutes(session));
  api.post('/files', fileBody(MAX_FILE_BYTES), (request, response) => {
    const { name } = z.object({ name: z.string().max(500) }).parse(request.query);
    response.status(201).json({ name: keepUserFile(name, bytesOf(request)) });
  });
  api.use(jsonBody());
  api.use('/log', logRoutes(session));
  api.use(autoRoutes(session), trackRoutes(session.map));

  /** A command answers with the state that it leaves. */
  const command = (
    method: 'put' | 'patch' | 'post' | 'delete',
    path: string,
    obey: (request: Request) => unknown,
  ): void => {
    api[method](path, async (request, response) => {
      await obey(request);
      response.json(session.state());
    });
  };
  command('put', '/source', ({ body }) => {
    const { id, options, decode } = z
      .strictObject({ id: z.string(), options: sourceOptionsSchema.optional(), decode: z.int().optional() })
      .parse(body);
    return session.choose(id, options, decode);
  });
  command('patch', '/source', ({ body }) => session.changeSource(sourceChangesSchema.parse(body)));
  command('patch', '/player', ({ body }) => session.setPlayer(playerSchema.partial().parse(body)));
  command('put', '/recorder', ({ body }) => session.record({ spec: recordSpecSchema.parse(body ?? {}) }));
  command('delete', '/recorder', () => session.record(undefined));
  const { catalog, settings } = session;
  command('post', '/plugins/:id/presets', ({ params, body }) => {
    addPreset(catalog.get(`${params.id}`).manifest, settings, presetSchema.parse(body));
    session.presetsChanged();
  });
  command('delete', '/plugins/:id/presets/:name', ({ params }) => {
    deletePreset(catalog.get(`${params.id}`).manifest, settings, `${params.name}`);
    session.presetsChanged();
  });
  command('patch', '/listening', ({ body }) => session.listen(listeningSchema.partial().parse(body)));
  command('patch', '/instances/:id', (request) =>
    session.change(idOf(request), specSchema.omit({ plugin: true }).parse(request.body)),
  );
  command('delete', '/instances/:id', (request) => session.unload(idOf(request)));
  command('post', '/instances/:id/reload', (request) => session.reload(idOf(request)));
  command('post', '/instances/:id/buttons/:key', (request) => session.press(idOf(request), `${request.params.key}`));
  command('delete', '/decodes/:id', (request) => {
    if (!session.decodes.dismiss(idOf(request))) throw new NotFound(`there is no decode ${idOf(request)}`);
  });

  api.post('/instances', async ({ body }, response) => {
    const { backSeconds, ...spec } = specSchema.extend({ backSeconds: backSchema.optional() }).parse(body);
    const [{ id }] = await session.load(toSpec(spec), backSeconds);
    response.status(201).json(session.state().instances.find((instance) => instance.id === id));
  });
  api.post('/decodes', ({ body }, response) => {
    const { recording, options, plugins } = decodeSchema.parse(body);
    response.status(201).json(session.decodes.add(recording, recordingPath(recording), options, plugins?.map(toSpec)));
  });
  api.get('/state', (_, response) => response.json(session.state()));
  api.get('/devices', async (_, response) => response.json(await session.findDevices()));
  api.get('/devices/radios', async (_, response) => response.json(await session.findDevices(true)));
  api.get('/plugins', (_, response) => response.json(session.manifests));
  api.get('/signal', async ({ query }, response) => {
    const number = z.coerce.number();
    const asked = z
      .object({
        nearHz: number.pipe(frequencySchema),
        reachHz: number.min(0).max(1e6),
        backSeconds: number.pipe(backSchema).default(0),
      })
      .parse(query);
    const { nearHz, reachHz, backSeconds } = asked;
    const thenHz = backSeconds > 0 ? await session.signalThen(nearHz, reachHz, backSeconds) : undefined;
    response.json({ frequencyHz: thenHz ?? session.signalNear(nearHz, reachHz) ?? null });
  });
  return api;
}
