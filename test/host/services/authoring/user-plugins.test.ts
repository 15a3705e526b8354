import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { create } from 'tar';
import { expect, onTestFinished, test } from 'vitest';
import { skywave } from '../../../support/cli.ts';
import { pluginSource, writePlugin } from '../../../support/plugins.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const IDLE = 'return { process() {} };';

function folderOf(files) {
  const folder = join(scratchFolder(), 'package');
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  return folder;
}

function tarballOf(files) {
  const cwd = dirname(folderOf(files));
  create({ file: join(cwd, 'it.tgz'), cwd, gzip: true, sync: true }, ['package']);
  return join(cwd, 'it.tgz');
}

/** An npm registry on loopback. */
async function registryOf(...packages) {
  const server = createServer(({ url, headers }, response) => {
    if (url.startsWith('/-/v1/search'))
      return response.end(
        JSON.stringify({ objects: packages.map((one) => ({ package: { maintainers: [], ...one['package.json'] } })) }),
      );
    const files = packages.find(
      (one) => decodeURIComponent(url).replace(/\.tgz$/, '') === `/${one['package.json'].name}`,
    );
    if (!files) return response.writeHead(404).end('{}');
    if (url.endsWith('.tgz')) return response.end(readFileSync(tarballOf(files)));
    const { name, version } = files['package.json'];
    const versions = {
      [version]: { ...files['package.json'], dist: { tarball: `http://${headers.host}/${name}.tgz` } },
    };
    response.end(JSON.stringify({ name, 'dist-tags': { latest: version }, versions }));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

async function user(...packages) {
  const home = scratchFolder();
  const npm = { registry: await registryOf(...packages), cache: scratchFolder(), userconfig: join(home, 'npmrc') };
  const settings = Object.entries(npm).map(([key, value]) => [`npm_config_${key}`, value]);
  const env = Object.fromEntries(
    settings.flatMap(([key, value]) => [
      [key, value],
      [key.toUpperCase(), value],
    ]),
  );
  const plugins = (...args) => skywave(['plugins', ...args], { home, env });
  const titleOf = async (id) => (await plugins('--json')).events.find((plugin) => plugin.id === id)?.title;
  return { home, plugins, titleOf };
}

test.for([
  ['folder', () => folderOf({ 'index.ts': pluginSource('mine', IDLE) })],
  ['file', () => writePlugin(scratchFolder(), 'mine', IDLE)],
  ['tarball', () => tarballOf({ 'package.json': { main: 'a.ts' }, 'a.ts': pluginSource('mine', IDLE) })],
])('a %s is added with a warning, added again, and removed by the same name', async ([, make]) => {
  const { home, plugins, titleOf } = await user();
  const path = make();
  expect(await plugins('add', path)).toMatchObject({ code: 0, stderr: expect.stringContaining('with your rights') });
  expect((await plugins('add', path)).code).toBe(0);
  expect(await titleOf('mine')).toBe('Test mine');
  expect((await plugins('remove', path)).code).toBe(0);
  expect(readdirSync(join(home, 'plugins'))).toEqual([]);
  expect(existsSync(path)).toBe(true);
});

test('an npm package comes with the packages that it needs, and no install script runs', async () => {
  const trace = join(scratchFolder(), 'ran');
  const about = { version: '1.0.0', scripts: { postinstall: `touch ${trace}` } };
  const needs = { dependencies: { helper: '^1.0.0', skywave: '*' }, devDependencies: { absent: '*' } };
  const { plugins, titleOf } = await user(
    { 'package.json': { name: 'helper', ...about }, 'index.js': "module.exports = 'From a helper';" },
    {
      'package.json': { name: '@some/mode', main: 'index.ts', ...about, ...needs },
      'index.ts': `import title from 'helper'; ${pluginSource('mine', IDLE, 'title,')}`,
    },
  );
  expect(await plugins('add', '@some/mode@1')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Added mine'),
  });
  expect(await titleOf('mine')).toBe('From a helper');
  expect(existsSync(trace)).toBe(false);
  expect(await plugins('add', 'absent')).toMatchObject({ code: 1, stderr: expect.stringContaining('404') });
  await plugins('remove', '@some/mode');
  expect(await titleOf('mine')).toBeUndefined();
});

test('what cannot be added replaces nothing, and what was put there by hand is never deleted', async () => {
  const { home, plugins, titleOf } = await user();
  mkdirSync(join(home, 'plugins'));
  writePlugin(join(home, 'plugins'), 'mine', IDLE);
  const notes = join(folderOf({ 'notes.txt': 'no tarball' }), 'notes.txt');
  for (const [path, cause] of [
    [folderOf({ 'index.ts': pluginSource('mine', 'return {') }), /does not compile.*index\.ts:\d/],
    [folderOf({ 'package.json': '{ "main": "a.ts", }' }), /package\.json cannot be read: .*JSON/],
    [dirname(notes), /no index\.ts/],
    [notes, /no folder, script or whole tarball/],
    ['./absent.tgz', /no such folder or file/],
  ])
    expect((await plugins('add', path)).stderr).toMatch(cause);
  expect(readdirSync(join(home, 'plugins'))).toEqual(['mine.ts']);
  expect(await plugins('remove', 'rtty')).toMatchObject({ code: 2, stderr: expect.stringContaining('was not added') });

  const [, kept] = /kept as (.*)/.exec((await plugins('remove', 'mine')).stdout);
  expect(readFileSync(kept, 'utf8')).toBe(pluginSource('mine', IDLE));
  expect(await titleOf('mine')).toBeUndefined();
});

test.for([
  ['My Mode', /cannot be a plugin's name/],
  ['rtty', /there is a plugin rtty already/],
  ['package', /holds notes\.txt already/],
])('plugins new %s is refused', async ([name, cause]) => {
  const cwd = dirname(folderOf({ 'notes.txt': 'mine' }));
  expect((await skywave(['plugins', 'new', name], { cwd })).stderr).toMatch(cause);
  expect(readdirSync(cwd, { recursive: true })).toEqual(['package', 'package/notes.txt']);
});

test('a search lists the packages that have the keyword, as plain text', async () => {
  const published = (name, keywords, description) => ({
    'package.json': { name, version: '1.0.0', keywords, description },
  });
  const { plugins } = await user(
    published('skywave-pager', ['skywave-plugin'], 'Reads \x1b[2Jpagers\nat 1200 Bd'),
    published('pager', ['terminal'], 'Shows files'),
  );
  const { code, stdout } = await plugins('search', 'pager');
  expect([code, stdout.includes('\x1b')]).toEqual([0, false]);
  expect(stdout).toMatch(/^skywave-pager@1.0.0 +Reads .*pagers at 1200 Bd\n$/);
});

test('a plugin that version 1 has added keeps an id that a bundled one has since, and can be removed', async () => {
  const { home, plugins, titleOf } = await user();
  cpSync(join(import.meta.dirname, 'version-1'), home, { recursive: true });
  expect(await titleOf('wspr')).toBe('My own WSPR');
  expect((await plugins('remove', 'skywave-old')).code).toBe(0);
  expect([await titleOf('wspr'), existsSync(join(home, 'removed'))]).toEqual(['WSPR', false]);
});
