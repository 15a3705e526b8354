/** The API's routes for auto and for the past. */
import { Router } from 'express';
import { z } from 'zod';
import { backSchema, frequencySchema, recordSpecSchema, specSchema } from '../../common/view/schemas.ts';
import { toSpec } from '../../receiver/session/active-source.ts';
import type { Session } from '../../receiver/session/session.ts';

const excerptSchema = recordSpecSchema
  .pick({ format: true })
  .extend({ backSeconds: backSchema.optional(), seconds: backSchema.optional() });

export function autoRoutes(session: Session): Router {
  const routes = Router();
  routes.put('/auto', async ({ body }, response) => {
    await session.setAuto(z.strictObject({ on: z.boolean() }).parse(body).on);
    response.json(session.state());
  });
  routes.post('/auto/signals/:id/pin', async ({ params }, response) => {
    await session.withAuto((auto) => auto.pin(Number(params.id)));
    response.json(session.state());
  });
  routes.put('/auto/signals/:id', async ({ params, body }, response) => {
    const spec = toSpec(specSchema.parse(body));
    await session.withAuto((auto) => auto.correct(Number(params.id), spec));
    response.json(session.state());
  });
  routes.delete('/auto/signals/:id', async ({ params }, response) => {
    await session.withAuto((auto) => auto.dismiss(Number(params.id)));
    response.json(session.state());
  });
  routes.post('/identify', async ({ body }, response) => {
    const asked = z.strictObject({ frequencyHz: frequencySchema, backSeconds: backSchema.optional() }).parse(body);
    response.json(await session.identify(asked.frequencyHz, asked.backSeconds));
  });
  routes.post('/rewind', async ({ body }, response) => {
    response.status(201).json(await session.savePast(excerptSchema.parse(body ?? {})));
  });
  return routes;
}
