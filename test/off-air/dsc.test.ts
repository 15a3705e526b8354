import { readFileSync } from 'node:fs';
import { impair, runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import dsc from '../../plugins/dsc/index.ts';
import { atRate } from '../plugins/dsc/signals.ts';
import { corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

const cases = () => JSON.parse(readFileSync(corpusPath('dsc/cases.json'), 'utf8'));

test.for([
  ['as recorded', (recording) => recording, () => true],
  [
    'those off the air at 8 kS/s, with noise at 10 dB and a clock 0.5 % slow',
    (recording) => impair(atRate(recording, 8000), { seed: 1, snrDb: 10, clockErrorPpm: -5000 }),
    ({ offAir }) => offAir,
  ],
])('reads every call of every recording, and nothing else, %s', async ([, spoil, isTried], context) => {
  needCorpus(context);
  expect(cases().length).toBeGreaterThan(0);
  for (const { file, calls } of cases().filter(isTried)) {
    const { messages } = await runPlugin(dsc, spoil(await readCorpus(`dsc/${file}`)));
    expect
      .soft(
        messages.map(({ fields }) => [fields.from, fields.to, fields.symbols]),
        file,
      )
      .toEqual(calls.map((call) => [call.self_id, call.to, call.symbols]));
  }
});

test("puts a coast station's relay in the English Channel", async (context) => {
  needCorpus(context);
  const { messages, panel } = await runPlugin(dsc, await readCorpus('dsc/vhf-relay-position.mp3'));
  expect(messages[0].fields).toMatchObject({ alert: true, fromCountry: 'United Kingdom', nature: 'EPIRB' });
  expect(panel.map).toMatchObject([{ latitude: 50.45, longitude: -3.5 }]);
});

test.for(['navtex/phasing-sa97.wav', 'rtty/dwd-ddk-cq.wav'])('does not take %s for DSC', async (name, context) => {
  needCorpus(context);
  expect(runDetector(dsc, await readCorpus(name), { settings: { band: 'hf' } })).toBeUndefined();
});
