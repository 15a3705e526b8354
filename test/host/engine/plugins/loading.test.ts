import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { skywave, startSkywave } from '../../../support/cli.ts';
import { counter, pluginSource, writePlugin } from '../../../support/plugins.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const RAW = ['--format', 's16', '--rate', '8000', '--json'];
const second = Buffer.alloc(16000);
const saying = (id: string, what: string) => pluginSource(id, `emit.text(${what}); return { process() {} };`);

function writeTree(folder: string, files: Record<string, string | Buffer>) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

test('files, folders, companions and packages load from the data folder, with their own packages, beside a broken one', async () => {
  const home = scratchFolder();
  writeTree(join(home, 'plugins'), {
    'single.ts': saying('single', "new URL(import.meta.url).pathname.split('/').at(-1)"),
    'single.test.ts': 'not a plugin',
    'broken.ts': 'export default {',
    'common.cjs':
      "module.exports = { id: 'common', title: 'C', api: 1, input: { kind: 'iq', rateHz: 100 }, start: ({ emit }) => (emit.text('cjs'), { process() {} }) };",
    'folder/index.ts': `import { word } from './word.ts';${saying('folder', 'word')}`,
    'folder/word.ts': Buffer.from("\ufeffexport const word: string = 'imported';", 'utf16le'),
    'folder/beside.plugin.ts': `import { word } from './word.ts';${saying('beside', 'word.toUpperCase()')}`,
    'folder/_draft.plugin.ts': 'not a plugin',
    'package/package.json': '{ "main": "lib/main.js" }',
    'package/lib/main.js': `import old from 'old'; import modern from 'modern';${saying('package', 'old + modern')}`,
    'package/node_modules/old/index.js': "module.exports = require('node:path').basename(__dirname);",
    'package/node_modules/modern/package.json': '{ "type": "module", "exports": "./index.js" }',
    'package/node_modules/modern/index.js': "export default 'modern';",
  });
  const ids = ['single', 'common', 'folder', 'beside', 'package'];
  const run = await skywave(['listen', '-', '--headless', ...RAW, ...ids.flatMap((id) => ['--load', id])], {
    home,
    input: second,
  });
  expect(ids.map(run.textOf)).toEqual(['single.ts', 'cjs', 'imported', 'IMPORTED', 'oldmodern']);
  expect(run.stderr).toMatch(/^skywave: the plugin .*broken\.ts cannot be loaded: it does not compile.*\n$/);
});

test('a plugin in --plugins takes the place of a bundled one', async () => {
  const folder = scratchFolder();
  writeTree(folder, { 'mine.ts': saying('rtty', "'mine'") });
  expect(
    (await skywave(['decode', '-', '--mode', 'rtty', '--plugins', folder, ...RAW], { input: second })).textOf(),
  ).toBe('mine');
});

test('saving reloads a plugin with no sample lost, a save that does not compile changes nothing, and deleting unloads', async () => {
  const folder = scratchFolder();
  const path = writePlugin(folder, 'edited', counter(1));
  writePlugin(folder, 'sibling', counter());
  const run = startSkywave([
    'listen',
    '-',
    '--headless',
    ...RAW,
    '--plugins',
    folder,
    '--load',
    'edited',
    '--load',
    'sibling',
  ]);
  let bytes = 0;
  const flow = setInterval(() => {
    run.child.stdin.write(second);
    bytes += second.length;
  }, 30);
  try {
    await run.until(() => run.textOf('edited') === 'started 1;');
    writeFileSync(path, 'export default {');
    await run.until(() => run.stderr.includes('does not compile'));
    writePlugin(folder, 'edited', counter(2));
    await run.until(() => run.textOf('edited') === 'started 1;started 2;');
    rmSync(path);
    await run.until(() => run.stderr.includes('edited was unloaded'));
  } finally {
    clearInterval(flow);
  }
  run.child.stdin.end();
  await run.ended;

  const [first, next, sibling] = run.events.filter(({ type }) => type === 'message').map(({ fields }) => fields);
  expect([first.version, next.version]).toEqual([1, 2]);
  expect(next.start).toBe(first.samples / 4000);
  expect(sibling.samples).toBe(bytes / 4);
  expect(run.textOf('sibling')).toBe('started 1;');
});
