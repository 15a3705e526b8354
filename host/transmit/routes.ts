/** The transmitter's routes. */
import { json, type Request, Router } from 'express';
import { z } from 'zod';
import { UsageError } from '../../sdk/errors.ts';
import { settingValuesSchema } from '../receiver/schemas.ts';
import { AUDIO_HZ, type TransmitDevices, type TransmitSettings } from '../view/transmit.ts';
import { findCards, findSerialPorts } from './devices.ts';
import type { Wish } from './plan.ts';
import type { TransmitService } from './service.ts';
import { readTransmitSettings } from './settings.ts';

const MOST_JSON_BYTES = 64 * 1024;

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

const wishOf = (body: unknown): Wish => ('tone' in Object(body) ? toneSchema : textSchema).parse(body);

export function transmitRoutes(service: TransmitService): Router {
  const routes = Router().use(json({ limit: MOST_JSON_BYTES, type: () => true }));
  const { transmitter, receiver } = service;
  const { catalog } = receiver.options;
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
    if (isNew('card', card) && !(await findCards(catalog)).cards.some(({ id }) => id === card)) {
      throw new UsageError(`there is no sound card ${JSON.stringify(card)}`);
    }
    if (isNew('serialPort', serialPort) && !(await findSerialPorts()).serialPorts.includes(serialPort)) {
      throw new UsageError(`there is no serial port ${JSON.stringify(serialPort)}`);
    }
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
    response.status(202).json((await transmitter.send(wishOf(body))).item),
  );
  routes.get('/devices', async (_, response) => {
    const [sound, serial] = await Promise.all([findCards(catalog), findSerialPorts()]);
    response.json({ ...sound, ...serial, problems: [...sound.problems, ...serial.problems] } satisfies TransmitDevices);
  });
  return routes;
}
