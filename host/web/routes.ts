/** The API's routes for the receiver. Each is a thin wrapper of one of its commands. */
import { basename, dirname } from 'node:path';
import { json, type Request, Router, raw } from 'express';
import { z } from 'zod';
import { UsageError } from '../../sdk/errors.ts';
import { signalThen } from '../auto/identify.ts';
import { NotFound } from '../errors.ts';
import { toOrder } from '../receiver/play.ts';
import { addPreset, deletePreset } from '../receiver/presets.ts';
import type { Receiver } from '../receiver/receiver.ts';
import {
  backSchema,
  frequencySchema,
  gainSchema,
  listeningSchema,
  orderSchema,
  playerSchema,
  presetSchema,
  recordOrderSchema,
  settingValuesSchema,
  sourceOptionsSchema,
} from '../receiver/schemas.ts';
import { deleteRecording, filesOf, recordingPath, saveRecording } from '../store/recordings.ts';
import { keepUserFile, MOST_FILE_BYTES } from '../store/user-files.ts';
import { autoRoutes } from './auto-routes.ts';
import { logRoutes } from './log-routes.ts';

const MOST_JSON_BYTES = 64 * 1024;
const MOST_UPLOAD_BYTES = 2 ** 32;
const MOST_DECODE_PLUGINS = 32;

const idOf = (request: Request): number => Number(request.params.id);

function recordingRoutes(receiver: Receiver): Router {
  const routes = Router();
  routes.post('/', async (request, response) => {
    const { name } = z.object({ name: z.string().max(500) }).parse(request.query);
    const bytes = Number(request.headers['content-length']);
    if (!(bytes <= MOST_UPLOAD_BYTES)) {
      const error = `a recording needs a Content-Length of at most ${MOST_UPLOAD_BYTES / 2 ** 30} GiB`;
      response
        .status(Number.isNaN(bytes) ? 411 : 413)
        .set('Connection', 'close')
        .json({ error });
      return;
    }
    const saved = await saveRecording(name, request);
    receiver.findSources();
    response.status(201).json({ name: saved });
  });
  routes.get('/:name', (request, response) => {
    const path = recordingPath(request.params.name);
    response.attachment(basename(path)).type('application/octet-stream');
    response.sendFile(basename(path), { root: dirname(path), cacheControl: false });
  });
  routes.delete('/:name', (request, response) => {
    const path = recordingPath(request.params.name);
    const { key, recorder } = receiver.play;
    if (filesOf(path).includes(key)) throw new UsageError('this recording is the source: choose another first');
    if (filesOf(request.params.name).includes(recorder?.state.file ?? ''))
      throw new UsageError('it is still being recorded');
    deleteRecording(path);
    receiver.findSources();
    response.status(204).end();
  });
  return routes;
}

const decodeSchema = z.strictObject({
  recording: z.string(),
  options: sourceOptionsSchema.default({}),
  plugins: z.array(orderSchema).min(1).max(MOST_DECODE_PLUGINS).optional(),
});

const sourceChangesSchema = z
  .strictObject({
    gainDb: gainSchema,
    centerHz: frequencySchema,
    settings: settingValuesSchema,
    options: sourceOptionsSchema,
  })
  .partial();

export function apiRoutes(receiver: Receiver): Router {
  const api = Router();
  // A recording's bytes are streamed, whatever type they claim to be.
  api.use('/recordings', recordingRoutes(receiver));
  api.post('/files', raw({ limit: MOST_FILE_BYTES, type: () => true }), ({ query, body }, response) => {
    const { name } = z.object({ name: z.string().max(500) }).parse(query);
    response.status(201).json({ name: keepUserFile(name, body ?? Buffer.alloc(0)) });
  });
  api.use(json({ limit: MOST_JSON_BYTES, type: () => true }));
  api.use('/log', logRoutes(receiver));
  api.use(autoRoutes(receiver));

  /** A command answers with the state that it leaves. */
  const command = (
    method: 'put' | 'patch' | 'post' | 'delete',
    path: string,
    obey: (request: Request) => unknown,
  ): void => {
    api[method](path, async (request, response) => {
      await obey(request);
      response.json(receiver.state());
    });
  };
  command('put', '/source', ({ body }) => {
    const { id, options } = z.strictObject({ id: z.string(), options: sourceOptionsSchema.optional() }).parse(body);
    return receiver.choose(id, options);
  });
  command('patch', '/source', ({ body }) => receiver.changeSource(sourceChangesSchema.parse(body)));
  command('patch', '/player', ({ body }) => receiver.setPlayer(playerSchema.partial().parse(body)));
  command('put', '/recorder', ({ body }) => receiver.record({ order: recordOrderSchema.parse(body ?? {}) }));
  command('delete', '/recorder', () => receiver.record(undefined));
  const { catalog, settings } = receiver.options;
  command('post', '/plugins/:id/presets', ({ params, body }) => {
    addPreset(catalog.get(`${params.id}`).manifest, settings, presetSchema.parse(body));
    receiver.presetsChanged();
  });
  command('delete', '/plugins/:id/presets/:name', ({ params }) => {
    deletePreset(catalog.get(`${params.id}`).manifest, settings, `${params.name}`);
    receiver.presetsChanged();
  });
  command('patch', '/listening', ({ body }) => receiver.listen(listeningSchema.partial().parse(body)));
  command('patch', '/instances/:id', (request) =>
    receiver.change(idOf(request), orderSchema.omit({ plugin: true }).parse(request.body)),
  );
  command('delete', '/instances/:id', (request) => receiver.unload(idOf(request)));
  command('post', '/instances/:id/reload', (request) => receiver.reload(idOf(request)));
  command('post', '/instances/:id/buttons/:key', (request) => receiver.press(idOf(request), `${request.params.key}`));
  command('delete', '/decodes/:id', (request) => {
    if (!receiver.decodes.dismiss(idOf(request))) throw new NotFound(`there is no decode ${idOf(request)}`);
  });

  api.post('/instances', async ({ body }, response) => {
    const { backSeconds, ...order } = orderSchema.extend({ backSeconds: backSchema.optional() }).parse(body);
    const [{ id }] = await receiver.load(toOrder(order), backSeconds);
    response.status(201).json(receiver.state().instances.find((instance) => instance.id === id));
  });
  api.post('/decodes', ({ body }, response) => {
    const { recording, options, plugins } = decodeSchema.parse(body);
    response
      .status(201)
      .json(receiver.decodes.add(recording, recordingPath(recording), options, plugins?.map(toOrder)));
  });
  api.get('/state', (_, response) => response.json(receiver.state()));
  api.get('/devices', async (_, response) => response.json(await receiver.findDevices()));
  api.get('/plugins', (_, response) => response.json(receiver.manifests));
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
    const thenHz = backSeconds > 0 ? await signalThen(receiver.play.station, nearHz, reachHz, backSeconds) : undefined;
    response.json({ frequencyHz: thenHz ?? receiver.instruments.signalNear(nearHz, reachHz) ?? null });
  });
  return api;
}
