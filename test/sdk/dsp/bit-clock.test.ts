import { BitClock, findBitTiming, gardnerError } from 'skywave/sdk';
import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';

/** Random bits as a matched filter shows them: straight lines from each bit's middle to the next. */
function waveform(bitCount, samplesPerBit, position, noise, seed) {
  const random = new Random(seed);
  const bits = Array.from({ length: bitCount + 3 }, () => 2 * random.below(2) - 1);
  const soft = new Float32Array(Math.floor(bitCount * samplesPerBit)).map((_, n) => {
    const at = (n - position) / samplesPerBit + 1;
    const bit = Math.floor(at);
    return bits[bit] + (at - bit) * (bits[bit + 1] - bits[bit]) + noise * random.gaussian();
  });
  return { bits: bits.slice(1), soft };
}

test.each([
  [8, -0.01, 0.5],
  [8, 0.012, 6.25],
  [4.17, 0.005, 2],
  [16, 0, 11.3],
])('finds the timing at %d samples a bit, %d off, to 0.06 bit over 300 noisy bits', (nominal, error, position) => {
  const samplesPerBit = nominal * (1 + error);
  const found = findBitTiming(waveform(300, samplesPerBit, position, 0.2, 1).soft, nominal, 0.0125);
  for (const bit of [0, 300]) {
    const lateSamples = found.position - position + bit * (found.samplesPerBit - samplesPerBit);
    expect(Math.abs(lateSamples) / nominal).toBeLessThan(0.06);
  }
});

test.each([0, 20, 800])('gives about the nominal rate for %d samples of silence', (length) => {
  const { position, samplesPerBit } = findBitTiming(new Float32Array(length), 8, 0.01);
  expect(samplesPerBit).toBe(8);
  expect(position).toBeGreaterThanOrEqual(0);
  expect(position).toBeLessThan(8);
});

test('pulls in from 0.3 bit and 0.5 % off, then follows with no lag and no wrong bit', () => {
  const { bits, soft } = waveform(2000, 16.08, 3, 0.2, 2);
  const clock = new BitClock({ position: 7.8, samplesPerBit: 16, knownBits: 20, memoryBits: 400 });
  const read = [];
  for (let bit = 0; bit < 1990; bit++) {
    read.push(Math.sign(soft[Math.round(clock.position)]));
    const between = soft[Math.round(clock.position - clock.samplesPerBit / 2)];
    clock.advance(bit === 0 ? 0 : gardnerError(read[bit - 1], between, read[bit]));
  }
  expect(read.slice(30)).toEqual(bits.slice(30, 1990));
  expect(Math.abs(clock.position - 3 - 1990 * 16.08) / 16).toBeLessThan(0.05);
  expect(clock.samplesPerBit).toBeCloseTo(16.08, 2);
});

test('coasts at its rate, and never leaves its tolerance', () => {
  const clock = new BitClock({ position: 1, samplesPerBit: 10, knownBits: 0, memoryBits: 50, tolerance: 0.01 });
  clock.advance();
  expect(clock.position).toBe(11);
  for (let bit = 0; bit < 500; bit++) clock.advance(1e9);
  expect(clock.samplesPerBit).toBeCloseTo(9.9, 9);
});
