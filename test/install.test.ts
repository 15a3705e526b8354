/** Skywave as others get it: installed outside the checkout, from a tarball and from git. */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { ROOT, skywave, startSkywave } from './support/cli.ts';
import { openPage, PATIENTLY, startConsole } from './support/console.ts';
import { corpusPath } from './support/corpus.ts';
import { needCorpus, needPeer } from './support/needs.ts';
import { clockedCard } from './support/radios/card.ts';
import { fakeDongle } from './support/radios/dongle.ts';
import { hears, probes } from './support/radios/probe.ts';
import { scratchFolder } from './support/scratch.ts';

const TIMEOUT_MS = 400_000;
const NO_COMPILER = { CC: 'false', CXX: 'false' };
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
// What `npm test` says of its own project must not steer the npm that a test runs.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

async function run(cwd: string, command: string, ...args: string[]) {
  const options = { cwd, env: { ...env, ...NO_COMPILER, SKYWAVE_HOME: join(cwd, 'home') } };
  return (await promisify(execFile)(command, args, options).catch((error) => expect.fail(error.message + error.stdout)))
    .stdout;
}

/** Building the copy leaves this checkout's `dist/` to the other tests. */
function copyWithout(...names: string[]) {
  const folder = scratchFolder();
  for (const name of readdirSync(ROOT).filter((one) => !['node_modules', '.git', ...names].includes(one)))
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  return folder;
}

async function installAndDecode(spec: string, ...flags: string[]) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...flags, spec);
  const bin = join(folder, 'node_modules', '.bin', 'skywave');
  expect(await run(folder, bin, 'decode', corpusPath('navtex/phasing-sa97.wav'), '--mode', 'navtex')).toContain(
    'ZCZC SA97',
  );
  return { folder, bin };
}

/** This checkout's build, which npm would make afresh. */
async function pack() {
  const copy = copyWithout();
  const { scripts: _, ...manifest } = JSON.parse(readFileSync(join(copy, 'package.json'), 'utf8'));
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  const [{ filename, files }] = JSON.parse(await run(copy, 'npm', 'pack', '--json'));
  return { tarball: join(copy, filename), paths: files.map(({ path }) => path) };
}

/** A card records and plays, and a dongle streams from the script that was packed. */
async function useRadios(context, folder: string, bin: string) {
  expect(readdirSync(join(folder, 'node_modules/naudiodon'))).not.toContain('build');
  const card = clockedCard(context);
  const heard = startSkywave(['listen', 'soundcard', '--headless', '--json', ...probes(), '--load', 'ear'], {
    ...card,
    bin,
  });
  await hears(heard, 1000, 'ear');
  heard.child.kill();
  const sending = ['transmit', '--mode', 'cw', '--text', 'E', '--tx', 'card=test', '--call', 'n0call', '--arm'];
  const sent = await skywave(sending, { ...card, bin });
  expect(sent.code, sent.stderr).toBe(0);
  const loud = new Int16Array(new Uint8Array(card.played()).buffer).map((value) => Math.abs(value) > 8192);
  // A dot at 20 WPM, in stereo.
  expect((loud.lastIndexOf(1) - loud.indexOf(1)) / 2 / 48_000).toBeCloseTo(0.06, 2);

  const dongle = fakeDongle(new Uint8Array(0), { board: 'V4', tonesHz: [7_120_100] });
  const tuned = ['--rate', '250k', '--center', '7.1M', ...probes(), '--load', 'probe@7.12M'];
  const received = startSkywave(['listen', 'rtlsdr', '--headless', '--json', ...tuned], { ...dongle, bin });
  await hears(received, 7_120_100, 'probe', 30);
  received.child.kill();
  const installed = join(folder, 'node_modules/skywave');
  const { sources } = JSON.parse(readFileSync(join(installed, 'dist/plugins/rtlsdr.json'), 'utf8'));
  expect(sources.filter((path) => !existsSync(join(installed, path)))).toEqual([]);
}

test('with only the packed Skywave and no install script, a stranger uses radios, writes a plugin, tests it, edits it live, and uses the library', {
  timeout: TIMEOUT_MS,
}, async (context) => {
  needCorpus(context);
  needPeer(context, 'chromium');
  const { tarball, paths } = await pack();
  expect(
    paths.filter((path) => /(^|\/)(test|bench)\/|\.test\.|\.(wav|flac|mp3|ogg|opus|m4a|c[usf]\d+|sigmf.*)$/.test(path)),
  ).toEqual([]);
  const { folder, bin } = await installAndDecode(tarball, '--ignore-scripts');
  await useRadios(context, folder, bin);
  await run(folder, bin, 'plugins', 'new', 'my-mode');
  expect(await run(folder, bin, 'plugins', 'test', 'my-mode')).toMatch(/ok +own tests +1 passed/);

  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/api.md'), 'utf8'));
  const script = example.replace('recording.wav', corpusPath('navtex/phasing-sa97.wav'));
  writeFileSync(join(folder, 'my-mode/use.mjs'), script);
  expect(await run(folder, process.execPath, 'my-mode/use.mjs')).toContain('ZCZC SA97');
  writeFileSync(
    join(folder, 'my-mode/use.ts'),
    `${script}\nfor await (const event of decode('')) {\n// @ts-expect-error\nevent.path; }`,
  );
  await run(folder, process.execPath, TSC, '--project', 'my-mode', '--skipLibCheck', 'false');

  const { url } = await startConsole(['demo', '--plugins', '.', '--load', 'my-mode'], { cwd: folder, bin });
  const page = await openPage(url);
  const shown = () => page.locator('.panel').innerText();
  await expect.poll(shown, PATIENTLY).toMatch(/My mode.*Peak.*new plugin/s);
  const source = join(folder, 'my-mode/index.ts');
  writeFileSync(
    source,
    readFileSync(source, 'utf8').replace('Code(code)', 'Code(code).toUpperCase()').replace("'Peak'", "'Top'"),
  );
  await expect.poll(shown, PATIENTLY).toMatch(/Top.*PLUGIN/s);
});

test('where Skywave is installed elsewhere, a new plugin still finds its types', async () => {
  const { cwd } = await skywave(['plugins', 'new', 'my-mode']);
  expect(await run(cwd, process.execPath, TSC, '--project', 'my-mode', '--listFiles')).toContain('sdk/plugin.d.ts');
});

test('from a git URL, it builds itself and decodes', { timeout: TIMEOUT_MS }, async (context) => {
  needCorpus(context);
  needPeer(context, 'git');
  const sources = copyWithout('dist', 'test');
  await run(sources, 'git', 'init', '-q');
  await run(sources, 'git', 'add', '.');
  await run(sources, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-qm', 'Test');
  await installAndDecode(`git+file://${sources}`);
});
