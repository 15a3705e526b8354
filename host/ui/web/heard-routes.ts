/** The stations heard, and the files that they are held against. */

import { Router } from 'express';
import { replaceCountries } from '../../files/countries.ts';
import type { HeardStations } from '../../services/heard/heard.ts';
import { bytesOf, fileBody } from './requests.ts';

/** A log of 100,000 contacts. */
const MAX_FILE_BYTES = 64 * 2 ** 20;

export function heardRoutes(heard: HeardStations): Router {
  const routes = Router();
  const file = fileBody(MAX_FILE_BYTES);
  routes.get('/', async (_, response) => response.json(await heard.list()));
  routes.get('/export', async (_, response) => {
    const text = await heard.toAdi();
    response.attachment('skywave-heard.adi').type('text/plain; charset=utf-8').send(text);
  });
  routes.post('/worked', file, (request, response) => response.json(heard.worked.import(bytesOf(request))));
  routes.delete('/worked', (_, response) => {
    heard.worked.forgetImported();
    response.status(204).end();
  });
  routes.put('/countries', file, (request, response) => {
    replaceCountries(bytesOf(request));
    response.status(204).end();
  });
  return routes;
}
