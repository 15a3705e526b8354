import { BytePrinter } from 'skywave/sdk';
import {
  amplify,
  characterErrorRate,
  FADING,
  impair,
  mix,
  noise,
  runDetector,
  runEncoder,
  runPlugin,
  sequence,
  silence,
} from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import psk from '../../../plugins/psk/index.ts';
import { QPSK } from '../../../plugins/psk/variants.ts';
import { bitsOf, byteOf } from '../../../plugins/psk/varicode.ts';
import { IQ, randomWords, send, VARIANTS } from './signals.ts';

const CALL = 'CQ CQ de N0CALL pse k';
const OTHER = 'Test de DK5ZI, 599 in Kassel';

const copy = async (recording, options = {}) => (await runPlugin(psk, recording, options)).text;
const inNoise = (recording, snrDb = 5) => impair(recording, { seed: 1, snrDb });

describe('with nothing given', () => {
  test.for(VARIANTS)('%s is found, named and copied', async (variant) => {
    const { text, statuses } = await runPlugin(psk, inNoise(send(CALL, { variant }, -1234)));
    expect(text).toBe(CALL);
    expect(statuses.at(-1).fields).toMatchObject({ variant: variant.toUpperCase(), centerHz: -1234 });
  });

  test.for(VARIANTS)('%s is found in the middle of an over', async (variant) => {
    const text = randomWords(13, 70);
    const { samples } = send(text, { variant }, 114);
    const joined = { ...IQ, samples: samples.subarray(2 * Math.round(2.4 * IQ.rateHz)) };
    expect(await copy(inNoise(joined))).toContain(text.slice(4));
  });

  test('QPSK on the other sideband is copied', async () => {
    const { text, statuses } = await runPlugin(psk, inNoise(send(CALL, { variant: 'qpsk63', polarity: 'reverse' })));
    expect(text).toBe(CALL);
    expect(statuses.at(-1).fields.polarity).toBe('reverse');
  });

  test.for([
    ['bpsk31', { snrDb: -11, offsetHz: 15, driftHzPerSecond: 1 }, 0.02],
    ['bpsk31', { snrDb: 0, fading: FADING.moderate }, 0.08],
    ['bpsk63', { snrDb: -3, clockErrorPpm: 9000, impulses: { perSecond: 10, levelDb: 25 } }, 0.02],
    ['qpsk31', { snrDb: -12 }, 0.02],
  ])('%s is copied through %j', async ([variant, impairments, most]) => {
    const text = randomWords(2, 250);
    const recording = impair(send(text, { variant }), { seed: 2, ...impairments });
    expect(characterErrorRate(text, await copy(recording, { frequencyHz: 0 }))).toBeLessThanOrEqual(most);
  });

  test('an answer in another variant is copied, with nothing between the overs', async () => {
    const recording = sequence(send(CALL), silence(IQ, 8), amplify(send(OTHER, { variant: 'qpsk63' }, 20), -8));
    expect(await copy(inNoise(recording, 10))).toBe(`${CALL}\n${OTHER}`);
  });

  test('ten minutes of noise print under 20 characters', async () => {
    expect((await copy(noise(IQ, 600, 1))).length).toBeLessThan(20);
  });
});

describe('settings', () => {
  const pair = inNoise(mix(amplify(send(CALL), -15), send(OTHER, {}, 120)), 15);

  test.for([
    [{}, CALL],
    [{ filter: 'narrow' }, CALL],
    [{ strongest: true }, OTHER],
    [{ strongest: true, rangeHz: 60 }, CALL],
    [{ variant: 'bpsk125' }, ''],
  ])('%j choose between two signals', async ([settings, text]) => {
    expect(await copy(pair, { frequencyHz: 0, settings })).toBe(text);
  });

  test('the wrong polarity loses QPSK', async () => {
    const recording = inNoise(send(CALL, { variant: 'qpsk63' }));
    expect(await copy(recording, { settings: { variant: 'qpsk63', polarity: 'normal' } })).toBe(CALL);
    expect(await copy(recording, { settings: { variant: 'qpsk63', polarity: 'reverse' } })).not.toContain('N0CALL');
  });

  test('the squelch sets the quality that prints', async () => {
    const recording = inNoise(send(CALL), -9);
    expect(await copy(recording, { settings: { squelch: 95 } })).toBe('');
    expect((await copy(recording, { settings: { squelch: 0 } })).length).toBeGreaterThan(CALL.length + 3);
  });

  test('AFC follows a drift out of the range', async () => {
    const text = `${CALL} ${OTHER} ${CALL}`;
    const drifting = impair(send(text), { seed: 1, snrDb: 0, driftHzPerSecond: 2 });
    expect(await copy(drifting, { frequencyHz: 0, settings: { rangeHz: 15 } })).toBe(text);
    expect(await copy(drifting, { frequencyHz: 0, settings: { rangeHz: 15, afc: false } })).not.toBe(text);
  });

  test('the browser copies all six variants at once, 25 dB apart', async () => {
    const signals = VARIANTS.map((variant, at) =>
      amplify(send(`${CALL} ${at}`, { variant }, 400 * at - 1000), 5 * at - 45),
    );
    const { events, panel } = await runPlugin(psk, mix(...signals, noise(IQ, 13, 1, -45)), {
      settings: { browser: true },
    });
    expect(events.map(({ text }) => text).sort()).toEqual(VARIANTS.map((_, at) => `${CALL} ${at}\n`));
    expect(panel.signals.map(({ variant }) => variant.toLowerCase())).toEqual(VARIANTS);
  });

  test('the browser prints the last line when the samples end, with the squelch off too', async () => {
    const { text } = await runPlugin(psk, send(CALL, { variant: 'bpsk125' }), {
      settings: { browser: true, squelch: 0 },
    });
    expect(text).toContain(CALL);
  });
});

describe('the plugin', () => {
  test('shows offset, SNR, quality and two clusters for BPSK', async () => {
    const { samples } = inNoise(send(`${CALL} ${OTHER}`, {}, 12), 6);
    const { panel } = await runPlugin(psk, { ...IQ, samples: samples.subarray(0, 20 * IQ.rateHz) }, { frequencyHz: 0 });
    expect(panel).toMatchObject({ locked: true, variant: 'BPSK31' });
    expect(panel.offset).toBeCloseTo(12, 0);
    expect(Math.abs(panel.snr - 6)).toBeLessThan(3);
    expect(panel.quality).toBeGreaterThan(90);
    const [xs, ys] = [0, 1].map((axis) => [...panel.constellation].filter((_, at) => at % 2 === axis));
    expect(Math.hypot(...xs)).toBeLessThan(Math.hypot(...ys) / 5);
  });

  test('gives the same events at any block size', async () => {
    const recording = inNoise(send(CALL), -7);
    const [small, large] = [
      await runPlugin(psk, recording, { blockSize: 37 }),
      await runPlugin(psk, recording, { blockSize: 9001 }),
    ];
    expect(small.text).toBe(CALL);
    expect(large.events).toEqual(small.events);
  });

  test('goes on after lost samples', async () => {
    const text = await copy(inNoise(send(`${CALL} ------ ${OTHER}`)), { gaps: [{ at: 8.3, seconds: 0.5 }] });
    expect(text).toContain(CALL);
    expect(text).toContain(OTHER);
  });

  test('detects PSK, and not noise', () => {
    const { confidence, offsetHz, reason } = runDetector(psk, inNoise(send(OTHER, { variant: 'qpsk31' }, 444), -5));
    expect(confidence).toBeGreaterThan(0.9);
    expect(offsetHz).toBeCloseTo(444, -0.5);
    expect(reason).toContain('QPSK31');
    expect(runDetector(psk, noise(IQ, 10, 1))).toBeUndefined();
  });

  test('sends and reads UTF-8 and line ends, and drops control codes', async () => {
    const sound = runEncoder(psk, 'Grüße\naus \u001b[2JKöln, 73 €', { settings: { variant: 'bpsk125' } });
    expect(await copy(sound)).toBe('Grüße\naus [2JKöln, 73 €');
  });
});

describe('the codes', () => {
  test('Varicode has a word of its own for each byte, with two zeros only at its end', () => {
    for (let byte = 0; byte < 256; byte++) {
      const bits = bitsOf(byte).join('');
      expect(bits).toMatch(/^1(0?1)*00$/);
      expect(byteOf(Number.parseInt(bits, 2) >> 2)).toBe(byte);
    }
  });

  test("QPSK's steps are the published ones", () => {
    expect(QPSK.quarters.join('')).toBe('21303021031212031203031230212130');
  });

  test('bytes that are no UTF-8 are Latin-1', () => {
    const printer = new BytePrinter();
    expect([...Buffer.from('Köln é à', 'latin1'), 32].map((byte) => printer.push(byte)).join('')).toBe('Köln é à ');
  });
});
