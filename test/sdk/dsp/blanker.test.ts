import { Blanker } from 'skywave/sdk';
import { noise } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';

const RATE_HZ = 5000;
const hiss = (seed, levelDb = -30) => noise({ kind: 'iq', rateHz: RATE_HZ }, 0.05, seed, levelDb).samples;
const energy = (samples) => samples.reduce((sum, value) => sum + value * value, 0);

function cleaned(frame) {
  const copy = frame.slice();
  new Blanker(RATE_HZ).clean(copy);
  return copy;
}

test.each([1, 10])('takes out a crash of %d ms that is 30 dB up, and nothing around it', (ms) => {
  const frame = hiss(1);
  frame.set(hiss(2, 0).subarray(0, 10 * ms), 200);
  expect(energy(cleaned(frame))).toBeLessThan(1.2 * energy(hiss(1)));
  expect(cleaned(frame).subarray(0, 200)).toEqual(frame.subarray(0, 200));
  expect(cleaned(frame).subarray(300)).toEqual(frame.subarray(300));
});

test('leaves a keyed tone of 10 ms, and a signal that begins late in the frame', () => {
  const dot = hiss(3);
  for (let n = 100; n < 150; n++) dot.set([Math.cos(n), Math.sin(n)], 2 * n);
  const onset = hiss(4);
  onset.set(hiss(5, 0).subarray(0, 100), 400);
  for (const frame of [dot, onset]) expect(cleaned(frame)).toEqual(frame);
});

test('zeroes what is no number, in a frame of any length', () => {
  expect([...cleaned(Float32Array.of(1, Number.NaN, -Infinity, 1))]).toEqual([1, 0, 0, 1]);
  expect(cleaned(new Float32Array(0))).toHaveLength(0);
});
