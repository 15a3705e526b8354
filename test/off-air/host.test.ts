/** Real recordings through the whole product: reader, channelizer, rings and workers. */
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cu8Band } from '../support/band.ts';
import { skywave } from '../support/cli.ts';
import { corpusCase, corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';

const squeeze = (text: string) => text.replace(/\s+/g, '');

test.for(['rtty', 'navtex'])('decode reads every %s recording unaided', async (mode, context) => {
  needCorpus(context);
  for (const { file, args = [], expect: wanted } of JSON.parse(
    readFileSync(corpusPath(`${mode}/cases.json`), 'utf8'),
  )) {
    const run = await skywave(['decode', corpusPath(`${mode}/${file}`), '--mode', mode, '--json', ...args]);
    for (const fragment of wanted.text ?? []) expect(squeeze(run.textOf())).toContain(squeeze(fragment));
  }
});

test('off-air signals in one 2.4 MS/s cu8 stream decode together, and are found with no frequency given', async (context) => {
  needCorpus(context);
  const stations = [
    { name: 'rtty/dwd-ddk-cq.wav', plugin: 'rtty', hz: 147_300, fragments: 3 },
    { name: 'navtex/mondolfo.raw', plugin: 'navtex', hz: 518_000, fragments: 5 },
    { name: 'navtex/phasing-sa97.wav', plugin: 'navtex', hz: 2_187_654, fragments: 1 },
  ];
  const signals = [];
  for (const { name, hz } of stations) {
    signals.push({
      recording: await readCorpus(name),
      centerHz: corpusCase(name).signal.centre_hz,
      offsetHz: hz - 1_200_000,
    });
  }
  const path = join(scratchFolder(), 'band.cu8');
  for (const piece of cu8Band(2_400_000, 44, signals)) appendFileSync(path, piece);

  const facts = ['--rate', '2.4M', '--center', '1.2M', '--json'];
  const expectRead = (run, { name, hz, fragments }) => {
    const texts = run.events.filter(({ type, frequencyHz }) => type === 'text' && Math.abs(frequencyHz - hz) < 60);
    const text = squeeze(texts.map((event) => event.text).join(''));
    for (const fragment of corpusCase(name).expect.text.slice(0, fragments)) expect(text).toContain(squeeze(fragment));
  };
  const together = await skywave([
    'listen',
    path,
    '--headless',
    ...facts,
    ...stations.flatMap(({ plugin, hz }) => ['--load', `${plugin}@${hz}`]),
  ]);
  for (const station of stations) expectRead(together, station);

  for (const mode of ['rtty', 'navtex']) {
    const unaided = await skywave(['decode', path, '--mode', mode, ...facts]);
    for (const station of stations.filter(({ plugin }) => plugin === mode)) expectRead(unaided, station);
  }
});
