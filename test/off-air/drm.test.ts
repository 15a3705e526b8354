import { readFileSync } from 'node:fs';
import { joinBlocks, Mixer, PowerSpectrum, Resampler, realPart, toDb } from 'skywave/sdk';
import { impair, runDetector, runPlugin, sequence, silence } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { pickCells } from '../../plugins/drm/cells.ts';
import drm from '../../plugins/drm/index.ts';
import { DrmReceiver } from '../../plugins/drm/receiver.ts';
import { facBytes } from '../../plugins/drm/service/fac.ts';
import { hex, IQ, mirrored, part } from '../plugins/drm/signals.ts';
import { skywave } from '../support/cli.ts';
import { corpusCase, corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus, needPeer } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';

const KUWAIT = 'drm/Kuwait.15110.1.12k.iq.au';
const DELHI = 'drm/Delhi.828.1.12k.iq.au';

function raised({ rateHz, samples }) {
  const band = { kind: 'iq', inputRateHz: rateHz, outputRateHz: IQ.rateHz, passHz: 0.45 * rateHz } as const;
  return { ...IQ, samples: new Resampler(band).process(samples) };
}

const soundOf = ({ events }) => events.filter(({ type }) => type === 'audio');
const secondsOf = (sound) => sound.reduce((sum, one) => sum + one.samples.length / one.channels / one.rateHz, 0);

test.for([KUWAIT, DELHI])("%s gives Dream's bytes at every stage", async (name, context) => {
  needCorpus(context);
  const vectors = JSON.parse(readFileSync(corpusPath(`drm/${corpusCase(name).vectors}`), 'utf8'));
  const [facs, sdcs, frames] = [[], [], []];
  const receiver = new DrmReceiver(6000, {
    take({ frame, fac, demodulator, transport, multiplexFrames }) {
      facs.push(fac && hex(facBytes(pickCells(frame, demodulator.map.fac))));
      if (fac?.frame === 0) sdcs.push(transport.sdc && hex(transport.sdc));
      frames.push(...multiplexFrames.map(({ streams }) => streams?.map(hex)));
    },
    lost() {},
  });
  receiver.push(raised(await readCorpus(name)).samples);
  receiver.end();
  expect(facs).not.toContain(undefined);
  expect(facs).toEqual(expect.arrayContaining(vectors.fac.map((one) => one.hex)));
  expect(sdcs.join()).toContain(vectors.sdc.map(({ data }) => data).join());
  for (const [at, stream] of vectors.streams.entries()) {
    const own = frames.map((streams) => streams?.[at]).join();
    expect(own.includes(stream.join()), `stream ${at}`).toBe(true);
  }
});

test.for([
  ['modeA_20k_qam64_pl3_long', 'A, 20 kHz, 64-QAM'],
  ['modeB_10k_qam64_uep_short', 'B, 10 kHz, 64-QAM'],
  ['modeB_4k5_qam16_pl0_long', 'B, 4.5 kHz, 16-QAM'],
  ['modeC_10k_qam64_pl2_long', 'C, 10 kHz, 64-QAM'],
  ['modeD_10k_qam16_pl1_short', 'D, 10 kHz, 16-QAM'],
])(
  "reads the text from Dream's transmitter in %s, and makes no sound of its filler",
  async ([name, signal], context) => {
    needCorpus(context);
    const result = await runPlugin(drm, part(await readCorpus(`drm/${name}.wav`), 0, 13));
    expect(result.panel.signal).toBe(signal);
    expect(result.messages.map(({ text }) => text)).toContain('DRM text test äö 0123456789');
    expect(soundOf(result)).toEqual([]);
  },
);

test("plays Delhi's second service in xHE-AAC, and names all three", async (context) => {
  needCorpus(context);
  needPeer(context, 'fdk');
  const result = await runPlugin(drm, part(await readCorpus(DELHI), 0, 20), { settings: { service: 2 } });
  const { services, audioFrames, ...facts } = result.statuses.at(-1).fields;
  expect(facts).toMatchObject({ label: 'AIR FM Rainbow', codec: 'xHE-AAC, mono, 38.4 kHz', utc: '2019-12-25T07:05Z' });
  expect(services.map(({ label, language, content }) => [label, language, content])).toEqual([
    ['AIR News 24x7', 'Hindi', 'News'],
    ['AIR FM Rainbow', 'English', 'Easy listening'],
    ['AIR Journaline', 'English', 'Journaline'],
  ]);
  expect(audioFrames.good).toBe(audioFrames.total);
  expect(secondsOf(soundOf(result))).toBeGreaterThan(15);

  // A programme has far more bass than treble; what a codec makes of junk has not.
  const spectrum = new PowerSpectrum({ rateHz: 38_400, binHz: 600 });
  const mono = joinBlocks(soundOf(result).map(({ samples }) => samples));
  spectrum.push(new Float32Array(2 * mono.length).map((_, at) => (at & 1 ? 0 : mono[at >> 1])));
  expect(toDb(spectrum.power[33] / spectrum.power[48])).toBeGreaterThan(15);
});

test.for([
  ['1 kHz high', (clip) => impair(clip, { seed: 1, offsetHz: 1000 })],
  ['1 kHz low, and inverted', (clip) => mirrored(impair(clip, { seed: 1, offsetHz: -1000 }))],
  ['150 ppm fast', (clip) => impair(clip, { seed: 1, clockErrorPpm: 150 })],
  [
    'at a 12 kHz IF',
    ({ samples, rateHz }) => ({ kind: 'audio', rateHz, samples: realPart(new Mixer(rateHz, 12_000).process(samples)) }),
  ],
])('Kuwait plays when %s', async ([, change], context) => {
  needCorpus(context);
  needPeer(context, 'fdk');
  const { statuses } = await runPlugin(drm, change(raised(part(await readCorpus(KUWAIT), 10, 20))));
  const { good, total } = statuses.at(-1).fields.audioFrames;
  expect(good).toBeGreaterThan(180);
  // The first frames are read before the interleaver has filled.
  expect(total - good).toBeLessThan(10);
});

test.for([
  [KUWAIT, 2, 0],
  [KUWAIT, 2, 0.13],
  [DELHI, 2, 0],
])(
  '%s resumes within 4 s of a dropout of %d s and %d, and its sound keeps time',
  async ([name, seconds, extra], context) => {
    needCorpus(context);
    needPeer(context, 'fdk');
    const whole = await readCorpus(name);
    const broken = sequence(
      part(whole, 0, 8),
      silence(whole, seconds + extra),
      part(whole, 8 + seconds, 8 + seconds + 4 - extra),
    );
    const result = await runPlugin(drm, broken, { frequencyHz: 0 });
    const sound = soundOf(result);
    const lamp = result.statuses.map(({ at, fields }) => [at, fields.sync.audio]);
    const resumed = lamp.findLast(([, lit], at) => lit && !lamp[at - 1][1])[0];
    // An event is dated at its frame's start, and comes out when the next frame has ended.
    expect(resumed).toBeGreaterThan(8 + seconds);
    expect(resumed + 0.8).toBeLessThan(8 + seconds + extra + 4);
    expect(Math.abs(secondsOf(sound) - (sound.at(-1).at + 0.4 - sound[0].at))).toBeLessThan(0.5);
  },
);

async function decodeKuwait(env, ...more) {
  const { samples, rateHz } = part(await readCorpus(KUWAIT), 0, 8);
  const args = [
    'decode',
    '-',
    '--format',
    'cf32',
    '--rate',
    `${rateHz}`,
    '--mode',
    'drm',
    '--json',
    '--out',
    scratchFolder(),
  ];
  const input = Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
  const events = (await skywave([...args, ...more], { input, env })).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  return {
    facts: events.findLast(({ type }) => type === 'status').fields,
    wav: events.find(({ type }) => type === 'audio'),
  };
}

test('with libfaad alone it writes the sound, and with neither library says what to install', async (context) => {
  needCorpus(context);
  needPeer(context, 'faad');
  const faad = await decodeKuwait({ SKYWAVE_FDK_LIBRARY: 'none' });
  expect(faad.facts).toMatchObject({ library: 'libfaad', problem: null, sync: { audio: true } });
  expect(faad.wav.seconds).toBeGreaterThan(5.5);
  expect((await decodeKuwait({}, '--set', 'keepSound=off')).wav).toBeUndefined();
  const neither = await decodeKuwait({ SKYWAVE_FDK_LIBRARY: 'none', SKYWAVE_FAAD_LIBRARY: 'none' });
  expect(neither.facts).toMatchObject({
    label: 'DRM_radio_kuwait',
    problem: expect.stringContaining('install libfdk-aac2'),
  });
  expect(neither.wav).toBeUndefined();
});

test.for(['rtty/dwd-ddk-cq.wav', 'psk/bpsk31-ea2baj.wav', 'sstv-cards/scottie-s2.wav', 'ft8/191111_110145.wav'])(
  'is silent on %s',
  async (name, context) => {
    needCorpus(context);
    const whole = await readCorpus(name);
    const recording = { ...whole, samples: whole.samples.subarray(0, 10 * whole.rateHz) };
    expect((await runPlugin(drm, recording)).events).toEqual([]);
    expect(runDetector(drm, recording)).toBeUndefined();
  },
);
