/** Skywave as others get it: installed outside the checkout, from a tarball and from git. */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT } from './support/cli.ts';
import { corpusPath } from './support/corpus.ts';
import { needCorpus, needPeer } from './support/needs.ts';
import { pluginSource } from './support/plugins.ts';
import { scratchFolder } from './support/scratch.ts';

const TIMEOUT_MS = 400_000;
// What `npm test` says of its own project must not steer the npm that a test runs.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

async function run(cwd: string, command: string, ...args: string[]) {
  return (await promisify(execFile)(command, args, { cwd, env: { ...env, SKYWAVE_HOME: join(cwd, 'home') } })).stdout;
}

/** The sources alone, so that building them leaves this checkout's `dist/` to the other tests. */
function copyOfSources() {
  const folder = scratchFolder();
  const isSource = (name) => !['node_modules', 'dist', '.git', 'test'].includes(name);
  for (const name of readdirSync(ROOT).filter(isSource))
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  return folder;
}

async function installAndDecode(spec: string) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
  const bin = join(folder, 'node_modules', '.bin', 'skywave');
  expect(await run(folder, bin, 'decode', corpusPath('navtex/phasing-sa97.wav'), '--mode', 'navtex')).toContain(
    'ZCZC SA97',
  );
  return { folder, bin };
}

test('from npm pack, it decodes, loads a new plugin, and lends that plugin its SDK', {
  timeout: TIMEOUT_MS,
}, async (context) => {
  needCorpus(context);
  const sources = copyOfSources();
  symlinkSync(join(ROOT, 'node_modules'), join(sources, 'node_modules'));
  const tarball = (await run(sources, 'npm', 'pack', '--silent')).trim().split('\n').at(-1);
  const { folder, bin } = await installAndDecode(join(sources, tarball));

  mkdirSync(join(folder, 'mine'));
  writeFileSync(
    join(folder, 'mine', 'index.js'),
    pluginSource('mine', "return { process() {}, stop: () => emit.text('ran') };"),
  );
  expect(await run(folder, bin, 'plugins', '--plugins', 'mine')).toContain('Test mine');
  const script = `import { runPlugin, silence } from 'skywave/sdk/testing'; import mine from './mine/index.js';
    console.log((await runPlugin(mine, silence({ kind: 'iq', rateHz: 8000 }, 1))).text);`;
  expect(await run(folder, process.execPath, '--input-type=module', '-e', script)).toBe('ran\n');
  expect(existsSync(join(folder, 'node_modules/skywave/dist/types/sdk/index.d.ts'))).toBe(true);
});

test('from a git URL, it builds itself and decodes', { timeout: TIMEOUT_MS }, async (context) => {
  needCorpus(context);
  needPeer(context, 'git');
  const sources = copyOfSources();
  await run(sources, 'git', 'init', '-q');
  await run(sources, 'git', 'add', '.');
  await run(sources, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Test');
  await installAndDecode(`git+file://${sources}`);
});
