import { beforeEach, expect, test } from 'vitest';
import { makeScene, named, score } from '../../bench/bands.ts';
import { skywave } from '../support/cli.ts';
import { needCorpus, needPeer } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';

beforeEach((context) => {
  needCorpus(context);
  for (const peer of ['numpy', 'ffmpeg']) needPeer(context, peer);
});

async function read(name: string, seconds: number) {
  const scene = makeScene(scratchFolder(), name, 1, seconds);
  const run = await skywave(['decode', scene.path, ...scene.flags, '--json']);
  return { scene, run, result: score(scene, run.stdout) };
}

test("a dongle's short wave: modes among broadcasts and voices, and within FT8's span", {
  timeout: 300_000,
}, async () => {
  const { scene, result } = await read('amateur', 25);
  expect(result).toMatchObject({ wanted: 7, missed: [], invented: 0 });
  expect(named(scene, result, 'am', 'am', 50)).toBeGreaterThanOrEqual(15);
  const voices = ['usb-voice', 'lsb-voice'].map((kind) => named(scene, result, kind, kind, 200));
  expect(voices[0] + voices[1]).toBeGreaterThanOrEqual(6);
});

test('six FM broadcasts are six signals, also when the dongle clips, and the RDS of the strong ones is read', async () => {
  const { scene, result } = await read('fm', 12);
  expect(named(scene, result, 'rds', 'fm-broadcast', 10_000)).toBe(6);
  expect(result).toMatchObject({ wanted: 4, missed: [], invented: 0 });
  expect(result.labels.length).toBeLessThanOrEqual(11);
});
