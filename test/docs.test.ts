import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { sequence, silence } from '../sdk/testing/index.ts';
import { ROOT, skywave } from './support/cli.ts';
import { wavBytes } from './support/recordings.ts';
import { scratchFolder } from './support/scratch.ts';
import { tones } from './support/tones.ts';

function example(holding: string) {
  const path = join(scratchFolder(), 'example.ts');
  const blocks = [...readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8').matchAll(/```ts\n(.*?)```/gs)];
  writeFileSync(path, blocks.find(([, code]) => code.includes(holding))[1]);
  return path;
}

test("the manual's example front end works as printed", async () => {
  const plugins = ['defineFrontEnd', 'definePlugin'].flatMap((name) => ['--plugins', example(name)]);
  const asked = ['--center', '7M', '--load', 'carrier@7.001M', '--duration', '1', '--headless'];
  expect((await skywave(['listen', 'beacon', ...plugins, ...asked])).stdout).toBe('on\n');
});

test("the manual's example plugin works as printed", async () => {
  const path = example('definePlugin');
  const carrier = tones('audio', 8000, 1, [1500, 0.1]);
  const input = wavBytes(sequence(silence(carrier, 1), carrier, silence(carrier, 1)));
  const run = await skywave(['decode', '-', '--plugins', path, '--mode', 'carrier', '--freq', '1500'], { input });
  expect(run.stdout).toBe('on\noff\n');
});

const textOf = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
  ...readdirSync(join(ROOT, 'plugins')).map((name) => `plugins/${name}/README.md`),
].filter((path) => path.endsWith('.md') && existsSync(join(ROOT, path)));

test('every link leads to a file, and to a heading in it', () => {
  const anchorsOf = (path) =>
    [...textOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [
      ...textOf(page)
        .replace(/```.*?```/gs, '')
        .matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return existsSync(join(ROOT, path)) && (!anchor || anchorsOf(path).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test('every flag of a command in the manual exists, and every flag and setting is in the manual', () => {
  const flagsIn = (text) => text.match(/(?<![\w-])--[a-z][a-z-]*/g) ?? [];
  const manual = PAGES.map(textOf).join('\n');
  const known = flagsIn(textOf('test/surface/commands.txt'));
  expect(flagsIn(manual.match(/\bskywave [a-z]+ [^`\n]*/g).join(' ')).filter((flag) => !known.includes(flag))).toEqual(
    [],
  );
  expect(known.filter((flag) => !flagsIn(manual).includes(flag) && !/^--(no-|version)/.test(flag))).toEqual([]);
  const settings = textOf('test/surface/plugins.txt').match(/(?<=^ {2})\w+(?=:)/gm);
  expect(settings.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
});
