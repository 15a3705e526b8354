/**
 * What programs may rely on. A release only adds to these files: a line that changes or goes breaks somebody.
 * After an addition, `npx vitest run test/surface -u` writes them afresh.
 */
import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Router } from 'express';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';
import { Catalog } from '../../host/engine/plugins/catalog.ts';
import { createProgram } from '../../host/ui/cli/program.ts';
import { heardRoutes } from '../../host/ui/web/heard-routes.ts';
import { apiRoutes } from '../../host/ui/web/routes.ts';
import { stationRoutes } from '../../host/ui/web/station-routes.ts';
import { studioRoutes } from '../../host/ui/web/studio-routes.ts';
import { transmitRoutes } from '../../host/ui/web/transmit-routes.ts';
import { wallRoutes } from '../../host/ui/web/wall-routes.ts';
import { describeValues } from '../../sdk/harness/setting-values.ts';
import { ROOT } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { declarationsOf } from './declarations.ts';
import { shapesOf } from './shapes.ts';

const lines = (list: string[]) => `${list.join('\n')}\n`;

test('the SDK and the library, all of which the reference names', async () => {
  const { exports } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
  const entries = ['./sdk', './sdk/testing', '.'].map((name) => exports[name].types.slice(2));
  const { names, text } = declarationsOf(entries);
  await expect(text).toMatchFileSnapshot('sdk.txt');
  const manual = ['sdk', 'api'].map((page) => readFileSync(`${ROOT}docs/${page}.md`, 'utf8')).join();
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(manual))).toEqual([]);
});

test("events, the API's answers and the stream's messages", async () => {
  const shapes = shapesOf({
    'host/common/view/event.ts': ['StationEvent'],
    'host/common/view/state.ts': ['State', 'Update'],
    'host/common/view/entry.ts': ['Entry'],
    'host/common/view/auto.ts': ['Identification'],
    'host/common/view/heard.ts': ['HeardList'],
    'host/common/view/wall.ts': ['WallMessage'],
  });
  await expect(lines(shapes)).toMatchFileSnapshot('events.txt');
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
  const described = [...plugins.values()].flatMap(({ manifest: { id, aliases, settings, panel } }) => [
    id,
    ...Object.entries(aliases).map(([word, given]) => `  alias ${word} ${JSON.stringify(given)}`),
    ...Object.entries(settings).map(([key, setting]) => `  ${key}: ${describeValues(setting)}`),
    ...Object.entries(panel).map(([key, { kind }]) => `  ${kind} ${key}`),
  ]);
  await expect(lines([...described, ...frontEnds.keys()])).toMatchFileSnapshot('plugins.txt');
});

/** A handler is given what no schema takes, and the one that complains is its own. */
async function schemaOf(handle, part: string, anything) {
  const wrong = Symbol();
  let schema: unknown;
  z.config({
    customError(issue) {
      if (issue.input === wrong) schema ??= issue.inst;
    },
  });
  const request = {
    params: { id: '1', name: 'a', section: 'frequencies', index: '0' },
    headers: {},
    body: {},
    query: {},
  };
  const handled = async () => handle({ ...request, [part]: wrong }, anything, anything);
  handled().catch(() => {});
  await setImmediate();
  z.config({ customError: undefined });
  return schema;
}

function shapeOf(schema, part: string): string[] {
  if (!schema) return [];
  const whole = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  const { properties, required = [] } = whole;
  if (!properties) return [`  ${part} ${JSON.stringify({ ...whole, $schema: undefined })}`];
  return Object.entries(properties).map(
    ([key, shape]) => `  ${part} ${key}${required.includes(key) ? '' : '?'} ${JSON.stringify(shape)}`,
  );
}

test('routes, and the bodies and queries that they take', async () => {
  vi.stubEnv('SKYWAVE_HOME', scratchFolder());
  // Express forgets where it has mounted a router.
  const use = vi.spyOn(Router.prototype, 'use');
  const anything = new Proxy(() => {}, { get: () => anything, apply: () => anything });
  const routers = {
    '': stationRoutes(anything),
    '/api': apiRoutes(anything),
    '/api/transmit': transmitRoutes(anything),
    '/api/studio': studioRoutes(anything),
    '/api/heard': heardRoutes(anything),
    '/api/wall': wallRoutes(anything),
  };
  const mountOf = (router) =>
    use.mock.calls.find(([path, ...rest]) => typeof path === 'string' && rest.includes(router))?.[0] ?? '';
  const routesOf = (above, router) =>
    router.stack.flatMap(({ route, handle }) => {
      if (!route) return handle.stack ? routesOf(above + mountOf(handle), handle) : [];
      const last = route.stack.at(-1);
      return [[`${above}${route.path} ${last.method.toUpperCase()}`.replace(/\/ /, ' '), last.handle]];
    });
  const routes = new Map(Object.entries(routers).flatMap(([above, router]) => routesOf(above, router)));
  const described = [];
  for (const name of [...routes.keys()].sort()) {
    described.push(name);
    for (const part of ['query', 'body'])
      described.push(...shapeOf(await schemaOf(routes.get(name), part, anything), part));
  }
  await expect(lines(described)).toMatchFileSnapshot('routes.txt');
});
