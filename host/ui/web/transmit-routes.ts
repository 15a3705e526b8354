/** The transmitter's routes. */

import { type Request, Router } from 'express';
import { z } from 'zod';
import { UsageError } from '../../../sdk/errors.ts';
import { settingValuesSchema } from '../../common/view/schemas.ts';
import { AUDIO_HZ, type TransmitDevices, type TransmitSettings } from '../../common/view/transmit.ts';
import type { TransmitService } from '../../services/transmit/service.ts';
import { findCards, findSerialPorts } from '../../services/transmit/transmitter/devices.ts';
import type { TransmitRequest } from '../../services/transmit/transmitter/plan.ts';
import { readTransmitSettings } from '../../services/transmit/transmitter/settings.ts';
import { jsonBody } from './requests.ts';

const audioHz = z.number().min(AUDIO_HZ.low).max(AUDIO_HZ.high).optional();
const text = z.string().max(5000);
const toneSchema = z.strictObject({ tone: z.enum(['tune', 'burst']), audioHz });
const textSchema = z.strictObject({
  plugin: z.string().max(100),
  settings: settingValuesSchema.optional(),
  audioHz,
  text: text.default(''),
  typing: z.boolean().optional(),
});

const requestOf = (body: unknown): TransmitRequest => ('tone' in Object(body) ? toneSchema : textSchema).parse(body);

export function transmitRoutes(service: TransmitService): Router {
  const routes = Router().use(jsonBody());
  const { transmitter, session } = service;
  const { catalog } = session;
  const command = (
    method: 'get' | 'put' | 'patch' | 'delete',
    path: string,
    obey?: (request: Request) => unknown,
  ): unknown =>
    routes[method](path, async (request, response) => {
      await obey?.(request);
      response.json(transmitter.state);
    });

  /** A device's name may be a path, so a request can choose only among those that are found. */
  async function checkDevices({ card, serialPort }: TransmitSettings): Promise<void> {
    const isNew = (key: 'card' | 'serialPort', value: string): boolean =>
      !!value && value !== transmitter.settings[key];
    if (isNew('card', card) && !(await findCards(catalog)).cards.some(({ id }) => id === card))
      throw new UsageError(`there is no sound card ${JSON.stringify(card)}`);
    if (isNew('serialPort', serialPort) && !(await findSerialPorts()).serialPorts.includes(serialPort))
      throw new UsageError(`there is no serial port ${JSON.stringify(serialPort)}`);
  }

  command('get', '/');
  command('patch', '/settings', async ({ body }) => {
    const changes = settingValuesSchema.parse(body);
    await checkDevices(readTransmitSettings(transmitter.settings, changes));
    await service.configure(changes);
  });
  command('put', '/armed', () => transmitter.arm());
  command('delete', '/armed', () => transmitter.disarm());
  command('delete', '/queue', () => transmitter.halt());
  command('delete', '/queue/:id', ({ params }) => transmitter.abort(Number(params.id)));
  command('patch', '/queue/:id', ({ params, body }) => {
    const typed = z.strictObject({ text: text.default(''), over: z.boolean().default(false) }).parse(body);
    transmitter.type(Number(params.id), typed.text, typed.over);
  });
  routes.post('/queue', async ({ body }, response) =>
    response.status(202).json((await transmitter.send(requestOf(body))).item),
  );
  routes.get('/devices', async (_, response) => {
    const [sound, serial] = await Promise.all([findCards(catalog), findSerialPorts()]);
    response.json({ ...sound, ...serial, problems: [...sound.problems, ...serial.problems] } satisfies TransmitDevices);
  });
  return routes;
}
