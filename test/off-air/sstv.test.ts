import { runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import sstv from '../../plugins/sstv/index.ts';
import { alignment, cut, greyOf, picturesOf, psnrDb, readPicture, rowsOf } from '../sdk/picture/measures.ts';
import { corpusCase, corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

// biome-ignore format: a list
const OFF_AIR = [
  'm1-pd1ew-cq', 'm2-oz1lhs', 'm2-f4-bauble', 'm2-night-sky', 's2-dl1ri', 'bw12-dl1ri', 'r36-dl1ri', 'r36-sm0eui',
  'r72-cut', 'pd50-f4jox',
];

/** Grey and half the size, as noise in a peer's picture would else decide the comparison. */
function coarse(picture, { width, height }) {
  const { values } = greyOf(picture, width / 2, height / 2);
  return { width: width / 2, height: height / 2, channels: 1, pixels: Uint8Array.from(values) };
}

test.for(OFF_AIR)(
  '%s gives its mode, call sign and picture, and its mode and slant with 10 s cut off',
  async (name, context) => {
    needCorpus(context);
    const recording = await readCorpus(`sstv/${name}.wav`);
    const { signal, expect: expected } = corpusCase(`sstv/${name}.wav`);
    const whole = await runPlugin(sstv, recording);
    const late = await runPlugin(sstv, cut(recording, 10));
    for (const result of [whole, late]) {
      expect(picturesOf(result).map(({ mode }) => mode)).toEqual([signal.mode]);
      expect([...new Set(result.messages.map(({ text }) => text))]).toEqual(signal.fsk_id ? [signal.fsk_id] : []);
    }
    const [{ picture }] = picturesOf(whole);
    if (expected.picture.reference) {
      const reference = readPicture(corpusPath(`sstv/${expected.picture.reference}`));
      expect(alignment(coarse(reference, picture), coarse(picture, picture), 4).correlation).toBeGreaterThan(0.7);
    }
    // The late picture lies on the whole one at its top and at its bottom, once their rows are matched.
    const [all, some] = [whole, late].map(
      ({ statuses }) => statuses.findLast(({ fields }) => fields.state === 'done').fields.lines,
    );
    const [{ picture: part }] = picturesOf(late);
    const rowsPerLine = signal.mode === 'PD50' ? 2 : 1;
    const drawn = Array.from({ length: part.height }, (_, y) => y).filter((y) =>
      rowsOf(part, y, y + 1).pixels.some(Boolean),
    );
    const lower = (all - some) * rowsPerLine - drawn[0];
    for (const top of [drawn[0] + 2, drawn.at(-1) - 14]) {
      const fits = [-2, -1, 0, 1, 2].map((rows) =>
        alignment(rowsOf(picture, top + lower + rows, top + lower + rows + 12), rowsOf(part, top, top + 12), 6),
      );
      const [best] = fits.sort((a, b) => b.correlation - a.correlation);
      expect(best.correlation).toBeGreaterThan(0.9);
      expect(Math.abs(best.shift)).toBeLessThan(1.5);
    }
    expect(runDetector(sstv, cut(recording, 10, 18)).confidence).toBeGreaterThan(0.5);
  },
);

test('a station that breaks in gives a whole picture of its own, with or without the first', async (context) => {
  needCorpus(context);
  const recording = await readCorpus('sstv/r36-broken.wav');
  const linesOf = ({ statuses }) => statuses.slice(0, -1).flatMap(({ fields }) => fields.lines ?? []);
  const [both, second] = await Promise.all([recording, cut(recording, 10)].map((one) => runPlugin(sstv, one)));
  expect([both, second].map(linesOf)).toEqual([[expect.closeTo(52, -1), 240], [240]]);
  expect(psnrDb(picturesOf(both)[1].picture, picturesOf(second)[0].picture)).toBeGreaterThan(35);
});

// Three other encoders, two of them with timings of their own.
test.for([
  ['robot-bw12', 'card-160x120-grey', 35],
  ['sc2-120', 'card', 35],
  ['robot-36', 'card-320x240', 22],
  ['mr73', 'card', 28],
])('%s from another program matches the card that it sent', async ([name, card, leastDb], context) => {
  needCorpus(context);
  const [{ picture }] = picturesOf(await runPlugin(sstv, await readCorpus(`sstv-cards/${name}.wav`)));
  expect(psnrDb(readPicture(corpusPath(`sstv-cards/${card}.png`)), picture)).toBeGreaterThan(leastDb);
});

test.for([
  'rtty/dwd-ddk-cq.wav',
  'cw/kiwi-3y0j.au',
  'navtex/phasing-sa97.wav',
  'apt/noaa19-short.wav',
  'ft8/websdr_test1.wav',
])('is silent on %s', async (name, context) => {
  needCorpus(context);
  const recording = cut(await readCorpus(name), 0, 40);
  expect((await runPlugin(sstv, recording)).events).toEqual([]);
  expect(runDetector(sstv, cut(recording, 0, 8))).toBeUndefined();
});
