import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, skywave } from '../../../support/cli.ts';
import { writePlugin } from '../../../support/plugins.ts';
import { scratchFolder } from '../../../support/scratch.ts';

async function check(path: string) {
  const { events, code } = await skywave(['plugins', 'test', path, '--json']);
  const failures = events.filter(({ result }) => result === 'failed');
  return { events, code, failed: Object.fromEntries(failures.map(({ check, detail }) => [check, detail])) };
}

const shipped = ['plugins', 'examples'].flatMap((folder) =>
  readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`),
);

test.for(shipped)('%s passes every check', async (path) => {
  const { events, code, failed } = await check(join(ROOT, path));
  expect({ code, failed }).toEqual({ code: 0, failed: {} });
  expect(events[0]).toMatchObject({ check: 'declaration', result: 'passed' });
  for (const { curve } of events.filter((event) => event.curve)) {
    expect(curve[0].share).toBeGreaterThan(0.7);
    expect(curve.at(-1).share).toBeLessThan(0.5);
  }
});

/** It sends a second of carrier, and a decoder that says so once each time is sound. */
const ENCODE = 'encode: { rateHz: 4000, onAir: false, text: () => [new Float32Array(8000).fill(0.5)] },';
const decoder = ({ each = '', more = '', memory = '0', say = "emit.message('carrier', {}, { sample })" }) => `
  let sample = 0, run = 0, mean = 0;
  return { ${more}
    process(block) {
      for (let at = 0; at < block.length; at += 2, sample++) {
        ${each}
        mean = block[at] + (${memory});
        run = mean > 0.05 ? run + 1 : 0;
        if (run === 1000) ${say};
      }
    },
  };`;

test.for([
  ['is sound', {}, {}],
  ['reads nothing', { say: '' }, { 'own signal': /reads nothing/ }],
  ['dates by the block', { say: "emit.message('carrier', {})" }, { 'block sizes': /times of messages/ }],
  ['throws at a gap', { more: 'gap() { null.x; },' }, { gaps: /TypeError.*\(faulty\.ts:\d+\)/ }],
  ['hangs at a gap', { more: 'gap() { for (;;); },' }, { gaps: /stuck for 5 s/ }],
  ['reads silence', { each: "if (sample === 1e5 && block[at] === 0) emit.text('?');" }, { silence: /1 character/ }],
  ['reads noise', { each: "if (sample === 1e5 && block[at] !== 0) emit.message('junk', {});" }, { noise: /1 message/ }],
  ['never forgets a NaN', { memory: '0.01 * mean' }, { NaN: /reads nothing more/ }],
  ['leaves a timer', { each: 'if (sample === 0) setInterval(() => {}, 1000);' }, { 'clean stop': /Timeout/ }],
  [
    'claims everything',
    {},
    { detect: /takes silence/ },
    "detect: () => ({ confidence: 1, offsetHz: 0, reason: 'all' }),",
  ],
  ['is declared wrongly', {}, { declaration: /remove or rename "colour"/ }, 'colour: 1,'],
])('a plugin that %s fails only what it should', async ([, faults, expected, more = '']) => {
  const { code, failed } = await check(writePlugin(scratchFolder(), 'faulty', decoder(faults), ENCODE + more));
  const patterns = Object.entries(expected).map(([name, pattern]) => [name, expect.stringMatching(pattern)]);
  expect(failed).toEqual(Object.fromEntries(patterns));
  expect(code).toBe(patterns.length > 0 ? 1 : 0);
});

test("a failing test of the author's own is shown at its line", async () => {
  const folder = scratchFolder();
  const path = writePlugin(folder, 'mine', 'return { process() {} };');
  const source =
    "import { test } from 'node:test';\ntype Unused = 1;\ntest('sums', () => {\n  throw new Error('wrong');\n});";
  writeFileSync(join(folder, 'mine.test.ts'), source);
  expect((await check(path)).failed).toEqual({ 'own tests': expect.stringMatching(/sums.*wrong.*mine\.test\.ts:4/s) });
});
