/**
 * What programs may rely on. A release only adds to these files: a line that changes or goes breaks somebody.
 * After an addition, `npx vitest run test/surface -u` writes them afresh.
 */
import { readFileSync } from 'node:fs';
import { Router } from 'express';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { createProgram } from '../../host/cli/program.ts';
import * as receiverSchemas from '../../host/receiver/schemas.ts';
import { Catalog } from '../../host/runtime/catalog.ts';
import { studioRoutes } from '../../host/studio/routes.ts';
import * as studioSchemas from '../../host/studio/schemas.ts';
import { transmitRoutes } from '../../host/transmit/routes.ts';
import { stationRoutes } from '../../host/unattended/routes.ts';
import { apiRoutes } from '../../host/web/routes.ts';
import { describeValues } from '../../sdk/harness/setting-values.ts';
import { ROOT } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { declarationsOf } from './declarations.ts';

const lines = (list: string[]) => `${list.join('\n')}\n`;

test('the SDK and the library, all of which the reference names', async () => {
  const { exports } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
  const entries = ['./sdk', './sdk/testing', '.'].map((name) => [exports[name].types.slice(2), true]);
  const { names, text } = declarationsOf(Object.fromEntries(entries));
  await expect(text).toMatchFileSnapshot('sdk.txt');
  const manual = ['sdk', 'library'].map((page) => readFileSync(`${ROOT}docs/${page}.md`, 'utf8')).join();
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(manual))).toEqual([]);
});

test("events, the API's answers and the stream's messages", async () => {
  const { text } = declarationsOf({
    'host/view/event.ts': ['StationEvent'],
    'host/view/state.ts': ['State', 'Update'],
    'host/view/entry.ts': ['Entry'],
    'host/view/auto.ts': ['Identification'],
  });
  await expect(text).toMatchFileSnapshot('events.txt');
});

test('commands and flags', async () => {
  const describe = (command, above = '') => {
    const name = `${above}${command.name()}`;
    const parts = [
      ...command.registeredArguments.map(
        (one) => `argument ${one.name()}${one.variadic ? '...' : ''}${one.required ? '' : '?'}`,
      ),
      ...command.options
        .map(({ flags, argChoices, mandatory }) =>
          `${flags} ${argChoices?.join('|') ?? ''}${mandatory ? 'required' : ''}`.trim(),
        )
        .sort(),
    ];
    return [
      name,
      ...parts.map((part) => `  ${part}`),
      ...command.commands.flatMap((below) => describe(below, `${name} `)),
    ];
  };
  await expect(lines(describe(createProgram()))).toMatchFileSnapshot('commands.txt');
});

test("the bundled plugins' settings and widgets", async () => {
  vi.stubEnv('SKYWAVE_HOME', scratchFolder());
  const { plugins, frontEnds } = await Catalog.open();
  const described = [...plugins.values()].flatMap(({ manifest: { id, settings, panel } }) => [
    id,
    ...Object.entries(settings).map(([key, setting]) => `  ${key}: ${describeValues(setting)}`),
    ...Object.entries(panel).map(([key, { kind }]) => `  ${kind} ${key}`),
  ]);
  await expect(lines([...described, ...frontEnds.keys()])).toMatchFileSnapshot('plugins.txt');
});

test('routes, and the shapes that they share', async () => {
  // Express forgets where it has mounted a router.
  const use = vi.spyOn(Router.prototype, 'use');
  const anything = new Proxy(() => {}, { get: () => anything, apply: () => anything });
  const routers = {
    '': stationRoutes(anything),
    '/api': apiRoutes(anything),
    '/api/transmit': transmitRoutes(anything),
    '/api/studio': studioRoutes(anything),
  };
  const mountOf = (router) =>
    use.mock.calls.find(([path, ...rest]) => typeof path === 'string' && rest.includes(router))?.[0] ?? '';
  const routesOf = (above, router) =>
    router.stack.flatMap(({ route, handle }) => {
      if (route)
        return Object.keys(route.methods).map((method) =>
          `${above}${route.path} ${method.toUpperCase()}`.replace(/\/ /, ' '),
        );
      return handle.stack ? routesOf(above + mountOf(handle), handle) : [];
    });
  const shapes = Object.entries({ ...receiverSchemas, ...studioSchemas }).flatMap(([name, schema]) => {
    if (!(schema instanceof z.ZodObject)) return [];
    const { properties, required = [] } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    return [
      name,
      ...Object.entries(properties).map(
        ([key, shape]) => `  ${key}${required.includes(key) ? '' : '?'} ${JSON.stringify(shape)}`,
      ),
    ];
  });
  const routes = Object.entries(routers).flatMap(([above, router]) => routesOf(above, router));
  await expect(lines([...routes.sort(), '', ...shapes])).toMatchFileSnapshot('routes.txt');
});
