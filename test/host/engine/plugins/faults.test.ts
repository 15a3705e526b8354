import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import rtty from '../../../../plugins/rtty/index.ts';
import { runEncoder, secondsOf } from '../../../../sdk/testing/index.ts';
import { skywave } from '../../../support/cli.ts';
import { counter, pluginSource, writePlugin } from '../../../support/plugins.ts';
import { wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const TEXT = 'THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG 0123456789';
const recording = runEncoder(rtty, TEXT, { centerHz: 1500 });
const LISTEN = ['listen', '-', '--headless', '--json', '--load', 'rtty@1500', '--load', 'faulty', '--load', 'counter'];

/** Runs `fault` two seconds into the first run of a plugin, beside two healthy ones. */
function listenWithFault(fault: string, always = false) {
  const folder = scratchFolder();
  writePlugin(folder, 'counter', counter());
  writePlugin(
    folder,
    'faulty',
    `const hoard = [];\n${counter(1, `if (${always} || (clock.secondsAt(0) === 0 && samples > 8000)) { ${fault} }`)}`,
  );
  return skywave([...LISTEN, '--plugins', folder], { input: wavBytes(recording) });
}

describe('a plugin is stopped, named and restarted, and its siblings lose nothing, when it', () => {
  test.for([
    ['throws', "throw new RangeError('bad luck');", /RangeError: bad luck \(faulty\.ts:12\)/],
    ['throws what is no error', "throw 'text';", /threw: 'text'/],
    ['rejects a promise', "Promise.reject(new Error('later'));", /Error: later/],
    ['overflows its stack', 'const dive = (): number => dive() + 1; dive();', /Maximum call stack/],
    ['emits nonsense', 'emit.text(7 as never);', /must be a string/],
    ['spins', 'for (;;);', /stuck for 5 s/],
    ['leaks objects', 'for (let n = 0; n < 40; n++) hoard.push(new Array(200_000).fill(0.5));', /more than 512 MB/],
    ['leaks typed arrays', 'hoard.push(new Float32Array(30_000_000));', /more than 512 MB/],
    ['leaks objects within one call', 'for (;;) hoard.push(new Array(100_000).fill(0.5));', /more than 512 MB|stuck/],
    [
      'leaks typed arrays within one call',
      'for (;;) hoard.push(new Float32Array(1_000_000).fill(1));',
      /more than 512 MB|stuck/,
    ],
    ['leaks large arrays within one call', 'for (;;) hoard.push(new Array(2e7).fill(0.5));', /more than 512 MB|stuck/],
    ['exits', 'process.exit(3);', /process\.exit\(3\)/],
  ])('%s', async ([, fault, cause]) => {
    const run = await listenWithFault(fault);
    expect(run.stderr).toMatch(new RegExp(`faulty stopped: .*(${cause.source}).*; starting it again in 1 s`));
    expect(run.textOf('faulty')).toBe('started 1;started 1;');
    expect(run.textOf('rtty')).toContain(TEXT);
    const count = run.events.find(({ type, plugin }) => type === 'message' && plugin === 'counter');
    expect(count.fields).toMatchObject({ samples: Math.ceil(4000 * secondsOf(recording)), lost: 0 });
    expect(run.code).toBe(0);
  });
});

test('the wait before a restart doubles', async () => {
  const run = await listenWithFault("throw new Error('always');", true);
  expect([...run.stderr.matchAll(/again in (\d+) s/g)].map((match) => match[1]).slice(0, 3)).toEqual(['1', '2', '4']);
  const starts = run.events.filter(({ plugin }) => plugin === 'faulty').map(({ at }) => at);
  expect(starts[2] - starts[1]).toBeGreaterThanOrEqual(2);
});

test('what a plugin prints goes to standard error, as text', async () => {
  const run = await listenWithFault(
    "if (samples < 8400) { console.log('\\x1b[2Jhello'); process.stdout.write('there'); }",
  );
  expect(run.stderr).toContain('faulty: ␛[2Jhello\nfaulty: there');
  expect(run.textOf('rtty')).toContain(TEXT);
});

test('a package whose package.json is broken is named, and not passed over', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'mine'));
  writeFileSync(join(folder, 'mine/package.json'), '{ "main": "a.ts", }');
  const run = await skywave(['decode', '-', '--mode', 'mine', '--plugins', folder], { input: wavBytes(recording) });
  expect(run).toMatchObject({ code: 1, stderr: expect.stringMatching(/JSON.*package\.json:1/) });
});

describe('decode fails, and says what to change, for', () => {
  const good = pluginSource('mine', 'return { process() {} };');
  test.for([
    ['a later api', good.replace('api: 1', 'api: 2'), 'update Skywave, or write the plugin for `api: 1`'],
    ['no api', good.replace('api: 1,', ''), 'add `api: 1`'],
    ['a wrong rate', good.replace('4000', '-1'), 'input.rateHz is -1: make it a number from 50'],
    ['no default export', good.replace('export default', 'export const mine ='), 'export default definePlugin'],
    ['a syntax error', good.replace('return {', 'return {{'), 'does not compile: '],
    ['an old code page', Buffer.from(`// Météo${good}`, 'latin1'), 'save it as UTF-8'],
    ['a missing package', `import 'no-such-package';${good}`, 'Could not resolve "no-such-package" (mine.ts:1)'],
    ['a throw on loading', `null.x;${good}`, "(reading 'x') (mine.ts:1)"],
    ['no process function', good.replace('process', 'proceed'), 'must return an object with a process(block)'],
    [
      'a throw in stop',
      good.replace('process() {}', "process() {}, stop() { throw new Error('at last'); }"),
      'at last',
    ],
  ])('%s', async ([, source, message]) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'mine.ts'), source);
    const run = await skywave(['decode', '-', '--mode', 'mine', '--plugins', folder], { input: wavBytes(recording) });
    expect(run.stderr).toContain(message);
    expect(run.stderr.trim().split('\n')).toHaveLength(1);
    expect(run.code).toBe(1);
  });
});
