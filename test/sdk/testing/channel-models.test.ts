import { expect, test } from 'vitest';
import { Discriminator, PowerSpectrum } from '../../../sdk/index.ts';
import { characterErrorRate, FADING, impair, secondsOf, sequence, silence } from '../../../sdk/testing/index.ts';
import { tones } from '../../support/tones.ts';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const powers = (iq) => Float32Array.from({ length: iq.length / 2 }, (_, n) => iq[2 * n] ** 2 + iq[2 * n + 1] ** 2);

test.for([
  ['audio', 8000, 4000, 0.02],
  ['audio', 48_000, 24_000, 0.02],
  ['iq', 12_000, 12_000, 0.04],
])('the SNR of %s at %i is stated in 2500 Hz, and pauses do not count', ([kind, rateHz, noiseWidthHz, signalPower]) => {
  const clean = sequence(tones(kind, rateHz, 5, [1000, 0.2]), silence({ kind, rateHz }, 5));
  const added = impair(clean, { seed: 1, snrDb: -7 }).samples.map((value, at) => (value - clean.samples[at]) ** 2);
  const noiseIn2500Hz = (mean(added) * (kind === 'iq' ? 2 : 1) * 2500) / noiseWidthHz;
  expect(10 * Math.log10(signalPower / noiseIn2500Hz)).toBeCloseTo(-7, 1);
});

test('a seed repeats, and another differs', () => {
  const spoil = (seed) => impair(tones('iq', 4000, 1, [100, 1]), { seed, snrDb: 0, fading: FADING.poor }).samples;
  expect(spoil(1)).toEqual(spoil(1));
  expect(spoil(2)).not.toEqual(spoil(1));
});

test('fading keeps the mean power, is Rayleigh, and has the stated Doppler spread', () => {
  const { samples } = impair(tones('iq', 500, 2000, [0, 1]), { seed: 1, fading: FADING.poor });
  const power = powers(samples);
  expect(mean(power)).toBeCloseTo(1, 1);
  expect(mean(power.map((value) => Number(value < 0.1)))).toBeCloseTo(1 - Math.exp(-0.1), 2);
  const spectrum = new PowerSpectrum({ rateHz: 500, binHz: 0.05 });
  spectrum.push(samples);
  const variance = spectrum.power.reduce(
    (sum, value, k) => sum + value * (spectrum.startHz + k * spectrum.binHz) ** 2,
    0,
  );
  expect(2 * Math.sqrt(variance / mean(power))).toBeCloseTo(1, 1);
});

test("fading's second path makes tones half its inverse delay apart fade independently", () => {
  const fade = (hz) => powers(impair(tones('iq', 2000, 600, [hz, 1]), { seed: 1, fading: FADING.poor }).samples);
  const reference = fade(0);
  const covariance = (other) => mean(reference.map((value, at) => (value - 1) * (other[at] - 1)));
  expect(Math.abs(covariance(fade(250)))).toBeLessThan(0.15);
  expect(covariance(fade(500))).toBeGreaterThan(0.8);
});

test('offset, drift and clock error move a tone by what they say', () => {
  const spoiled = impair(tones('iq', 8000, 10, [1000, 1]), {
    seed: 1,
    offsetHz: -30,
    driftHzPerSecond: 2,
    clockErrorPpm: 5000,
  });
  const hz = new Discriminator(8000, 1).process(spoiled.samples);
  expect(hz[5 * 8000]).toBeCloseTo(1005 - 30 + 10, 1);
  expect(secondsOf(spoiled)).toBeCloseTo(10 / 1.005, 3);
});

test('impulses come at about their rate and level', () => {
  const loud = powers(
    impair(tones('iq', 1000, 200, [0, 0.01]), { seed: 1, impulses: { perSecond: 5, levelDb: 40 } }).samples,
  ).filter((power) => power > 0.001);
  expect(loud.length / 1000).toBeCloseTo(1, 0.7);
  expect(mean(loud)).toBeCloseTo(1, 0.7);
});

test('the character error rate is edit distance over what was sent', () => {
  expect(characterErrorRate('ABCDEFGHIJ', '\r\nABXDFGHIJK\r\n')).toBe(0.3);
});
