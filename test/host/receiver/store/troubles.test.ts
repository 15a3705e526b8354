/** The log and its neighbours under a lock, a flood, damage and a missing library. */
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Log } from '../../../../host/receiver/store/log.ts';
import { skywave, startSkywave } from '../../../support/cli.ts';
import { PATIENTLY, startConsole } from '../../../support/console.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const RAW = ['-', '--format', 's16', '--rate', '8000', '--json'];
const seconds = (count: number) => Buffer.alloc(16_000 * count);
const feed = (count: number) => (run) => run.child.stdin.write(seconds(count));

/** `steady` numbers its blocks, and `loud` runs `eachBlock`. */
function plugins(eachBlock?: string) {
  const folder = scratchFolder();
  writePlugin(
    folder,
    'steady',
    "let n = 0; return { process() { emit.message('n' + n++, {}); } };",
    'sharesThread: true,',
  );
  if (eachBlock) writePlugin(folder, 'loud', `return { process(block) { ${eachBlock} } };`, 'sharesThread: true,');
  return ['--plugins', folder, '--load', 'steady', ...(eachBlock ? ['--load', 'loud'] : [])];
}

const textsOf = ({ events }, id) => events.filter(({ plugin }) => plugin === id).map(({ text }) => text);
const logged = async (home, id) => textsOf(await skywave(['log', '--json', '--mode', id], { home }), id).reverse();

test('under a write lock and beside a flood, the page answers and a sibling loses nothing', async () => {
  const home = scratchFolder();
  const flood = "for (let n = 0; n < 12.5 * block.length; n++) emit.message('x', {});";
  const { run, api, state, url } = await startConsole([...RAW, ...plugins(flood)], { home, onStart: feed(1) });
  const other = new Log(join(home, 'log'));
  other.database.exec('BEGIN IMMEDIATE');
  run.child.stdin.write(seconds(5));
  await expect
    .poll(async () => (await state()).warnings, PATIENTLY)
    .toEqual([
      expect.stringMatching(/cannot write the log: .*locked/),
      expect.stringMatching(/^loud is held back: .*5,000/),
    ]);
  await run.until(() => textsOf(run, 'steady').length > 55);
  expect((await api('GET', 'log?mode=rtty')).status).toBe(200);
  expect((await (await fetch(new URL('/health', url))).json()).problems).toHaveLength(2);
  other.database.exec('ROLLBACK');
  await run.until(() => run.stderr.includes('the log is being written again'));
  run.child.stdin.end();
  await run.ended;
  expect(textsOf(run, 'steady')).toEqual(Array.from({ length: 63 }, (_, n) => `n${n}`));
  expect(await logged(home, 'steady')).toEqual(textsOf(run, 'steady'));
  expect(textsOf(run, 'loud').length).toBeLessThan(11_000);
});

test('2,000 messages a second all pass, and one of over four million characters is dropped and named', async () => {
  const honest =
    "for (let n = 0; n < block.length / 4; n++) emit.message('x', {}); if (clock.secondsAt(0) === 0 && !globalThis.once) emit.message('y', { pad: 'y'.repeat(globalThis.once = 4e6) });";
  const run = await skywave(['listen', ...RAW, '--headless', ...plugins(honest)], { input: seconds(12) });
  expect(textsOf(run, 'loud')).toEqual(Array(24_000).fill('x'));
  expect(run.stderr).toMatch(/^skywave: loud is held back: .*4,000,000 characters.*\nloud is no longer held back\n$/);
});

test.skipIf(!existsSync('/dev/full'))('with standard output on a full disk, reception and the log go on', async () => {
  const through = ['sh', '-c', 'exec "$@" > /dev/full', 'sh'];
  const run = await skywave(['listen', ...RAW, '--headless', ...plugins()], { input: seconds(6), through });
  expect([run.code, run.stderr]).toEqual([
    1,
    'skywave: cannot write the results: the disk is full; reception and the log go on\n',
  ]);
  expect(await logged(run.home, 'steady')).toHaveLength(63);
});

test('where SQLite does not load, entries go to memory and the daily text, with a warning', async () => {
  const hook = join(scratchFolder(), 'hook.cjs');
  writeFileSync(
    hook,
    "const { dlopen } = process; process.dlopen = (to, path) => { if (/libsql/.test(path)) throw new Error('wrong ELF class'); dlopen(to, path); };",
  );
  const { run, api } = await startConsole([...RAW, ...plugins()], {
    env: { NODE_OPTIONS: `--require ${hook}` },
    onStart: feed(2),
  });
  await expect.poll(async () => (await api('GET', 'log?q=n15')).body, PATIENTLY).toMatchObject([{ text: 'n15' }]);
  expect(run.stderr).toMatch(/cannot open the log .*SQLite library does not load on this system \(wrong ELF class\)/);
  const daily = join(run.home, 'log', 'daily');
  expect(readFileSync(join(daily, readdirSync(daily)[0]), 'utf8')).toContain('n15');
});

const ENTRIES = 3000;

/** A minute apart, and the first is starred. */
function damagedLog(damage: (path: string) => void) {
  const home = scratchFolder();
  const log = new Log(join(home, 'log'));
  const usual = {
    type: 'message',
    plugin: 'old',
    frequencyHz: 518e3,
    snrDb: null,
    station: null,
    fields: {},
    source: 'a',
  };
  log.transaction(() => {
    for (let n = 0; n < ENTRIES; n++) {
      const id = log.put({
        ...usual,
        text: `gale ${n} ${'x'.repeat(100)}`,
        synthetic: false,
        at: 0,
        file: null,
        timeMs: 1.7e12 + 6e4 * n,
      });
      if (n === 0) log.mark([id], { starred: true });
    }
  });
  log.close();
  // Only a copy is free of this process's locks.
  const copy = scratchFolder();
  const path = join(copy, 'log', 'log.sqlite');
  mkdirSync(dirname(path));
  writeFileSync(path, readFileSync(join(home, 'log', 'log.sqlite')));
  damage(path);
  return { home: copy, path };
}

/** Overwrites the pages that hold these entries. */
const spoil = (numbers: number[]) => (path: string) => {
  const [bytes, file] = [readFileSync(path), openSync(path, 'r+')];
  for (const n of numbers) writeSync(file, Buffer.alloc(4096, 0x55), 0, 4096, bytes.indexOf(`gale ${n} `) & ~4095);
  closeSync(file);
};

test('a log that is damaged in its later pages is left alone with a warning, and salvaged', async () => {
  const { home, path } = damagedLog(spoil([700, 1500, 1560, ENTRIES - 1]));
  const before = readFileSync(path);
  const { run, api, stop } = await startConsole([...RAW, ...plugins()], { home, onStart: feed(2) });
  await expect
    .poll(async () => (await api('GET', 'log')).body, PATIENTLY)
    .toContainEqual(expect.objectContaining({ text: 'n15' }));
  await stop();
  expect(run.stderr).toMatch(/cannot read the log in .*malformed.*skywave log --salvage/);
  expect(run.stderr).not.toContain('could not be written');
  expect((await skywave(['log'], { home })).stderr).toContain('--salvage');

  const [, count, kept] = /^(\d+) entries .* kept as (.*)\n/.exec(
    (await skywave(['log', '--salvage'], { home })).stdout,
  );
  // A page holds 25 of them.
  expect(Number(count)).toBeGreaterThanOrEqual(ENTRIES - 4 * 26);
  expect(readFileSync(kept).equals(before)).toBe(true);
  expect(await logged(home, 'old')).toHaveLength(Number(count));
  expect((await skywave(['log', '--json', '--starred', 'gale'], { home })).events).toMatchObject([
    { text: expect.stringMatching(/^gale 0 /) },
  ]);
  expect((await skywave(['log', '--salvage'], { home })).stdout).toBe('The log is whole, and was left as it is.\n');
});

test('a log that was cut short is salvaged, but not while another program has it open', async () => {
  const { home } = damagedLog((path) => truncateSync(path, statSync(path).size >> 1));
  expect(Number(/^\d+/.exec((await skywave(['log', '--salvage'], { home })).stdout))).toBeGreaterThan(ENTRIES / 3);
  const listening = startSkywave(['listen', ...RAW, '--headless', ...plugins()], { home });
  listening.child.stdin.write(seconds(1));
  await listening.until(() => listening.stdout);
  expect(await skywave(['log', '--salvage'], { home })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('stop Skywave first'),
  });
});
