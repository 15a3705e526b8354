import { Resampler, Tape } from 'skywave/sdk';
import { noise } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { FilterBank } from '../../../plugins/sstv/filter-bank.ts';

test('it gives what the direct form gives, in blocks of any size', () => {
  const { samples } = noise({ kind: 'iq', rateHz: 8000 }, 0.5, 1, -10);
  const band = { passHz: 950, stopHz: 1450, tape: new Tape(2) };
  const bank = new FilterBank(8000, [band]);
  for (const [from, to] of [
    [0, 6],
    [6, 200],
    [200, 8000],
  ])
    bank.push(samples.subarray(from, to));
  const direct = new Resampler({ kind: 'iq', inputRateHz: 8000, ...band }).process(samples);
  const errors = band.tape.read(0, band.tape.end).map((value, at) => Math.abs(value - direct[at]));
  expect(band.tape.end).toBe(4000 - 56);
  expect(Math.max(...errors)).toBeLessThan(1e-5);
});
