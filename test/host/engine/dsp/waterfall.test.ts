import { expect, test } from 'vitest';
import { dbOf } from '../../../../host/common/view/frames.ts';
import { Engine } from '../../../../host/engine/dsp/engine.ts';
import { Waterfall } from '../../../../host/engine/dsp/waterfall.ts';
import { tones } from '../../../support/tones.ts';

async function watch(recording, centerHz, view) {
  const engine = new Engine(recording);
  const waterfall = new Waterfall(engine.channelizer, centerHz);
  const lines = [];
  waterfall.watch((line) => lines.push(line), view);
  engine.taps.add(waterfall);
  // Lines are counted in the second half, once every window has filled.
  await engine.push(recording.samples.subarray(0, recording.samples.length / 2));
  lines.length = 0;
  waterfall.past.length = 0;
  await engine.push(recording.samples.subarray(recording.samples.length / 2));
  const { lowHz, highHz, levels } = lines.at(-1);
  const pointHz = (highHz - lowHz) / levels.length;
  const dbAt = (hz) => dbOf(levels[Math.floor((hz - lowHz) / pointHz)]);
  return { lines, past: waterfall.past, dbAt, pointHz };
}

test.for([
  ['iq', 2_400_000, 600_010, 2_400_000],
  ['iq', 2_400_000, -600_010, 5000],
  ['iq', 192_000, -31_234, 192_000],
  ['audio', 11_025, 1977, 5512],
])(
  '%s at %i: a carrier at %i Hz shows at its place and level in a view of %i Hz, 25 times a second',
  async ([kind, rateHz, hz, widthHz]) => {
    const view = { lowHz: 7e6 + hz - widthHz, highHz: 7e6 + hz + widthHz, points: 1000 };
    const { lines, past, dbAt, pointHz } = await watch(tones(kind, rateHz, 2, [hz, 0.1]), 7e6, view);
    expect(Math.abs(Math.max(...[-1, 0, 1].map((side) => dbAt(7e6 + hz + side * pointHz))) + 20)).toBeLessThan(1.5);
    expect(dbAt(7e6 + hz + 6 * pointHz)).toBeLessThan(-100);
    for (const { length } of [lines, past]) expect(length).toSatisfy((count) => Math.abs(count - 25) <= 2);
  },
);

test('zoomed in, two carriers 3 Hz apart are told apart', async () => {
  const { dbAt, pointHz } = await watch(tones('iq', 250_000, 4, [1000, 0.1], [1003, 0.1]), 0, {
    lowHz: 975,
    highHz: 1025,
    points: 1000,
  });
  expect(pointHz).toBeLessThanOrEqual(0.5);
  expect(Math.min(dbAt(1000), dbAt(1003)) - dbAt(1001.5)).toBeGreaterThan(15);
});
