import { encodeBaudot, TAU } from 'skywave/sdk';
import {
  amplify,
  characterErrorRate,
  FADING,
  impair,
  mix,
  noise,
  Random,
  runDetector,
  runEncoder,
  runPlugin,
  sequence,
} from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import { ALPHA } from '../../../plugins/navtex/ccir476.ts';
import { slotsFor, tonesFor } from '../../../plugins/navtex/encoder.ts';
import navtex from '../../../plugins/navtex/index.ts';
import { startDirectly } from '../direct.ts';
import { cut, IQ, keyed, quiet, rtty, send, warningText } from './signals.ts';

const TEXT = warningText(150, 1);
const SIGNAL = send(TEXT);
const tuned = (recording, options = {}) => runPlugin(navtex, recording, { frequencyHz: 0, ...options });
const errorsIn = async (recording) => characterErrorRate(TEXT, (await tuned(recording)).text);
const carrier = (offsetHz, seconds = 30) => keyed([{ offsetHz, seconds }]);

describe('copies', () => {
  test('every character, with or without phasing before it', async () => {
    const text = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG\n\n0123456789 -?:().,'=/+\n";
    for (const phasingSeconds of [0, 2]) expect((await tuned(send(text, phasingSeconds))).text).toBe(text);
  });

  test.each([
    ['−10 dB', { snrDb: -10 }],
    ['−8 dB, 95 Hz low, with a clock 1 % fast', { snrDb: -8, offsetHz: -95, clockErrorPpm: 10_000 }],
    ['−8 dB, 95 Hz high, with a clock 1 % slow', { snrDb: -8, offsetHz: 95, clockErrorPpm: -10_000 }],
    ['−3 dB, drifting 3 Hz a second', { snrDb: -3, driftHzPerSecond: 3 }],
    ['−3 dB on a poor path', { snrDb: -3, fading: FADING.poor }],
    ['5 dB with 10 Hz of flutter', { snrDb: 5, fading: { delayMs: 1, spreadHz: 10 } }],
    ['−8 dB with 20 crashes a second, 30 dB up', { snrDb: -8, impulses: { perSecond: 20, levelDb: 30 } }],
  ])('all but 2 characters in 100, in the median of three runs, at %s', async (_, impairments) => {
    const rates = await Promise.all([1, 2, 3].map((seed) => errorsIn(impair(SIGNAL, { seed, ...impairments }))));
    expect(rates.sort((a, b) => a - b)[1]).toBeLessThan(0.02);
  });

  test('a transmitter whose phase jumps at each bit, at −6 dB', async () => {
    const random = new Random(2);
    const bits = [...tonesFor(slotsFor(TEXT, 2), false)].flatMap(({ offsetHz }) => {
      const start = TAU * random.uniform();
      const phases = Array.from({ length: 50 }, (_, n) => start + (TAU * offsetHz * n) / IQ.rateHz);
      return phases.flatMap((phase) => [Math.cos(phase), Math.sin(phase)]);
    });
    expect(await errorsIn(impair({ ...IQ, samples: Float32Array.from(bits) }, { seed: 2, snrDb: -6 }))).toBeLessThan(
      0.02,
    );
  });

  test.each([160, 180])('a shift of %d Hz at −7 dB', async (shiftHz) => {
    const tones = [...tonesFor(slotsFor(TEXT, 2), false)].map((tone) => ({
      ...tone,
      offsetHz: (tone.offsetHz * shiftHz) / 170,
    }));
    expect(await errorsIn(impair(keyed(tones), { seed: 3, snrDb: -7 }))).toBeLessThan(0.02);
  });

  test.each([85, -40])('under a carrier at %d Hz that is 15 dB stronger', async (hz) => {
    const late = impair(sequence(quiet(2), SIGNAL), { seed: 4, snrDb: -3 });
    expect(await errorsIn(mix(late, amplify(carrier(hz, 35), 15)))).toBeLessThan(0.02);
  });

  test('the tuned station, not one 25 dB stronger 500 Hz away', async () => {
    const neighbour = amplify(impair(send(warningText(150, 2)), { seed: 5, offsetHz: 500 }), 25);
    expect(await errorsIn(mix(impair(SIGNAL, { seed: 5, snrDb: -3 }), neighbour))).toBe(0);
  });

  test('a weak station among five stronger RTTY signals, when no frequency is named', async () => {
    const others = [-1700, -1100, -500, 900, 1600].map((offsetHz, seed) =>
      amplify(impair(rtty(encodeBaudot(warningText(150, seed)), 45.45), { seed, offsetHz }), 10),
    );
    const { text } = await runPlugin(navtex, mix(impair(SIGNAL, { seed: 5, snrDb: -3, offsetHz: 200 }), ...others));
    expect(text).toBe(TEXT);
  });

  test.each([-120, 60])('the same at a level of %d dB', async (gainDb) => {
    const noisy = impair(SIGNAL, { seed: 6, snrDb: -6 });
    expect((await tuned(amplify(noisy, gainDb))).text).toBe(TEXT);
  });

  test.each([400, 1500, 3600])('sound at %d Hz, when no frequency is named', async (centerHz) => {
    const sound = runEncoder(navtex, 'CQ DE TEST', { centerHz, settings: { phasingSeconds: 1 } });
    const { text, events } = await runPlugin(navtex, impair(sound, { seed: 7, snrDb: -3 }));
    expect(text).toBe('CQ DE TEST\n');
    for (const { frequencyHz } of events) expect(Math.abs(frequencyHz - centerHz)).toBeLessThan(2);
  });

  test('on after a sample that is no number', async () => {
    const decoded = [];
    const decoder = await startDirectly(navtex, { text: (text) => decoded.push(text), status() {} });
    decoder.process(SIGNAL.samples.with(1000, Number.NaN).with(90_000, Infinity), 0);
    expect(decoded.join('')).toBe(TEXT);
  });
});

describe('locks', () => {
  test.each([5.03, 8.51, 12.2, 17.77])('on two seconds from mid-message, at %d s', async (from) => {
    const text = (await tuned(impair(cut(SIGNAL, from, from + 2), { seed: 8, snrDb: 0 }))).text.trim();
    expect(TEXT).toContain(text);
    expect(text.length).toBeGreaterThanOrEqual(8);
  });

  test('in the middle of figures', async () => {
    const figures = '10.5-20.25/1013.2-1009.8/54.10-007.53/12.00-18.30';
    const { text } = await tuned(cut(send(figures), 5));
    expect(figures.endsWith(text.trim())).toBe(true);
    expect(text.length).toBeGreaterThan(30);
  });

  test('again after 13 ms of samples go missing unannounced', async () => {
    const slipped = sequence(cut(SIGNAL, 0, 12), cut(SIGNAL, 12.013));
    expect(await errorsIn(impair(slipped, { seed: 9, snrDb: -8 }))).toBeLessThan(0.06);
  });

  test('on a weaker, reversed station that follows at once on another frequency', async () => {
    const first = cut(send('FIRST STATION'), 0, 6.5);
    const second = amplify(impair(cut(send('SECOND STATION', 1, 'reverse'), 1), { seed: 1, offsetHz: 60 }), -20);
    const { text, statuses } = await tuned(mix(sequence(first, second), noise(IQ, 14, 10, -20)));
    expect(text).toBe('FIRST STATION\nSECOND STATION\n');
    expect(
      statuses.slice(0, 2).map(({ fields, frequencyHz }) => [fields.polarity, Math.round(frequencyHz / 10)]),
    ).toEqual([
      ['normal', expect.closeTo(0)],
      ['reverse', 6],
    ]);
  });
});

describe('is silent on', () => {
  const teletype = encodeBaudot(`${'RY'.repeat(30)}\n${warningText(100, 3)}`);
  test.each([
    ['noise', () => noise(IQ, 60, 11)],
    ['silence', () => quiet(5)],
    ['a carrier on the mark tone', () => impair(carrier(85, 15), { seed: 12, snrDb: 10 })],
    ['the closing alphas', () => impair(keyed(tonesFor(Array(150).fill(ALPHA), false)), { seed: 13, snrDb: 10 })],
    ['RTTY at 45 Bd', () => impair(rtty(teletype, 45.45), { seed: 14, snrDb: 10 })],
    ['RTTY at 45 Bd with two stop bits', () => impair(rtty(teletype, 45.45, 170, 2), { seed: 15, snrDb: -3 })],
    ['RTTY at 50 Bd', () => impair(rtty(teletype, 50), { seed: 16, snrDb: 10 })],
    ['RTTY at 100 Bd', () => impair(rtty(teletype, 100, 170, 1), { seed: 17, snrDb: 10 })],
  ])('%s, and does not detect it', async (_, make) => {
    const recording = make();
    expect((await tuned(recording)).events).toEqual([]);
    expect(runDetector(navtex, recording)).toBeUndefined();
  });

  test('a strong station 300 Hz from where it is tuned', async () => {
    expect((await tuned(impair(SIGNAL, { seed: 18, offsetHz: 300, snrDb: 30 }))).events).toEqual([]);
  });

  test('phasing, and the noise after a transmission', async () => {
    const { text, statuses } = await tuned(impair(sequence(send('', 15), quiet(12)), { seed: 19, snrDb: -6 }));
    expect(text).toBe('');
    expect(statuses.slice(0, 2).map(({ fields }) => fields.locked)).toEqual([true, false]);
  });
});

test.each([0, 9])('detects three seconds from %d s on at −6 dB, 700 Hz off', (from) => {
  const heard = impair(cut(SIGNAL, from + 1, from + 4), { seed: 20, snrDb: -6, offsetHz: -700 });
  const { confidence, offsetHz } = runDetector(navtex, heard);
  expect(confidence).toBeGreaterThan(0.5);
  expect(Math.abs(offsetHz + 700)).toBeLessThan(3);
});
