import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PackedTape, Tape } from '../../../sdk/index.ts';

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
