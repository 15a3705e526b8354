import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockBuffer, joinBlocks, quantile, Resampler } from '../../../sdk/index.ts';
import { noise } from '../../../sdk/testing/index.ts';
import { errorDb, levelDb, tones } from '../../support/tones.ts';

function* cutUp(samples: Float32Array, lengths: number[]) {
  for (let at = 0, n = 0; at < samples.length; at += lengths[n++ % lengths.length]) {
    yield samples.subarray(at, at + lengths[n % lengths.length]);
  }
}

function resample({ kind, rateHz, samples }, outputRateHz: number, lengths = [samples.length]) {
  const resampler = new Resampler({ kind, inputRateHz: rateHz, outputRateHz });
  return joinBlocks([
    ...Array.from(cutUp(samples, lengths), (block) => resampler.process(block).slice()),
    resampler.flush(),
  ]);
}

test.for([
  ['audio', 44_100, 8000],
  ['audio', 8000, 48_000],
  ['iq', 12_001, 12_000],
  ['iq', 48_000, 4000],
])('resampling %s from %i to %i keeps a tone and its time to within −80 dB', ([kind, from, to]) => {
  const expected = tones(kind, to, 1, [1234, 0.5]).samples;
  const actual = resample(tones(kind, from, 1, [1234, 0.5]), to);
  expect(actual.length).toBe(expected.length);
  expect(errorDb(actual, expected)).toBeLessThan(-80);
});

test('resampling leaves what would alias 80 dB down', () => {
  expect(levelDb(resample(tones('iq', 44_100, 1, [4900, 1]), 8000))).toBeLessThan(-80);
});

test.for([8000, 3675])('resampling to %i and framing do not depend on how the input is cut', (rateHz) => {
  const input = noise({ kind: 'audio', rateHz: 11_025 }, 0.2, 1);
  const whole = resample(input, rateHz);
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 500 }), { minLength: 1 }), (lengths) => {
    expect(resample(input, rateHz, lengths)).toEqual(whole);
    const firsts = [];
    const blockBuffer = new BlockBuffer(100, (frame) => firsts.push(frame[0], frame[99]), 30);
    for (const block of cutUp(input.samples, lengths)) blockBuffer.push(block);
    expect(firsts).toEqual(
      Array.from({ length: 71 }, (_, n) => [input.samples[30 * n], input.samples[30 * n + 99]]).flat(),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('a quantile is what sorting would give', () => {
  const values = fc.array(fc.oneof(fc.float({ noNaN: true }), fc.nat(3)), { minLength: 1, maxLength: 60 });
  const property = fc.property(values, fc.nat(100), (list, percent) => {
    const sorted = Float32Array.from(list).sort();
    const expected = sorted[Math.round((percent / 100) * (list.length - 1))];
    expect(quantile(Float32Array.from(list), percent / 100) + 0).toBe(expected + 0);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
