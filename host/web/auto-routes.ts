/** The API's routes for auto and for the past. */
import { Router } from 'express';
import { z } from 'zod';
import { identify } from '../auto/identify.ts';
import { toOrder } from '../receiver/play.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { backSchema, frequencySchema, orderSchema, recordOrderSchema } from '../receiver/schemas.ts';

const excerptSchema = recordOrderSchema
  .pick({ format: true })
  .extend({ backSeconds: backSchema.optional(), seconds: backSchema.optional() });

export function autoRoutes(receiver: Receiver): Router {
  const routes = Router();
  routes.put('/auto', async ({ body }, response) => {
    await receiver.setAuto(z.strictObject({ on: z.boolean() }).parse(body).on);
    response.json(receiver.state());
  });
  routes.post('/auto/signals/:id/pin', async ({ params }, response) => {
    await receiver.withAuto((auto) => auto.pin(Number(params.id)));
    response.json(receiver.state());
  });
  routes.put('/auto/signals/:id', async ({ params, body }, response) => {
    const order = toOrder(orderSchema.parse(body));
    await receiver.withAuto((auto) => auto.correct(Number(params.id), order));
    response.json(receiver.state());
  });
  routes.delete('/auto/signals/:id', async ({ params }, response) => {
    await receiver.withAuto((auto) => auto.dismiss(Number(params.id)));
    response.json(receiver.state());
  });
  routes.post('/identify', async ({ body }, response) => {
    const asked = z.strictObject({ frequencyHz: frequencySchema, backSeconds: backSchema.optional() }).parse(body);
    response.json(await identify(receiver.play.station, asked.frequencyHz, asked.backSeconds));
  });
  routes.post('/rewind', async ({ body }, response) => {
    response.status(201).json(await receiver.savePast(excerptSchema.parse(body ?? {})));
  });
  return routes;
}
