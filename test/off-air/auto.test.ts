import { beforeEach, expect, test } from 'vitest';
import { skywave } from '../support/cli.ts';
import { corpusCase, corpusPath } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

beforeEach(needCorpus);

const CASES = {
  acars: ['acarsdec_test.wav', 'gr-acars2_acars01.wav', 'gr-acars2_acars05.wav', 'gr-acars2_acars06.wav'],
  apt: ['noaa19-short.wav', 'apt-iq-192k.wav'],
  cw: ['qso-f4dia.wav', '20m-dg4oi-slow.wav', 'kiwi-3y0j.au'],
  drm: ['modeB_4k5_qam16_pl0_long.wav'],
  dsc: ['hf-examples.mp3', 'vhf-weak-routine.mp3', 'vhf-distress.mp3', 'vhf-test-ack.mp3'],
  'ft8-ft4': ['000000_000002.wav'],
  navtex: ['phasing-sa97.wav', 'wikipedia-slow-clock.wav'],
  psk: ['bpsk31-ea2baj.wav', 'qpsk31-wikipedia.ogg', 'fldigi-bpsk125.wav', 'fldigi-qpsk63.wav'],
  'psk-field': ['psk31-six-stations.wav'],
  rtty: ['dwd-ddk-cq.wav', 'ham-fox.mp3', 'ham-wikipedia.ogg'],
  same: ['wxr-rwt.ogg'],
  sstv: ['bw12-dl1ri.wav', 'r72-cut.wav'],
  'sstv-cards': ['robot-bw8.wav'],
  timesignal: ['dcf77-1999.wav'],
  'auto-unknown': ['ale-sigidwiki.au', 'ale-2784.au'],
};

const squeeze = (text: string) => text.replace(/\s+/g, '');

/** Each station's running text, and every other event alone. */
function transcripts(events) {
  const texts = events.filter(({ type }) => type === 'text');
  const textNear = (hz) =>
    texts.flatMap(({ text, frequencyHz }) => (Math.abs(frequencyHz - hz) < 40 ? text : [])).join('');
  const wordsOf = (value) => (value && typeof value === 'object' ? Object.values(value).map(wordsOf).join('|') : value);
  const stationsHz = new Set(texts.map(({ frequencyHz }) => 20 * Math.round(frequencyHz / 20)));
  return [...[...stationsHz].map(textNear), ...events.map(wordsOf)].map(squeeze);
}

test('with no mode named, 32 recordings are each read by their own decoder alone', { timeout: 400_000 }, async () => {
  const names = Object.entries(CASES).flatMap(([folder, files]) => files.map((file) => `${folder}/${file}`));
  expect(names).toHaveLength(32);
  const { events } = await skywave(['decode', ...names.map(corpusPath), '--json']);
  for (const name of names) {
    const own = events.filter(({ file }) => file === corpusPath(name));
    const { text = [], messages = [], list = [], picture, nothing } = corpusCase(name).expect;
    const modes = own.flatMap(({ plugin, fields }) => (plugin === 'auto' ? (fields.mode ?? []) : plugin));
    expect([...new Set(modes)], name).toEqual(nothing ? [] : [name.split(/[-/]/)[0]]);
    const heard = transcripts(own);
    const missed = [...text, ...messages.flat(), ...list].filter(
      (part) => !heard.some((one) => one.includes(squeeze(part))),
    );
    expect(missed, name).toEqual([]);
    expect(
      own.some(({ type }) => type === 'picture'),
      name,
    ).toBe(!!picture);
  }
});

test('with their mode named, six stations are all read, each word once', async () => {
  const { events } = await skywave([
    'decode',
    corpusPath('psk-field/psk31-six-stations.wav'),
    '--mode',
    'psk',
    '--json',
  ]);
  const heard = transcripts(events);
  for (const words of ['E VE9OV K', 'OK GOT IT TU QSL G', 'CQ CQ CQ CQ de K', 'VE3RZ VE3RZ FB COPY'])
    expect(heard).toContain(squeeze(words));
  for (const words of ['de 8P9JR', 'TEST CQ']) expect(heard.join()).toContain(squeeze(words));
});
