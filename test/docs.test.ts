import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sequence, silence } from '../sdk/testing/index.ts';
import { ROOT, skywave } from './support/cli.ts';
import { wavBytes } from './support/recordings.ts';
import { scratchFolder } from './support/scratch.ts';
import { tones } from './support/tones.ts';

function example(page) {
  const path = join(scratchFolder(), 'example.ts');
  writeFileSync(path, /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs', page), 'utf8'))[1]);
  return path;
}

test("the manual's example front end works as printed", async () => {
  const plugins = ['radios.md', 'plugins.md'].flatMap((page) => ['--plugins', example(page)]);
  const asked = ['--center', '7M', '--load', 'carrier@7.001M', '--duration', '1', '--headless'];
  expect((await skywave(['listen', 'beacon', ...plugins, ...asked])).stdout).toBe('on\n');
});

test("the manual's example plugin works as printed", async () => {
  const path = example('plugins.md');
  const carrier = tones('audio', 8000, 1, [1500, 0.1]);
  const input = wavBytes(sequence(silence(carrier, 1), carrier, silence(carrier, 1)));
  const run = await skywave(['decode', '-', '--plugins', path, '--mode', 'carrier', '--freq', '1500'], { input });
  expect(run.stdout).toBe('on\noff\n');
});
