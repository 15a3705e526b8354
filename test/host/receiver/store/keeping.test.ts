/** What `listen` keeps, through restarts, kills and a full disk. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { Log } from '../../../../host/receiver/store/log.ts';
import { SettingsFile } from '../../../../host/receiver/store/settings.ts';
import navtex from '../../../../plugins/navtex/index.ts';
import { Random, runEncoder, sequence, silence } from '../../../../sdk/testing/index.ts';
import { skywave, startSkywave } from '../../../support/cli.ts';
import { startConsole } from '../../../support/console.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const RAW = ['-', '--format', 's16', '--rate', '8000', '--headless', '--json'];

/** The options that load a plugin which says something new in each block. */
function chatter(padding = 0) {
  const folder = scratchFolder();
  writePlugin(
    folder,
    'chatter',
    `let n = 0; return { process() { emit.text('abc '); emit.message(process.pid + '/' + n++, { pad: 'x'.repeat(${padding}) }); } };`,
  );
  return ['--plugins', folder, '--load', 'chatter'];
}

const messagesOf = (run) => run.events.filter(({ type }) => type === 'message').map(({ text }) => text);

test('after kill -9 at 14 random moments, the log opens each time and holds every message that was shown', async () => {
  const home = scratchFolder();
  const args = ['listen', ...RAW, ...chatter()];
  const random = new Random(1);
  const shown = [];
  for (let round = 0; round < 14; round++) {
    const run = startSkywave(args, { home });
    run.child.stdin.write(Buffer.alloc(1 << 24));
    // The first kills fall in the start, while the database is being made.
    if (round >= 4) await run.until(() => run.stdout);
    await setTimeout(round < 4 ? 150 + random.below(400) : random.below(200));
    run.child.kill('SIGKILL');
    await run.ended;
    shown.push(...messagesOf(run));

    const log = new Log(join(home, 'log'));
    const kept = new Set(log.search({ type: 'message', limit: 1e6 }).map(({ text }) => text));
    expect(log.database.value('PRAGMA integrity_check')).toBe('ok');
    log.close();
    expect(shown.filter((text) => !kept.has(text))).toEqual([]);
  }
  expect(shown.length).toBeGreaterThan(200);
});

test('when the disk takes no more, there is one warning and decoding goes on', async () => {
  const through = ['sh', '-c', 'ulimit -f 600; exec "$@"', 'sh'];
  const run = await skywave(['listen', ...RAW, ...chatter(2000)], { input: Buffer.alloc(16_000 * 48), through });
  expect([run.code, messagesOf(run).length]).toEqual([0, 500]);
  expect(run.stderr).toMatch(
    /^skywave: cannot write the log: .*decoding goes on.*\nskywave: \d+ entries could not be written.*\n$/,
  );
  expect((await skywave(['log', '--json', '--type', 'message'], { home: run.home })).events.at(-1).text).toBe(
    messagesOf(run)[0],
  );
});

test('a bulletin is logged once, the text around it as passages, and skywave log finds them', async () => {
  const send = (text) => runEncoder(navtex, text, { settings: { phasingSeconds: 2 } });
  const first = send('ZCZC QA12\nGALE IN DOGGER\nNNNN');
  const input = wavBytes(
    sequence(first, silence(first, 5), send('PLAIN WORDS'), silence(first, 40), send('LATER WORDS')),
  );
  const { home } = await skywave(
    ['listen', '-', '--headless', '--load', 'navtex', '--start', '2024-01-31T12:00Z', '--center', '516.5k'],
    { input },
  );
  const log = (...args) => skywave(['log', ...args], { home });
  expect((await log('--json')).events.map(({ type, text }) => [type, text])).toEqual([
    ['text', 'LATER WORDS'],
    ['text', 'PLAIN WORDS'],
    ['message', 'ZCZC QA12\nGALE IN DOGGER\nNNNN'],
  ]);
  const found = await log('gale in', '--station', 'q', '--freq', '518k', '--from', '2024-01-31');
  expect(found.stdout).toMatch(/^2024-01-31 12:00:0\dZ {2}navtex {2}518 kHz {2}Q .*\n {2}ZCZC QA12\n/);
  expect(readFileSync(join(home, 'log', 'daily', '2024-01-31-navtex.txt'), 'utf8')).toSatisfy(
    (text) => text.startsWith(found.stdout) && text.endsWith('LATER WORDS\n\n'),
  );
  expect(await log('storm')).toMatchObject({ code: 0, stdout: '', stderr: 'Nothing in the log matches.\n' });
});

test('source, plugins and settings come back; a plugin or a file that has gone is named, and not forgotten', async () => {
  const [home, folder] = [scratchFolder(), scratchFolder()];
  const path = join(folder, 'quiet.wav');
  writeFileSync(path, wavBytes(silence({ kind: 'audio', rateHz: 8000 }, 600)));
  const extra = chatter();
  const first = await startConsole([path, '--center', '7M', '--load', 'rtty@7001k', ...extra], { home });
  await first.api('PATCH', 'instances/1', { settings: { shift: 450 }, frequencyHz: 7_002_000 });
  await first.api('PATCH', 'listening', { mode: 'cw', notchHz: 900 });
  await first.api('PATCH', 'log/expiry', { maxAgeDays: 30 });
  await first.stop();

  const second = await startConsole([], { home });
  expect(await second.state()).toMatchObject({
    source: { name: 'quiet.wav', lowHz: 7e6 },
    instances: [{ plugin: 'rtty', frequenciesHz: [7_002_000], settings: { shiftHz: 450 } }],
    listening: { mode: 'cw', notchHz: 900 },
    log: { expiry: { maxAgeDays: 30, maxSizeMb: null } },
  });
  expect(second.run.stderr).toContain('chatter was not loaded');
  await second.stop();
  const third = await startConsole(extra.slice(0, 2), { home });
  expect((await third.state()).instances.map(({ plugin }) => plugin)).toEqual(['rtty', 'chatter']);
  await third.stop();

  rmSync(path);
  const last = await startConsole([], { home });
  expect([(await last.state()).source.id, last.run.stderr]).toEqual([
    'demo',
    expect.stringContaining('quiet.wav: no such file'),
  ]);
});

const VERSION_1 = new URL('version-1/settings.json', import.meta.url);

test.for([
  ['as written', (text) => text],
  ['saved by Notepad', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('settings of version 1 open, %s', async ([, save]) => {
  const home = scratchFolder();
  writeFileSync(join(home, 'settings.json'), save(readFileSync(VERSION_1, 'utf8')));
  expect(await (await startConsole([], { home })).state()).toMatchObject({
    source: { id: 'demo', gainDb: 6 },
    instances: [{ plugin: 'rtty', frequenciesHz: [500_000], settings: { baud: 45.45 } }, { plugin: 'navtex' }],
    listening: { mode: 'lsb', frequencyHz: 501_500 },
    log: { expiry: { maxSizeMb: 500 } },
    warnings: [],
  });
});

test('settings of version 2 open with their corrections, and those of version 1 are saved as version 2', () => {
  const open = (version) =>
    new SettingsFile(fileURLToPath(new URL(`version-${version}/settings.json`, import.meta.url))).values;
  expect(open(2).setups.demo.plugins[0].corrects).toEqual({ lowHz: 499_870, highHz: 500_130 });
  expect(open(2).setups.demo.listening).toMatchObject({ stepHz: 500, blanker: true, deemphasisUs: 75 });
  expect(open(1).version).toBe(2);
});

test.for([
  ['{ "version": 1, }', /JSON/],
  ['{ "version": 1, "expiry": { "maxAgeDays": "9" } }', /expiry\.maxAgeDays/],
  ['{ "version": 3 }', /a later Skywave/],
])('settings that cannot be read are named and never overwritten: %s', async ([text, cause]) => {
  const home = scratchFolder();
  writeFileSync(join(home, 'settings.json'), text);
  const run = await skywave(['listen', '--headless', '--load', 'rtty', '--duration', '0.5'], { home });
  expect([run.code, run.stderr]).toEqual([0, expect.stringMatching(cause)]);
  expect(readFileSync(join(home, 'settings.json'), 'utf8')).toBe(text);
});
