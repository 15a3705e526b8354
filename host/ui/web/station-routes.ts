/** The station's part of the API, and `/health` and `/metrics`. */

import { readFileSync } from 'node:fs';
import { type Request, Router } from 'express';
import type { Registry } from 'prom-client';
import { z } from 'zod';
import { UsageError } from '../../../sdk/errors.ts';
import { resolveSettings } from '../../../sdk/harness/setting-values.ts';
import { NotFound } from '../../common/errors.ts';
import { HOUR_MS } from '../../common/utc.ts';
import { frequencySchema, settingValuesSchema } from '../../common/view/schemas.ts';
import { isListSection, type SectionName, STATION_FIELDS } from '../../common/view/station-fields.ts';
import { UNITS } from '../../services/station/common/frequency.ts';
import { readMode } from '../../services/station/common/modes.ts';
import { importChannels } from '../../services/station/frequency-list.ts';
import { healthOf } from '../../services/station/health.ts';
import type { Outbox } from '../../services/station/outputs/queue/outbox.ts';
import { MAX_ELEMENTS_BYTES } from '../../services/station/satellites/elements.ts';
import { listServices, scheduleServices } from '../../services/station/services.ts';
import type { Edit } from '../../services/station/settings/edit.ts';
import type { Unattended } from '../../services/station/unattended.ts';
import { bytesOf, fileBody, jsonBody } from './requests.ts';

const MAX_CSV_BYTES = 1 << 20;
const MAX_AGENDA_HOURS = 168;

const typed = z.union([z.string().max(2000), z.number(), z.boolean()]).transform((value) => `${value}`.trim());
const writtenSchema = z.record(z.string(), z.union([typed, z.record(z.string().max(100), typed)]));
const count = z.coerce.number().int().min(0);

const channelSchema = z.object({
  frequencyHz: frequencySchema,
  mode: z.string().max(100),
  settings: settingValuesSchema.default({}),
});

const serviceSchema = z.strictObject({
  mode: z.string().max(100),
  station: z.string().max(200),
  title: z.string().max(500).optional(),
});

function settingsRoutes(unattended: Unattended): Router {
  const { file } = unattended;
  const routes = Router();
  const answer = async (): Promise<object> => ({
    path: file.path,
    revision: file.revision,
    settings: await file.written(),
  });
  function edit(
    method: 'put' | 'post' | 'delete',
    path: string,
    forLists: boolean,
    editOf: (section: SectionName, request: Request) => Edit,
  ): void {
    routes[method](path, async (request, response) => {
      const section = `${request.params.section}`;
      if (!Object.hasOwn(STATION_FIELDS, section) || isListSection(section) !== forLists)
        throw new NotFound('there is no such route');
      await file.edit(editOf(section as SectionName, request), count.optional().parse(request.query.revision));
      await unattended.tick();
      response.json(await answer());
    });
  }
  routes.post('/services', async ({ body }, response) => {
    const wanted = Object.keys(body ?? {}).length > 0 ? serviceSchema.parse(body) : undefined;
    await scheduleServices(file, unattended.session.station.value.position, wanted);
    await unattended.tick();
    response.json(await answer());
  });
  const indexOf = ({ params }: Request): number => count.parse(params.index);
  edit('put', '/:section', false, (section, { body }) => ({ section, set: writtenSchema.parse(body) }));
  edit('post', '/:section', true, (section, { body }) => ({ section, add: [writtenSchema.parse(body)] }));
  edit('put', '/:section/:index', true, (section, request) => ({
    section,
    index: indexOf(request),
    set: writtenSchema.parse(request.body),
  }));
  edit('delete', '/:section/:index', true, (section, request) => ({ section, index: indexOf(request), remove: true }));
  return routes.get('/', async (_, response) => response.json(await answer()));
}

function outputRoutes(unattended: Unattended): Router {
  const { log } = unattended.session.logbook;
  const routes = Router();
  const onQueue = (method: 'post' | 'delete', obey: (outbox: Outbox, name: string) => void): void => {
    routes[method]('/deliveries/:name', ({ params: { name } }, response) => {
      const outbox = unattended.outputs?.outbox;
      if (!outbox?.states.some((queue) => queue.name === name)) throw new NotFound('there is no such queue');
      obey(outbox, name);
      response.json(unattended.state);
    });
  };
  onQueue('post', (outbox, name) => outbox.retry(name));
  onQueue('delete', (outbox, name) => outbox.discard(name));
  routes.get('/sites/:name/picture', ({ params }, response) => {
    const path = unattended.outputs?.sites?.latest.pathOf(params.name);
    if (!path) throw new NotFound('that site has no picture');
    response.type('png').send(readFileSync(path));
  });
  routes.post('/sites/:name/pictures', async ({ params, body }, response) => {
    const sites = unattended.outputs?.sites;
    if (!sites) throw new UsageError('no MQTT broker is set up');
    const entry = await log.get(z.strictObject({ entry: z.int() }).parse(body).entry);
    const path = entry?.type === 'picture' && log.pathOf(entry);
    if (!entry || !path) throw new NotFound('there is no such picture');
    sites.send(params.name, { ...entry, timeMs: Date.parse(entry.time) }, readFileSync(path));
    response.status(202).json(unattended.state);
  });
  return routes;
}

function apiRoutes(unattended: Unattended): Router {
  const { session, file, sky, scanner, scheduler, options } = unattended;
  const api = Router();
  api.post('/frequencies.csv', fileBody(MAX_CSV_BYTES), async (request, response) => {
    const { unit } = z.object({ unit: z.enum(UNITS).optional() }).parse(request.query);
    const result = await importChannels(bytesOf(request), file, session.manifests, unit);
    await unattended.tick();
    response.json(result);
  });
  const satellites = (): object[] => sky.sets.map(({ name, number, epochMs }) => ({ name, number, epochMs }));
  api.put('/satellites', fileBody(MAX_ELEMENTS_BYTES), async (request, response) => {
    await sky.load(bytesOf(request));
    response.json(satellites());
  });
  api.use(jsonBody());
  api.use('/settings', settingsRoutes(unattended));
  api.use(outputRoutes(unattended));
  api.get('/', (_, response) => response.json(unattended.state));
  api.get('/satellites', (_, response) => response.json(satellites()));
  api.get('/services', (_, response) => response.json(listServices(file, session.station.value.position)));
  api.get('/frequencies', (_, response) => response.json(unattended.channels));
  api.get('/frequencies.csv', async (_, response) => {
    const { writeFrequencyCsv } = await import('../../services/station/frequency-csv.ts');
    response.attachment('skywave-frequencies.csv').send(writeFrequencyCsv(unattended.channels));
  });
  api.get('/agenda', ({ query }, response) => {
    const hours = z.coerce.number().min(0).max(MAX_AGENDA_HOURS).default(24).parse(query.hours);
    const nowMs = options.clock.now();
    response.json({ nowMs, items: scheduler.agenda(nowMs, nowMs + hours * HOUR_MS) });
  });
  api.post('/tune', async ({ body }, response) => {
    const channel = channelSchema.parse(body);
    const mode = readMode(channel.mode, file.catalog);
    resolveSettings(mode, file.catalog.plugins.get(mode)?.manifest.settings ?? {}, channel.settings);
    await unattended.visit({ ...channel, name: '', mode });
    response.json(session.state());
  });
  api.delete('/alarms/:id', ({ params }, response) => {
    unattended.alerts.history.dismiss(params.id);
    response.json(unattended.state);
  });
  api.post('/scanner', async ({ body }, response) => {
    const { action } = z.strictObject({ action: z.enum(['start', 'stop', 'skip']) }).parse(body);
    if (action === 'skip') scanner.skip();
    else scanner.turn(action === 'start');
    await unattended.tick();
    response.json(unattended.state);
  });
  return api;
}

export function stationRoutes(unattended: Unattended): Router {
  let registry: Promise<Registry> | undefined;
  return Router()
    .use('/api/station', apiRoutes(unattended))
    .get('/health', (_, response) => {
      const health = healthOf(unattended.session, unattended.tally);
      response.status(health.status === 'failing' ? 503 : 200).json(health);
    })
    .get('/metrics', async (_, response) => {
      registry ??= import('../../services/station/metrics.ts').then(({ createRegistry }) => createRegistry(unattended));
      const text = await (await registry).metrics();
      response.set('Content-Type', (await registry).contentType).end(text);
    });
}
