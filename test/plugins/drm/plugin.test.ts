import { join } from 'node:path';
import { impair, noise, runDetector, runEncoder, runPlugin, secondsOf, sequence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import drm from '../../../plugins/drm/index.ts';
import { skywave } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { IQ, mirrored } from './signals.ts';

const TEXT = 'Grüße';
const sent = runEncoder(drm, TEXT, { kind: 'iq', rateHz: IQ.rateHz, settings: { label: 'Test' } });
const heard = impair(sent, { seed: 1, snrDb: 20, offsetHz: -2100 });

test('gives the same events at any block size, and shows them on the panel', async () => {
  const [one, other] = [await runPlugin(drm, heard, { blockSize: 97 }), await runPlugin(drm, heard)];
  expect(one.events).toEqual(other.events);
  expect(one.messages.map(({ text, fields }) => [text, fields.station])).toEqual([
    ['Test', 'Test'],
    [TEXT, 'Test'],
  ]);
  expect(one.messages[1].frequencyHz).toBeCloseTo(-2100, 0);
  expect(one.messages[1].snrDb).toBeCloseTo(20, -0.3);
  expect(one.panel).toMatchObject({
    time: true,
    fac: true,
    sdc: true,
    audio: false,
    label: 'Test',
    signal: 'B, 10 kHz, 16-QAM',
  });
  expect(one.labels).toEqual([{ text: 'Test', offsetHz: expect.closeTo(-2100, 0) }]);
});

test('rides out lost samples, and lets go of a signal that has ended', async () => {
  const ending = sequence(heard, noise(IQ, 12, 1));
  const { messages, statuses, panel } = await runPlugin(drm, ending, { gaps: [{ at: 3, seconds: 0.2 }] });
  expect(messages.at(-1).text).toBe(TEXT);
  expect(statuses.at(-1).fields).toEqual({ locked: false });
  expect(panel).toMatchObject({ time: false, label: null, services: [] });
});

test('on a signal so weak that frames come and go, its status stays put', async () => {
  const weak = impair(sequence(sent, sent, sent), { seed: 1, snrDb: 9 });
  const { statuses } = await runPlugin(drm, weak);
  expect(statuses.some(({ fields }) => fields.label === 'Test')).toBe(true);
  expect(statuses.length).toBeLessThan(secondsOf(weak) / 3);
});

test('detects a signal either way up, and nothing in noise or in samples that are no numbers', async () => {
  expect(runDetector(drm, heard).offsetHz).toBeCloseTo(-2100, 0);
  expect(runDetector(drm, mirrored(heard)).offsetHz).toBeCloseTo(2100, 0);
  const junk = noise(IQ, 20, 2);
  expect(runDetector(drm, junk)).toBeUndefined();
  junk.samples.fill(Number.NaN, 100_000, 100_100);
  expect((await runPlugin(drm, junk)).events).toEqual([]);
});

test("encode writes a sound card's 12 kHz IF, which decode reads", async () => {
  const path = join(scratchFolder(), 'if.wav');
  const set = ['robustness=A', 'bandwidth=9', 'qam=64'].flatMap((one) => ['--set', one]);
  await skywave(['encode', '--mode', 'drm', '--text', TEXT, ...set, '--out', path]);
  const { stdout, stderr } = await skywave(['decode', path, '--mode', 'drm']);
  expect(stdout).toContain(TEXT);
  expect(stderr).toMatch(/12 ?kHz: locked, mode A/);
});

test.for([
  [{ robustness: 'C', bandwidth: '9' }, 'x', 'mode C is 10 or 20 kHz wide'],
  [{ protection: 2 }, 'x', '16-QAM has protection levels 0 and 1'],
  [{ bandwidth: '4.5', label: 'ääääääääääääääää' }, 'x', 'the label is too long'],
  [{}, 'ä'.repeat(65), 'this has 130'],
])('the encoder refuses %j', ([settings, text, cause]) => {
  expect(() => runEncoder(drm, text, { settings })).toThrow(cause);
});
