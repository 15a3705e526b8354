import { impair, runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import psk from '../../plugins/psk/index.ts';
import { corpusCase, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

test.for([
  'psk/bpsk31-ea2baj.wav',
  'psk/qpsk31-ea2baj.wav',
  'psk/qpsk31-wikipedia.ogg',
  'psk/fldigi-bpsk63.wav',
  'psk/fldigi-bpsk125.wav',
  'psk/fldigi-qpsk31.wav',
  'psk/fldigi-qpsk63.wav',
  'psk/fldigi-qpsk125.wav',
])('%s is read with nothing added, also in noise with a wrong clock', async (name, context) => {
  needCorpus(context);
  const { expect: expected, signal } = corpusCase(name);
  const recording = await readCorpus(name);
  const { text, statuses } = await runPlugin(psk, recording);
  for (const fragment of expected.text) expect(text).toContain(fragment);
  expect(expected.text.reduce((left, fragment) => left.replace(fragment, ''), text)).toMatch(/^\s*k?\s*$/);
  expect(statuses.at(-1).fields).toMatchObject({ variant: signal.mode, centerHz: signal.centre_hz });
  const spoiled = impair(recording, { seed: 1, snrDb: -2, offsetHz: 333, clockErrorPpm: 5000 });
  expect((await runPlugin(psk, spoiled)).text.trim()).toBe(text.trim());
});

// The only real PSK in the set: a station that shares the passband with a crowd of FT8.
test.for([
  ['ft8/20m_busy_test_04.wav', 'S51PL S51PL\npse K'],
  ['ft8/20m_busy_test_10.wav', 'CQ CQ CQ de S51PL S51PL S51PL\npse K'],
])('BPSK31 is found off the air in %s', async ([name, fragment], context) => {
  needCorpus(context);
  const recording = await readCorpus(name);
  expect((await runPlugin(psk, recording)).text).toContain(fragment);
  expect(runDetector(psk, recording).confidence).toBeGreaterThan(0.9);
});

test.for([
  'rtty/dwd-ddk-cq.wav',
  'navtex/example.raw',
  'cw/qso-f4dia.wav',
  'sstv/bw12-dl1ri.wav',
  'same/wxr-rwt.ogg',
  'ft8/20m_busy_test_01.wav',
])('prints nothing in %s', async (name, context) => {
  needCorpus(context);
  expect((await runPlugin(psk, await readCorpus(name))).events).toEqual([]);
});
