import { impair, runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import same from '../../plugins/same/index.ts';
import { corpusCase, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

test.for(['wxr-rwt.ogg', 'rmt-ohio.mp3', 'long-message.raw', 'npt.raw'])(
  '%s gives its header and no more, with noise added at 5 dB too',
  async (file, context) => {
    needCorpus(context);
    const recording = await readCorpus(`same/${file}`);
    for (const heard of [recording, impair(recording, { seed: 1, snrDb: 5 })]) {
      const { messages } = await runPlugin(same, heard);
      expect(messages.map(({ text }) => text.split('\n').at(-1))).toEqual(corpusCase(`same/${file}`).expect.text);
    }
  },
);

test.for([
  'rtty/dwd-ddk-cq.wav',
  'dsc/vhf-distress-x5.wav',
  'acars/gr-acars2_acars01.wav',
  'sstv-cards/scottie-s2.wav',
])('is silent on %s', async (name, context) => {
  needCorpus(context);
  const recording = await readCorpus(name);
  expect((await runPlugin(same, recording)).events).toEqual([]);
  expect(runDetector(same, recording)).toBeUndefined();
});
