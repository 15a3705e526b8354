import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { autoState } from '../../../host/receiver/auto-state.ts';
import sstv from '../../../plugins/sstv/index.ts';
import { testCard } from '../../../sdk/index.ts';
import { impair, mix, noise, runEncoder, sequence, silence } from '../../../sdk/testing/index.ts';
import { psnrDb, readPicture, rowsOf } from '../../sdk/picture/measures.ts';
import { bleeps, writeBleep } from '../../support/bleep.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { inChunks, openStation } from '../../support/station.ts';

const IQ = { kind: 'iq', rateHz: 12_000 };
const LIVE = { ...IQ, nature: 'live', paced: true, centerHz: 14_000_000 };

test('a picture that auto picks up live has its first line', async () => {
  const card = testCard(160, 120);
  const sent = runEncoder(sstv, { picture: card }, { ...IQ, settings: { mode: 'robot-bw12' } });
  const air = impair(sequence(silence(IQ, 3), sent, silence(IQ, 2)), { seed: 1, snrDb: 30, offsetHz: 1234 });
  let startedSeconds: number;
  async function* chunks() {
    for (const chunk of inChunks(air.samples, IQ.rateHz)) {
      // Like a radio it waits for nobody, but on a busy machine it should not end before the first answer.
      await setTimeout(startedSeconds || station.seconds < 8 ? 10 : 500);
      yield chunk;
    }
  }
  const { station, events } = await openStation({ ...LIVE, chunks: chunks() });
  station.on('found', () => {
    startedSeconds = station.seconds;
  });
  await station.setAuto({});
  await station.run();
  expect(startedSeconds).toBeGreaterThan(6);
  const pictures = events.filter(({ type }) => type === 'picture');
  expect(pictures).toMatchObject([{ frequencyHz: expect.closeTo(14_001_234, -2), at: expect.closeTo(3.9, -0.3) }]);
  const { pixels, ...size } = card;
  const grey = (at) => 0.299 * pixels[3 * at] + 0.587 * pixels[3 * at + 1] + 0.114 * pixels[3 * at + 2];
  const expected = { ...size, pixels: pixels.map((_, at) => grey(Math.floor(at / 3))) };
  expect(psnrDb(rowsOf(expected, 0, 1), rowsOf(readPicture(pictures[0].path), 0, 1))).toBeGreaterThan(20);
});

test('decoders come and go with their signals, strongest first, and the user has the last word', async () => {
  const plugins = scratchFolder();
  writeBleep(plugins);
  const wide = { kind: 'iq', rateHz: 24_000 };
  const digits = '123321'.repeat(20);
  const air = mix(
    noise(wide, 90, 1, -70),
    ...[-8000, 0, 8000].map((hz, at) => bleeps(digits, 'iq', wide.rateHz, hz + 500, [0.03, 0.2, 0.08][at])),
  );
  const seen = [];
  const note = () =>
    seen.push(
      autoState(station.auto)
        .signals.map(({ frequencyHz, status }) => `${Math.round(frequencyHz / 1000 - 14_000.5)} ${status}`)
        .sort(),
    );
  const idAt = (hz) => station.auto.finds.find(({ frequencyHz }) => Math.abs(frequencyHz - 14_000_500 - hz) < 50).id;
  const steps = {
    10: note,
    11: () => station.auto.dismiss(idAt(0)),
    14: note,
    15: () => station.auto.pin(idAt(8000)),
    18: note,
    19: () => station.auto.correct(idAt(-8000), { pluginId: 'rtty' }),
    22: note,
    89: note,
  };
  async function* chunks() {
    for (const chunk of inChunks(air.samples, 2 * wide.rateHz)) {
      await steps[station.seconds]?.();
      yield chunk;
    }
  }
  const { station } = await openStation({ ...LIVE, ...wide, early: () => true, plugins, chunks: chunks() });
  await station.setAuto({ cores: 0.0001 });
  await station.run();
  expect(seen).toEqual([
    ['-8 waiting', '0 reading', '8 waiting'],
    ['-8 waiting', '0 dismissed', '8 reading'],
    ['-8 reading', '0 dismissed', '8 pinned'],
    ['-8 dismissed', '0 dismissed', '8 pinned'],
    [],
  ]);
  expect([...station.slots].map(({ order }) => [order.pluginId, order.found])).toEqual([
    ['bleep', undefined],
    ['rtty', undefined],
  ]);
});
