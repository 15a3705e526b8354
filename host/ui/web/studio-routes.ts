/** The studio's routes. */

import { type Request, Router } from 'express';
import { z } from 'zod';
import { about } from '../../common/errors.ts';
import {
  contactSchema,
  layersSchema,
  nameSchema,
  partnerSchema,
  type Ready,
  readySchema,
  textMacrosSchema,
} from '../../common/view/studio-schemas.ts';
import type { TransmitService } from '../../services/transmit/service.ts';
import { toAdi, toAdx } from '../../services/transmit/studio/adif.ts';
import { keepPicture } from '../../services/transmit/studio/album.ts';
import { bytesOf, fileBody, idOf, jsonBody } from './requests.ts';

const MAX_JSON_BYTES = 2 ** 20;
const MAX_PICTURE_BYTES = 32 * 2 ** 20;

const contactChangesSchema = contactSchema.omit({ id: true }).partial();
const sendingSchema = readySchema.extend({
  scene: readySchema.shape.scene.prefault({}),
  template: nameSchema.optional(),
});
const sequenceSchema = z.strictObject({
  instance: z.int(),
  call: partnerSchema.shape.call.optional(),
  dialHz: z.number().min(0).optional(),
});
const exportSchema = z.object({
  format: z.enum(['adi', 'adx']).default('adi'),
  lengths: z.enum(['characters', 'bytes']).optional(),
});

function libraryRoutes({ studio }: TransmitService, readyOf: (body: unknown) => Ready): Router {
  const routes = Router();
  const { library } = studio;
  const edit = (method: 'put' | 'post' | 'patch' | 'delete', path: string, obey: (request: Request) => void): unknown =>
    routes[method](path, (request, response) => {
      obey(request);
      studio.revised();
      response.json(library.contents);
    });
  routes.get('/library', (_, response) => response.json(library.contents));
  edit('post', '/templates', ({ body }) =>
    library.saveTemplate(z.strictObject({ name: nameSchema, layers: layersSchema }).parse(body)),
  );
  edit('delete', '/templates', ({ query }) => library.deleteTemplate(z.object({ name: nameSchema }).parse(query).name));
  edit('put', '/macros', ({ body }) => library.saveMacros(textMacrosSchema.parse(body)));
  edit('post', '/tray', ({ body }) => library.addToTray(readyOf(body)));
  edit('patch', '/tray/:id', (request) =>
    library.changeTray(idOf(request), z.strictObject({ beacon: z.boolean() }).parse(request.body)),
  );
  edit('delete', '/tray/:id', (request) => library.changeTray(idOf(request)));
  return routes;
}

function contactRoutes({ studio }: TransmitService): Router {
  const routes = Router();
  const { contacts } = studio;
  routes.get('/', (_, response) => response.json(contacts.all));
  routes.get('/export', ({ query }, response) => {
    const { format, lengths } = exportSchema.parse(query);
    response.attachment(`skywave-contacts.${format}`).type('text/plain; charset=utf-8');
    response.send(format === 'adi' ? toAdi(contacts.all, lengths) : toAdx(contacts.all));
  });
  routes.post('/', async ({ body, query }, response) => {
    const { instance } = z.object({ instance: z.coerce.number().int().optional() }).parse(query);
    response.status(201).json(await studio.logContact(contactChangesSchema.parse(body ?? {}), instance));
  });
  routes.patch('/:id', (request, response) => {
    response.json(contacts.change(idOf(request), contactChangesSchema.parse(request.body)));
    studio.revised();
  });
  routes.delete('/:id', (request, response) => {
    contacts.remove(idOf(request));
    studio.revised();
    response.status(204).end();
  });
  return routes;
}

export function studioRoutes(service: TransmitService): Router {
  const routes = Router();
  const { studio, automatic, sequences, session } = service;
  function readyOf(body: unknown): Ready {
    const { template, scene, ...rest } = sendingSchema.parse(body);
    const layers = [...(template ? studio.library.template(template).layers : []), ...scene.layers];
    const ready = readySchema.parse({ ...rest, scene: { ...scene, layers } });
    return { ...ready, format: studio.formatOf(ready).name };
  }

  routes.post('/pictures', fileBody(MAX_PICTURE_BYTES), async (request, response) => {
    const { entry } = z.object({ entry: z.coerce.number().int().optional() }).parse(request.query);
    const { tidiedPng } = await import('../../services/transmit/studio/canvas.ts');
    const png =
      entry === undefined
        ? await tidiedPng(bytesOf(request)).catch((error) => Promise.reject(about('the picture', error)))
        : await studio.pngOfEntry(entry);
    response.status(201).json({ id: keepPicture(png) });
  });
  routes.get('/pictures/:id', async ({ params }, response) => {
    const png = await studio.pngOf(params.id);
    response.type('png').send(png);
  });

  routes.use(jsonBody(MAX_JSON_BYTES));
  routes.use(libraryRoutes(service, readyOf)).use('/contacts', contactRoutes(service));
  routes.get('/', async (_, response) => {
    await studio.readLog();
    response.json(service.studioState);
  });
  routes.post('/preview', async ({ body }, response) => {
    const { png } = await studio.render(readyOf(body));
    response.type('png').send(png);
  });
  routes.post('/send', async ({ body }, response) =>
    response.status(202).json((await studio.send(readyOf(body))).item),
  );
  routes.post('/tray/:id/send', async (request, response) => {
    response.status(202).json((await studio.send(studio.library.trayItem(idOf(request)))).item);
  });
  routes.post('/reply', async ({ body }, response) => {
    response.json(await studio.reply(z.strictObject({ entry: z.int() }).parse(body).entry));
  });
  routes.patch('/partner', ({ body }, response) => {
    studio.setPartner(partnerSchema.partial().parse(body));
    response.json(service.studioState);
  });
  routes.delete('/partner', (_, response) => {
    studio.clearPartner();
    response.json(service.studioState);
  });
  routes.post('/offers/:id/log', (request, response) => {
    response.status(201).json(studio.logOffer(idOf(request), contactChangesSchema.parse(request.body ?? {})));
  });
  routes.delete('/offers/:id', (request, response) => {
    studio.draft.removeOffer(idOf(request));
    response.json(service.studioState);
  });
  routes.put('/sequence', async ({ body }, response) => {
    const { instance, call, dialHz } = sequenceSchema.parse(body);
    await sequences.begin(session.decoder(instance), { call: call || undefined, dialHz });
    response.json(service.studioState);
  });
  routes.delete('/sequence', (_, response) => {
    sequences.end('it was stopped');
    response.json(service.studioState);
  });
  routes.patch('/automatic', ({ body }, response) => {
    automatic.set(z.strictObject({ beacon: z.boolean(), repeater: z.boolean() }).partial().parse(body));
    response.json(service.studioState);
  });
  return routes;
}
