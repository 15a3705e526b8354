import { quantile } from 'skywave/sdk';
import { runDetector, runPlugin, sequence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import ft8 from '../../plugins/ft8/index.ts';
import { bySlot, countShared, readCases, readSlot } from '../plugins/ft8/corpus.ts';
import { from, textsOf, unhashed } from '../plugins/ft8/signals.ts';
import { corpusCase, corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

/** Every fourth slot. The benchmark takes them all. */
const someCases = () => readCases(corpusPath('ft8')).filter((_, at) => at % 4 === 1);

const alone = [];
async function decodeAlone() {
  for (const one of someCases().slice(alone.length)) alone.push((await runPlugin(ft8, await readSlot(one))).messages);
}

test("finds 95 % of jt9's messages and as many in all, with jt9's DT and frequency and about its SNR", async (context) => {
  needCorpus(context);
  await decodeAlone();
  const lists = someCases().map((one) => one.expect.list);
  expect(countShared(lists, alone.map(textsOf))).toBeGreaterThan(0.95 * lists.flat().length);
  expect(alone.flat().length).toBeGreaterThan(lists.flat().length);
  const errors = someCases().flatMap(({ jt9 }, at) =>
    jt9.flatMap((line) => {
      const [snrDb, , dtSeconds, , hz, , ...words] = unhashed(line).split(' ');
      const own = alone[at].find(({ text }) => unhashed(text) === words.join(' '));
      return own
        ? [[own.snrDb - snrDb, Math.abs(own.fields.dtSeconds - dtSeconds), Math.abs(own.frequencyHz - hz)]]
        : [];
    }),
  );
  const error = (column, share) => quantile(Float32Array.from(errors.map((row) => row[column])), share);
  expect(Math.abs(error(0, 0.5))).toBeLessThanOrEqual(2);
  expect(error(0, 0.75) - error(0, 0.25)).toBeLessThanOrEqual(7);
  expect(error(1, 0.97)).toBeLessThan(0.11);
  expect(error(2, 0.97)).toBeLessThan(2);
});

test('on a busy band, deep finds a fifth more than jt9, most from calls that jt9 reads in other slots', async (context) => {
  needCorpus(context);
  const cases = readCases(corpusPath('ft8'));
  const own = cases.find(({ path }) => path.endsWith('20m_busy_test_04.wav'));
  const { list } = own.expect;
  const { messages } = await runPlugin(ft8, await readSlot(own), { settings: { depth: 'deep' } });
  expect(countShared([list], [textsOf(messages)])).toBe(list.length);
  const extra = messages.filter(({ text }) => countShared([[text]], [list]) === 0);
  expect(extra.length).toBeGreaterThan(0.2 * list.length);
  const words = cases.flatMap((one) => (one === own ? [] : one.expect.list.flatMap((text) => text.split(' '))));
  expect(extra.filter(({ fields }) => words.includes(fields.station)).length).toBeGreaterThan(extra.length / 2);
});

test('slots joined with no time, from 6 s into the first, lose under 3 % and repeat nothing', async (context) => {
  needCorpus(context);
  await decodeAlone();
  const joined = from(6, sequence(...(await Promise.all(someCases().map(readSlot)))));
  const got = bySlot((await runPlugin(ft8, joined)).messages, alone.length, -6);
  expect(countShared(alone.map(textsOf), got)).toBeGreaterThan(0.97 * alone.flat().length);
  for (const texts of got) expect(new Set(texts).size).toBe(texts.length);
});

test("reads all of the FT4 slot from WSJT-X's simulator, and no more", async (context) => {
  needCorpus(context);
  const name = 'ft8-ft4/000000_000002.wav';
  const recording = await readCorpus(name);
  const { messages } = await runPlugin(ft8, recording, { settings: { mode: 'ft4' } });
  expect(textsOf(messages)).toEqual(corpusCase(name).expect.list.toSorted());
  expect(runDetector(ft8, recording).settings).toEqual({ mode: 'ft4' });
});

test('detects FT8 in the last eight seconds of each slot', async (context) => {
  needCorpus(context);
  for (const one of someCases())
    expect(runDetector(ft8, from(7, await readSlot(one)))?.settings).toEqual({ mode: 'ft8' });
});

test.for(['rtty/dwd-ddk-cq.wav', 'sstv-cards/scottie-s2.wav'])('is silent on %s', async (name, context) => {
  needCorpus(context);
  const whole = await readCorpus(name);
  const recording = { ...whole, samples: whole.samples.subarray(0, 15 * whole.rateHz) };
  for (const mode of ['ft8', 'ft4'])
    expect((await runPlugin(ft8, recording, { settings: { mode } })).events).toEqual([]);
  expect(runDetector(ft8, recording)).toBeUndefined();
});
