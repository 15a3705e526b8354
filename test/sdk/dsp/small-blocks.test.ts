import * as dsp from 'skywave/sdk/dsp';
import { Random, signalPower } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { tones } from '../../support/tones.ts';

const random = new Random(1);
const gaussian = (length: number) => new Float32Array(length).map(() => random.gaussian());

function gainDb(block, rateHz: number, hz: number) {
  const tone = tones('audio', rateHz, 2, [hz, 0.1]);
  return dsp.toDb(signalPower({ ...tone, samples: block.process(tone.samples).subarray(rateHz) }) / signalPower(tone));
}

test('the FIR kernel agrees with a plain convolution', () => {
  const [taps, input] = [gaussian(7), gaussian(101)];
  const plain = [...input].map((_, n) => taps.reduce((sum, tap, k) => sum + tap * (input[n - k] ?? 0), 0));
  expect([...new dsp.FirFilter('audio', taps).process(input)]).toEqual(plain.map((value) => expect.closeTo(value, 5)));
});

test('the discriminator kernel agrees with atan2 to a millionth of a radian, and reads silence as 0', () => {
  const iq = Float32Array.of(...gaussian(2002), 0, 0, -1, 0, 0, 1);
  const plain = Array.from({ length: iq.length / 2 }, (_, n) => {
    const [lastI = 0, lastQ = 0, i, q] = [-2, -1, 0, 1].map((at) => iq[2 * n + at]);
    return Math.atan2(q * lastI - i * lastQ, i * lastI + q * lastQ + 0);
  });
  const radians = new dsp.Discriminator(dsp.TAU).process(iq);
  expect(Math.max(...plain.map((value, n) => Math.abs(value - radians[n])))).toBeLessThan(1e-6);
});

test.for([0.25, 0.35, 1])(
  'two root raised cosines of roll-off %f leave each symbol clear of its neighbours',
  (rollOff) => {
    const taps = dsp.rootRaisedCosine(4, rollOff);
    const both = new dsp.FirFilter('audio', taps).process(Float32Array.of(...taps, ...new Float32Array(48)));
    const others = both.filter((_, at) => at % 4 === 0 && at !== 48).map(Math.abs);
    expect(Math.max(...others) / both[48]).toBeLessThan(0.01);
  },
);

test('each filter is 3 dB down at its corner', () => {
  expect(gainDb(new dsp.FirFilter('audio', dsp.gaussianTaps(10, 0.4)), 12_000, 480)).toBeCloseTo(-3.01, 1);
  expect(gainDb(new dsp.DcBlocker(12_000, 10), 12_000, 10)).toBeCloseTo(-3.01, 1);
  expect(gainDb(new dsp.Deemphasis(48_000, 75e-6), 48_000, 2122)).toBeCloseTo(-3.01, 1);
});

test.for([1000, 3183, 4500])('de-emphasis at a low rate is within 1 dB of the analogue filter at %i Hz', (hz) => {
  const analogueDb = -dsp.toDb(1 + (hz / 3183) ** 2);
  expect(Math.abs(gainDb(new dsp.Deemphasis(12_000, 50e-6), 12_000, hz) - analogueDb)).toBeLessThan(1);
});

test('the AGC gives a power of 1 from the start, and again after a step of 40 dB', () => {
  const input = gaussian(16_000).map((value, at) => value * (at < 4000 ? 1e-2 : 1e-4));
  const output = new dsp.Agc({ kind: 'audio', rateHz: 8000, seconds: 0.05 }).process(input);
  for (const from of [0, 12_000])
    expect(signalPower({ kind: 'audio', rateHz: 8000, samples: output.subarray(from, from + 4000) })).toBeCloseTo(1, 1);
});

test('the PLL finds a carrier 10 Hz off, and holds it on the real axis', () => {
  const { samples } = tones('iq', 8000, 2, [1010, 0.01]);
  const pll = new dsp.Pll({ rateHz: 8000, bandwidthHz: 20, centerHz: 1000, reachHz: 30 });
  expect([...pll.process(samples).subarray(-2)]).toEqual([expect.closeTo(0.01, 5), expect.closeTo(0, 5)]);
  expect(pll.frequencyHz).toBeCloseTo(1010, 2);
});

test('bursts are found to a window, with their SNR, and a lasting rise becomes the floor', () => {
  const isOn = (n) => (n >= 5000 && n < 7000) || n >= 20_000;
  const iq = gaussian(200_000).map((value, at) => value + (at % 2 === 0 && isOn(at / 2) ? Math.sqrt(20) : 0));
  const detector = new dsp.BurstDetector({ rateHz: 10_000, windowSeconds: 0.005, maxSeconds: 1 });
  const snrDb = expect.closeTo(10, 0);
  expect([...detector.process(iq.subarray(0, 12_002)), ...detector.process(iq.subarray(12_002))]).toEqual([
    { start: 5000, end: 7000, snrDb },
    { start: 20_000, end: 30_000, snrDb },
  ]);
});
