import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PackedTape, Tape } from '../../../sdk/index.ts';
import { scratchFolder } from '../../support/scratch.ts';

test('a packed tape reads as a tape does, to a thousandth, wherever it starts and whatever it has forgotten', () => {
  const steps = fc.array(fc.tuple(fc.nat(30_000), fc.nat(60_000), fc.nat(70_000), fc.nat(30_000)), {
    maxLength: 6,
    minLength: 3,
  });
  const property = fc.property(
    fc.constantFrom(1, 2),
    fc.integer({ min: -9000, max: 9000 }),
    steps,
    (width, start, all) => {
      const tapes = [new Tape(width, start), new PackedTape(width, start)];
      for (const [count, kept, back, length] of all) {
        const block = new Float32Array(count * width).map((_, at) => Math.sin(at + count));
        const [exact, packed] = tapes.map((tape) => {
          tape.push(block);
          tape.forget(tape.end - kept);
          return tape.read(tape.end - back, tape.end - back + length);
        });
        expect([tapes[1].start, tapes[1].end, packed.length]).toEqual([tapes[0].start, tapes[0].end, exact.length]);
        expect(packed.reduce((worst, value, at) => Math.max(worst, Math.abs(value - exact[at])), 0)).toBeLessThan(1e-3);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a sample of any size reads the same before and after it is packed', () => {
  const block = Float32Array.of(0, 3e-12, -7.1e-7, 0.3337, -1, 32_767);
  const tape = new PackedTape();
  tape.push(block);
  const early = [...tape.read(0, block.length)];
  for (const count of [10_000, 1]) tape.push(new Float32Array(count));
  expect([...tape.read(0, block.length)]).toEqual(early);
  for (const [at, value] of block.entries())
    expect(Math.abs(early[at] - value)).toBeLessThanOrEqual(Math.abs(value) / 1e3);
});

test.for([
  ['in a file that has no name', true],
  ['in memory where no file can be written', false],
])('minutes of samples wait %s', ([, isWritable]) => {
  const folder = scratchFolder();
  vi.stubEnv('TMPDIR', isWritable ? folder : join(folder, 'missing'));
  onTestFinished(() => vi.unstubAllEnvs());
  const openFiles = () =>
    readdirSync('/proc/self/fd')
      .map((name) => `/proc/self/fd/${name}`)
      .filter((link) => existsSync(link) && readlinkSync(link).startsWith(folder)).length;
  const tape = new PackedTape();
  const length = 100_000;
  for (let turn = 0; turn < 50; turn++) {
    tape.push(new Float32Array(length).map((_, at) => (turn + at) % 251));
    tape.forget(tape.end - 30 * length);
  }
  for (const turn of [20, 33, 49])
    expect(tape.read(turn * length, (turn + 1) * length).every((value, at) => value === (turn + at) % 251)).toBe(true);
  expect(readdirSync(folder)).toEqual([]);
  if (process.platform !== 'linux') return;
  expect(openFiles()).toBe(+isWritable);
  tape.forget(tape.end);
  expect(openFiles()).toBe(0);
});
