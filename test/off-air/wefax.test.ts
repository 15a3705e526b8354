import { impair, runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import wefax from '../../plugins/wefax/index.ts';
import { alignment, cut, leanPixels, picturesOf, readPicture, rowsOf } from '../sdk/picture/measures.ts';
import { corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

const CHART = 'wefax/composite-dwd-120';

test.for([
  ['start-tone-1s', [{ state: 'start', ioc: 576 }]],
  ['start-tone-noisy-1s', [{ state: 'start', ioc: 576 }]],
  ['start-tone-onset-1s', [{ state: 'start', ioc: 576 }]],
  ['stop-tone-1s', [{ state: 'done', stopSignal: true }]],
  ['picture-1s', []],
])('%s triggers %j', async ([name, expected], context) => {
  needCorpus(context);
  const { events } = await runPlugin(wefax, await readCorpus(`wefax/${name}.wav`));
  // The last status is repeated at the end.
  expect(events.map(({ fields }) => fields)).toEqual([...expected, ...expected]);
});

test("another program's fax comes out as it was sent", async (context) => {
  needCorpus(context);
  const got = picturesOf(await runPlugin(wefax, cut(await readCorpus(`${CHART}.wav`), 0, 65.5)));
  expect(got).toMatchObject([{ mode: 'WEFAX 120/576', picture: { width: 1809, height: 101 } }]);
  const { shift, correlation } = alignment(
    rowsOf(readPicture(corpusPath(`${CHART}.png`)), 0, 100),
    rowsOf(got[0].picture, 1),
    3,
  );
  expect(Math.abs(shift)).toBeLessThan(1);
  expect(correlation).toBeGreaterThan(0.95);
});

test('with no start or phasing, 200 ppm, 50 Hz and 10 dB, the frame is upright and the margin at the edge', async (context) => {
  needCorpus(context);
  const late = impair(cut(await readCorpus(`${CHART}.wav`), 15.5), {
    seed: 1,
    snrDb: 10,
    clockErrorPpm: 200,
    offsetHz: 50,
  });
  const [{ picture, mode }] = picturesOf(await runPlugin(wefax, late));
  expect([mode, picture.height]).toEqual(['WEFAX 120/576', 400]);
  const { shift, correlation } = alignment(
    rowsOf(readPicture(corpusPath(`${CHART}.png`)), 180, 220),
    rowsOf(picture, 180, 220),
    100,
  );
  expect(correlation).toBeGreaterThan(0.85);
  expect(Math.abs(leanPixels(picture, 42 + Math.round(shift)))).toBeLessThan(1);
  expect(runDetector(wefax, cut(late, 0, 8)).confidence).toBeGreaterThan(0.5);
});

test.for([
  'apt/apt-iq-192k.wav',
  'apt/remod-53s.wav',
  'timesignal/dcf77-websdr.wav',
  'rtty/dwd-ddk-cq.wav',
  'sstv-cards/pd120.wav',
])('is silent on %s', async (name, context) => {
  needCorpus(context);
  const recording = cut(await readCorpus(name), 0, 20);
  expect((await runPlugin(wefax, recording)).events).toEqual([]);
  expect(runDetector(wefax, cut(recording, 0, 8))).toBeUndefined();
});
