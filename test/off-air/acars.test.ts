import { joinBlocks, Resampler } from 'skywave/sdk';
import { amplify, impair, runDetector, runPlugin } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { blockBytes, parseBlock } from '../../plugins/acars/block.ts';
import acars from '../../plugins/acars/index.ts';
import { lowPassed, snrDbAt } from '../plugins/acars/signals.ts';
import { corpusCase, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

const FILES = ['acarsdec_test.wav', ...[1, 2, 3, 4, 5, 6].map((clip) => `gr-acars2_acars0${clip}.wav`)];

/** Each channel of each file, with the frames that it holds in the order of time. */
async function tracksOf(files) {
  const all = files.map(async (file) => {
    const { kind, rateHz, allTracks } = await readCorpus(`acars/${file}`);
    return allTracks.map((samples, at) => ({
      audio: { kind, rateHz, samples },
      frames: corpusCase(`acars/${file}`)
        .frames.filter(({ channel }) => channel === at)
        .sort((a, b) => a.sync_at_s - b.sync_at_s),
    }));
  });
  return (await Promise.all(all)).flat();
}

const bytesOf = (frame) => Buffer.from(frame.frame_hex, 'hex');

test.for([...FILES, 'acarsdec_test_24k.wav'])(
  'reads and detects each frame of %s, and no other',
  async (file, context) => {
    needCorpus(context);
    for (const { audio, frames } of await tracksOf([file])) {
      const { messages } = await runPlugin(acars, audio);
      // The list leaves the frames of old avionics, which have STX for a block id, unparsed.
      const listed = ({ registration, label, block_id, flight, msgno, text }) => ({
        station: registration,
        label,
        ...(block_id === '\x02' ? { flight: 'QF0039', direction: 'down' } : { blockId: block_id, text }),
        ...(flight && { flight, number: msgno }),
      });
      expect(messages.map(({ fields }) => fields)).toMatchObject(frames.map(listed));
      for (const [at, frame] of frames.entries())
        expect(Math.abs(messages[at].at - frame.sync_at_s)).toBeLessThan(0.01);
      expect(runDetector(acars, audio).confidence).toBeGreaterThan(0.5);
    }
  },
);

test('the encoder makes the very bytes of real frames', async (context) => {
  needCorpus(context);
  const frames = FILES.slice(0, 5).flatMap((file) => corpusCase(`acars/${file}`).frames);
  expect(frames).toHaveLength(11);
  for (const bytes of frames.map(bytesOf)) expect(blockBytes(parseBlock(bytes))).toEqual([...bytes]);
});

const inverted = (audio) => ({ ...audio, samples: audio.samples.map((value) => -value) });
function at8kHz({ kind, rateHz, samples }) {
  const resampler = new Resampler({ kind, inputRateHz: rateHz, outputRateHz: 8000 });
  return { kind, rateHz: 8000, samples: joinBlocks([resampler.process(samples).slice(), resampler.flush()]) };
}
const clipped = (audio) => ({ ...audio, samples: amplify(audio, 30).samples.map(Math.tanh) });

test.for([
  ['inverted, 50 dB down', (audio) => amplify(inverted(audio), -50)],
  ['clipped', clipped],
  ['at 8 kHz', at8kHz],
  ['de-emphasized', (audio) => lowPassed(audio, 300)],
  ['with a clock 1 % slow', (audio) => impair(audio, { seed: 1, clockErrorPpm: -10_000 })],
  ['with a clock 1 % fast, in noise', (audio) => impair(audio, { seed: 1, clockErrorPpm: 10_000, snrDb: 20 })],
])('reads all 13 frames %s', async ([, spoil], context) => {
  needCorpus(context);
  for (const { audio, frames } of await tracksOf(FILES)) {
    const { messages } = await runPlugin(acars, spoil(audio));
    expect(messages.map(({ fields }) => fields.text)).toEqual(frames.map((frame) => parseBlock(bytesOf(frame)).text));
  }
});

test('reads all 13 frames with noise added for an Eb/N0 of 8 dB', async (context) => {
  needCorpus(context);
  for (const { audio, frames } of await tracksOf(FILES)) {
    for (const frame of frames) {
      const seconds = [frame.sync_at_s - 0.005, frame.sync_at_s + (bytesOf(frame).length + 7) / 300];
      const samples = audio.samples.slice(...seconds.map((at) => Math.max(0, Math.round(at * audio.rateHz))));
      const { messages } = await runPlugin(acars, impair({ ...audio, samples }, { seed: 1, snrDb: snrDbAt(8) }));
      expect(messages.map(({ fields }) => fields.text)).toEqual([parseBlock(bytesOf(frame)).text]);
    }
  }
});

test.for(['rtty/dwd-ddk-cq.wav', 'psk/bpsk31-ea2baj.wav'])('is silent on %s', async (name, context) => {
  needCorpus(context);
  expect((await runPlugin(acars, await readCorpus(name))).events).toEqual([]);
});
