import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mix, noise, sequence, silence } from '../../../../sdk/testing/index.ts';
import { interleave, readRecording, wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { errorDb, tones } from '../../../support/tones.ts';

const audio = { kind: 'audio', rateHz: 8000 };
const hiss = (seed) => noise(audio, 2, seed, -50).samples;
const tone = (hz, seed) => mix(tones('audio', 8000, 2, [hz, 0.3]), noise(audio, 2, seed, -50)).samples;
const iq = mix(tones('iq', 8000, 2, [-1200, 0.3]), noise({ kind: 'iq', rateHz: 8000 }, 2, 1));

function read(samples, channels = 2, name = 'a.wav', options = {}) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, wavBytes({ ...audio, samples }, channels));
  return readRecording(path, options);
}

test.for([
  ['on both sides', tone(1000, 1), tone(1000, 2)],
  ['in opposite phases', tone(1000, 1), tone(1000, 2).map((value) => -value)],
  ['on the left', tone(1000, 1), hiss(2).map((value) => 0.1 + value / 4)],
  ['on the right', new Float32Array(16000), tone(1000, 1)],
])('one signal %s becomes one track', async ([, left, right]) => {
  const got = await read(interleave(left, right));
  expect([got.kind, got.allTracks.length]).toEqual(['audio', 1]);
  expect(errorDb(got.samples, tone(1000, 1))).toBeLessThan(-30);
});

test('two signals, or any number above two, stay tracks of their own', async () => {
  for (const tracks of [
    [tone(1000, 1), tone(1500, 2)],
    [tone(1000, 1), tone(1000, 2), hiss(3)],
  ]) {
    const { allTracks } = await read(interleave(...tracks), tracks.length);
    expect(allTracks.map((track, at) => errorDb(track, tracks[at]) < -40)).toEqual(tracks.map(() => true));
  }
});

test('IQ is told from the samples, even after a long silence, and the guess is stated', async () => {
  const { samples } = sequence(silence(iq, 30), iq);
  const got = await read(samples);
  expect([got.kind, got.samples.length]).toEqual(['iq', samples.length]);
  expect(got.notes.join()).toMatch(/I and Q; --audio/);
});

test('the user overrules the name, and the name overrules the samples', async () => {
  const doubled = interleave(tone(1000, 1), tone(1000, 1));
  expect((await read(doubled, 2, 'a.iq.wav')).kind).toBe('iq');
  expect((await read(doubled, 2, 'a.iq.wav', { iq: false })).kind).toBe('audio');
  await expect(read(doubled, 1, 'a.wav', { iq: true })).rejects.toThrow('--iq needs two channels');
});
