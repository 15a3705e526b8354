import { expect, test } from 'vitest';
import { IdentifiedSignal } from '../../../host/auto/identified-signal.ts';
import { SignalTracker } from '../../../host/auto/signal-tracker.ts';
import { Engine } from '../../../host/engine/dsp/engine.ts';
import { Mixer, Resampler } from '../../../sdk/index.ts';
import { mix, noise, sequence, silence } from '../../../sdk/testing/index.ts';
import { tones } from '../../support/tones.ts';

const IQ = { kind: 'iq', rateHz: 48_000 };

async function signalsIn(...parts) {
  const engine = new Engine(IQ);
  const tracker = new SignalTracker({ ...IQ, centerHz: 7e6 }, engine, 0);
  await engine.push(mix(noise(IQ, 4, 1, -60), ...parts).samples);
  return tracker.look().map((signal) => ({ ...signal, lowHz: signal.lowHz - 7e6, highHz: signal.highHz - 7e6 }));
}

/** Noise 4 kHz wide. */
function plateau(seconds: number, centerHz: number, db: number) {
  const { samples } = noise(IQ, seconds, 2, db);
  const filter = new Resampler({ kind: 'iq', inputRateHz: IQ.rateHz, passHz: 1900, stopHz: 2100 });
  return { ...IQ, samples: new Mixer(IQ.rateHz, centerHz).process(filter.process(samples)).slice() };
}

const near = (value: number, within: number) =>
  expect.toSatisfy((got) => Math.abs(got - value) <= within, `${value} ± ${within}`);

test('noise holds no signal', async () => {
  expect(await signalsIn()).toEqual([]);
});

test('a carrier 16 dB under the noise is found, and one on a wide signal is a signal of its own', async () => {
  const carriers = tones('iq', IQ.rateHz, 4, [-9000, 10 ** (-76 / 20)], [6500, 10 ** (-50 / 20)]);
  expect(await signalsIn(carriers, plateau(4, 6000, -40))).toMatchObject([
    { lowHz: near(4000, 200), highHz: near(8000, 200), snrDb: near(22, 2) },
    { peakHz: near(7_006_500, 5), snrDb: near(-10, 2) },
    { peakHz: near(6_991_000, 8), snrDb: near(-16, 2) },
  ]);
});

test('a burst that is lost in the mean is found with its time', async () => {
  expect(await signalsIn(sequence(silence(IQ, 2.5), plateau(0.2, -3000, -56)))).toMatchObject([
    { lowHz: near(-5000, 500), highHz: near(-1000, 500), startSeconds: near(2.4, 0.2), endSeconds: near(2.9, 0.2) },
  ]);
});

test("a strong signal's image is no signal", async () => {
  expect(await signalsIn(tones('iq', IQ.rateHz, 4, [5000, 0.03], [-5000, 0.0005]))).toMatchObject([
    { peakHz: near(7_005_000, 5) },
  ]);
});

test.for([
  [true, {}],
  [false, { hz: -900 }],
  [false, { levelDb: -65 }],
  [false, { startSeconds: 30 }],
])('a weak line beside a known signal is its sideband (%s) if the other differs by %j', ([expected, change]) => {
  const line = ({ hz = -600, levelDb = -50, startSeconds = 20 }) => ({
    lowHz: hz - 15,
    highHz: hz + 15,
    levelDb,
    startSeconds,
  });
  const find = { lowHz: -200, highHz: 200, levelDb: -20, startSeconds: 0 };
  const upper = line({ hz: 600 });
  expect(IdentifiedSignal.prototype.hasSideband.call(find, upper, [upper, line(change)])).toBe(expected);
});

test('a fax is not over while the tracker shows it as the FM that its start tone was taken for', () => {
  const band = (reachHz: number) => ({ lowHz: -reachHz, highHz: reachHz });
  const request = { profile: { settings: {} }, track: 0, fromSeconds: 0 };
  const isOverBeside = (reachHz: number) => {
    const fax = new IdentifiedSignal({ ...band(700), request, settings: {} }, [], 8);
    const seen = { ...band(reachHz), peakHz: 0, startSeconds: 0, endSeconds: 60, measurement: { band: band(reachHz) } };
    fax.observe([seen], 60);
    return fax.isOver(60);
  };
  expect([2000, 7000].map(isOverBeside)).toEqual([false, true]);
});

const DONGLE = { kind: 'iq', rateHz: 2_400_000 };

test.for([300_000, 1_500_000, 2_000_000])('a block %i Hz wide is one signal', async (widthHz) => {
  const filter = new Resampler({
    kind: 'iq',
    inputRateHz: DONGLE.rateHz,
    passHz: widthHz / 2,
    stopHz: widthHz / 2 + 2e4,
  });
  const block = { ...DONGLE, samples: filter.process(noise(DONGLE, 1, 2, -55).samples).slice() };
  const engine = new Engine(DONGLE);
  const tracker = new SignalTracker(DONGLE, engine, 0);
  await engine.push(mix(noise(DONGLE, 1, 1, -70), block).samples);
  expect(tracker.look()).toMatchObject([{ lowHz: near(-widthHz / 2, 25_000), highHz: near(widthHz / 2, 25_000) }]);
});

test('stations on a raster are no comb, though far stronger ones lie among them', async () => {
  const raster = Array.from({ length: 22 }, (_, n) => [-23_000 + 2100 * n, n % 4 ? 0.012 : 0.17]);
  const signals = await signalsIn(tones('iq', IQ.rateHz, 4, ...raster));
  expect(signals.filter(({ lowHz, highHz }) => highHz - lowHz < 200)).toHaveLength(22);
});

test('a comb of weak lines beside a strong station is no signal, and one between its teeth is', async () => {
  const comb = Array.from({ length: 22 }, (_, n) => [-23_000 + 2100 * n, 0.002]);
  const signals = await signalsIn(tones('iq', IQ.rateHz, 4, [23_500, 0.5], [5400, 0.002], ...comb));
  expect(signals.filter(({ lowHz, highHz }) => highHz - lowHz < 200)).toMatchObject([
    { peakHz: near(7_023_500, 5) },
    { peakHz: near(7_005_400, 5) },
  ]);
});
