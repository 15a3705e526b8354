import { expect, test } from 'vitest';
import { skywave } from '../support/cli.ts';
import { corpusCase, corpusPath } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

test('with no mode named, a burst, a call and a bulletin are each read by their own decoder alone', async (context) => {
  needCorpus(context);
  const names = ['acars/gr-acars2_acars05.wav', 'dsc/vhf-weak-routine.mp3', 'navtex/phasing-sa97.wav'];
  const { events } = await skywave(['decode', ...names.map(corpusPath), '--json']);
  for (const name of names) {
    const read = events.filter(({ file, type }) => file === corpusPath(name) && type !== 'status');
    const { text = [], messages = [] } = corpusCase(name).expect;
    const heard = read.map((event) => event.text).join('') + JSON.stringify(read);
    expect([...new Set(read.map(({ plugin }) => plugin))]).toEqual([name.split('/')[0]]);
    for (const part of [...text, ...messages.flat()]) expect(heard).toContain(part);
  }
});
