import { runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import apt from '../../plugins/apt/index.ts';
import { alignment, cut, picturesOf, readPicture, rowsOf } from '../sdk/picture/measures.ts';
import { corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

test.for([
  ['noaa19-short', 0.75],
  ['apt-iq-192k', 0.95],
  ['remod-53s', 0.95],
])('%s gives the lines of its reference', async ([name, minCorrelation], context) => {
  needCorpus(context);
  const recording = await readCorpus(`apt/${name}.wav`);
  const got = picturesOf(await runPlugin(apt, recording));
  expect(got).toHaveLength(1);
  const reference = readPicture(corpusPath(`apt/${name}.png`));
  const rows = reference.height - 1;
  const fits = [0, 1].flatMap((ours) =>
    [0, 1].map((theirs) =>
      alignment(rowsOf(reference, theirs, theirs + rows), rowsOf(got[0].picture, ours, ours + rows), 3),
    ),
  );
  const [best] = fits.sort((a, b) => b.correlation - a.correlation);
  expect(best.correlation).toBeGreaterThan(minCorrelation);
  // Programs differ by a word in where they begin a line.
  expect(Math.abs(best.shift)).toBeLessThan(2);
  expect(runDetector(apt, cut(recording, 0, 8)).confidence).toBeGreaterThan(0.5);
});

test('real telemetry names channels 2 and 4', async (context) => {
  needCorpus(context);
  const { statuses } = await runPlugin(apt, cut(await readCorpus('apt/remod-argentina.wav'), 0, 70));
  expect(statuses.at(-1).fields).toMatchObject({ calibrated: true, channelA: '2', channelB: '4' });
});

test('the first weak seconds of a pass are locked', async (context) => {
  needCorpus(context);
  const { statuses } = await runPlugin(apt, await readCorpus('apt/r2cloud-weak.wav'));
  expect(statuses.at(-1).fields.synced).toBeGreaterThan(10);
});

test.for(['wefax/composite-dwd-120.wav', 'sstv/r36-dl1ri.wav', 'acars/acarsdec_test_24k.wav'])(
  'is silent on %s',
  async (name, context) => {
    needCorpus(context);
    const recording = cut(await readCorpus(name), 0, 15);
    expect((await runPlugin(apt, recording)).events).toEqual([]);
    expect(runDetector(apt, recording)).toBeUndefined();
  },
);
