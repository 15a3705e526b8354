import { amplify, impair, noise, runDetector, runPlugin, sequence, silence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import rds from '../../../plugins/rds/index.ts';
import { broadcastOf, multiplexOf, nameGroups, randomGroups, repeated, tally, textGroups } from './signals.ts';

const SAVING = { settings: { saveGroups: true } };
const round = (pi, name, text) => [...nameGroups(pi, name), ...textGroups(pi, `${text}\r`)];
const FIRST = repeated(3, round(0xd301, 'FIRST', 'The first text'));
const SECOND = repeated(3, round(0xd302, 'SECOND', 'The second text'));
const TOLD = ['D301 FIRST', 'D301 FIRST: The first text', 'D302 SECOND', 'D302 SECOND: The second text'];
const textsOf = ({ messages }) => messages.map(({ text }) => text);

test('reads every group from the first to the last, with the clock 300 ppm off', async () => {
  const sent = randomGroups(30, 1);
  const heard = impair(multiplexOf(sent, { ebN0Db: 12 }), { seed: 1, clockErrorPpm: 300 });
  expect(tally((await runPlugin(rds, heard, SAVING)).files, sent)).toEqual({ right: 30, wrong: 0 });
});

test('at an Eb/N0 of 3 dB it reads over 70 % of groups that never repeat, and none wrongly', async () => {
  const sent = randomGroups(100, 2);
  const { right, wrong } = tally((await runPlugin(rds, multiplexOf(sent, { ebN0Db: 3 }), SAVING)).files, sent);
  expect(right).toBeGreaterThan(70);
  expect(wrong).toBe(0);
});

test('at 1 dB, repeats give over half of the groups, and the name and the text', async () => {
  const sent = repeated(4, FIRST);
  const result = await runPlugin(rds, multiplexOf(sent, { ebN0Db: 1 }), SAVING);
  expect(tally(result.files, sent).right).toBeGreaterThan(sent.length / 2);
  expect(textsOf(result).sort()).toEqual(TOLD.slice(0, 2));
});

test('reads a loud stereo broadcast 20 kHz off tune, says where it is, and labels it', async () => {
  const heard = impair(broadcastOf(FIRST), { seed: 1, snrDb: 42, offsetHz: 20_000 });
  const result = await runPlugin(rds, heard);
  expect(textsOf(result)).toEqual(TOLD.slice(0, 2));
  expect(result.messages[1].frequencyHz).toBe(20_000);
  expect(result.labels).toMatchObject([{ text: 'FIRST' }]);
  expect(result.panel).toMatchObject({ name: 'FIRST', pi: 'D301', texts: 'The first text\n' });
  expect(runDetector(rds, heard)?.reason).toBe('groups with the PI D301');
});

test('follows two stations that take turns, tells each once, and does so alike in blocks of any size', async () => {
  const heard = sequence(multiplexOf(FIRST), multiplexOf(SECOND), multiplexOf(FIRST));
  const usual = await runPlugin(rds, heard);
  expect(textsOf(usual)).toEqual(TOLD);
  expect(usual.panel.name).toBe('FIRST');
  for (const blockSize of [37, 300_000])
    expect((await runPlugin(rds, heard, { blockSize })).events).toEqual(usual.events);
});

test('reads on after lost samples, and tells nothing twice', async () => {
  const heard = multiplexOf([...FIRST, ...FIRST, ...SECOND]);
  const result = await runPlugin(rds, heard, { gaps: [{ at: 1.5, seconds: 1 }] });
  expect(textsOf(result)).toEqual(TOLD);
  expect(result.messages[2].at).toBeCloseTo(4.6, 0);
});

test('reads on after samples that are no numbers', async () => {
  const spoiled = amplify(noise(multiplexOf([]), 0.3, 1), Number.NaN);
  expect(textsOf(await runPlugin(rds, sequence(multiplexOf(FIRST), spoiled, multiplexOf(SECOND))))).toEqual(TOLD);
});

test('when the station has gone, noise and silence add nothing, and the label and the lamp go out', async () => {
  const station = multiplexOf(FIRST);
  const hiss = noise(station, 10, 1);
  const result = await runPlugin(rds, sequence(station, hiss, silence(station, 1)), SAVING);
  expect(textsOf(result)).toEqual(TOLD.slice(0, 2));
  expect(tally(result.files, FIRST)).toEqual({ right: FIRST.length, wrong: 0 });
  expect([result.labels, result.panel.sync]).toEqual([[], false]);
  expect(runDetector(rds, hiss)).toBeUndefined();
});
