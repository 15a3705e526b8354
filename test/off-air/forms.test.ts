/** One off-air signal in every form of file, each of which must give the clean file's text. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { extractChannels } from '../../sdk/channel/extract.ts';
import { clamp, fromDb, Resampler } from '../../sdk/index.ts';
import { Random } from '../../sdk/testing/index.ts';
import { skywave } from '../support/cli.ts';
import { readCorpus } from '../support/corpus.ts';
import * as forms from '../support/forms.ts';
import { needCorpus, needPeer } from '../support/needs.ts';
import { formatChunk, interleave, riff, riffChunk, s16Bytes, wavBytes } from '../support/recordings.ts';

const SECONDS = 19;
const SIGNAL_HZ = 1977;
const RATE_HZ = 12_000;

const bytesOf = (values) => new Uint8Array(values.buffer);
const resampled = ({ kind, rateHz, samples }, outputRateHz) => ({
  kind,
  rateHz: outputRateHz,
  samples: new Resampler({ kind, inputRateHz: rateHz, outputRateHz }).process(samples).slice(),
});

let prepared: object | undefined;
async function prepare(context) {
  needCorpus(context);
  if (prepared) return prepared;
  const whole = await readCorpus('rtty/dwd-ddk-cq.wav');
  const sound = { ...whole, samples: whole.samples.slice(0, SECONDS * whole.rateHz) };
  const [samples] = extractChannels(sound, [sound.samples], { kind: 'iq', rateHz: RATE_HZ, bandwidthHz: 9600 }, [0]);
  const iq = { kind: 'iq', rateHz: RATE_HZ, samples };
  const clean = await skywave(['decode', '-', '--mode', 'rtty', '--json'], { input: wavBytes(sound) });
  expect(clean.textOf()).toMatch(/CQ CQ CQ DE DDK2 DDH7 DDK9\s+FREQUENCIES {3}4583 KHZ/);
  prepared = { sound, iq, data: s16Bytes(samples), text: clean.textOf() };
  return prepared;
}

/** Decodes each file with nothing said of it. `check` gets a file's first piece of text, its name and the notes. */
async function expectAllRead(files: Record<string, Uint8Array | string>, text: string, check?, env = {}) {
  const folder = dirname(forms.writeFiles(files));
  const names = Object.keys(files).filter((name) => name !== 'pair.sigmf-data');
  const run = await skywave(['decode', ...names, '--mode', 'rtty', '--json'], { cwd: folder, env });
  expect(run.code, run.stderr).toBe(0);
  for (const name of names) {
    const events = run.events.filter(({ file, type }) => file === name && type === 'text');
    // The last letter is cut in two, and a codec pads what follows it.
    expect(
      events
        .map((event) => event.text)
        .join('')
        .slice(0, text.length - 1),
      name,
    ).toBe(text.slice(0, -1));
    check?.(events[0], name, run.stderr);
  }
}

function expectPlaced({ frequencyHz, time, at }, name: string) {
  expect(Math.abs(frequencyHz - forms.CENTER_HZ - SIGNAL_HZ), name).toBeLessThan(20);
  expect(Date.parse(time) - 1000 * at, name).toBeCloseTo(forms.START_MS, -1);
}

test('IQ whose header tells its centre and time', async (context) => {
  const { iq, data, text } = await prepare(context);
  const format = formatChunk({ rateHz: RATE_HZ, channels: 2 });
  const members = [
    [`${'deep/'.repeat(60)}a.sigmf-data`, data],
    [`${'deep/'.repeat(60)}a.sigmf-meta`, forms.sigmfMeta('ci16_le', RATE_HZ)],
  ];
  const files = {
    'uno.wav': riff(format, forms.binaryAuxi(), riffChunk('data', data)),
    'hdsdr.wav': riff(format, forms.binaryAuxi(68), riffChunk('data', data)),
    'console.wav': forms.rf64(Buffer.concat([format, forms.xmlAuxi()]), data, riffChunk('LIST', Buffer.alloc(999, 77))),
    'extensible.wav': riff(forms.extensibleFormat(RATE_HZ, 2), forms.binaryAuxi(), riffChunk('data', data, 0xffffffff)),
    'pair.sigmf-meta': forms.sigmfMeta('cf32_le', RATE_HZ),
    'pair.sigmf-data': bytesOf(iq.samples),
    'posix.sigmf': forms.tarOf('posix', ...members),
    'gnu.sigmf': forms.tarOf('gnu', ...members.toReversed()),
    '16.sdriq': forms.sdriq(RATE_HZ, 16, data),
    '24.sdriq': forms.sdriq(RATE_HZ, 24, bytesOf(Int32Array.from(iq.samples, (value) => value * 2 ** 23))),
  };
  await expectAllRead(files, text, expectPlaced);
});

test('files whose names tell them', async (context) => {
  const { sound, iq, data, text } = await prepare(context);
  const files = {
    'SDRSharp_20240131_235958Z_4580000Hz_IQ.wav': wavBytes(iq),
    'SDRSharp_20240131_235958Z_4580kHz_AF.wav': wavBytes(sound),
    'baseband_4580000Hz_00-59-58_01-02-2024.wav': wavBytes(iq),
    'SDRuno_20240131_235958Z_4580kHz.wav': wavBytes(iq),
    '01-Feb-2024 005958.000 4.580MHz.wav': wavBytes(iq),
    'gqrx_20240131_235958_4580000_12000_fc.raw': bytesOf(iq.samples),
    '20240131T235958Z_4580000_iq.wav': forms.kiwiWav(data, 11_999, RATE_HZ),
    'g001_4.58M_12k.cs16': data,
    '240131_235958.wav': wavBytes(resampled(sound, 12_000)),
  };
  function check(event, name, notes) {
    if (name.startsWith('g001')) expect(Math.round(event.frequencyHz / 100)).toBe(45_820);
    else if (name.startsWith('24')) expect(event.time).toMatch(/^2024-01-31T23:59:5/);
    else expectPlaced(event, name);
    expect(notes).toMatch(/baseband.*taking the time in its name as local time/);
  }
  await expectAllRead(files, text, check, { TZ: 'Europe/Berlin' });
});

test('wrong lengths, and two channels of every sort, each with a word on what was assumed', async (context) => {
  const { sound, iq, text } = await prepare(context);
  const { rateHz, samples } = sound;
  const sized = (size) => riff(formatChunk({ rateHz }), riffChunk('data', s16Bytes(samples), size));
  const stereo = (right) => wavBytes({ ...sound, samples: interleave(samples, samples.map(right)) }, 2);
  const random = new Random(1);
  const files = {
    'zero.wav': sized(0),
    'wrapped.wav': sized(4096),
    'long.wav': sized(2e9),
    'doubled.wav': stereo((value) => value),
    'one-side.wav': stereo(() => 1e-4 * random.gaussian()),
    'opposite.wav': stereo((value) => -value),
    'quadrature.wav': wavBytes(iq),
  };
  await expectAllRead(files, text, (_event, _name, notes) => {
    expect(notes).toMatch(
      /doubled.*same sound[\s\S]*one-side.*right channel is silent[\s\S]*opposite phases[\s\S]*like I and Q/,
    );
  });
});

test('rates from 8,000 to 192,000, a level of −50 dBFS, clipping and a DC offset', async (context) => {
  const { sound, iq, text } = await prepare(context);
  const peak = sound.samples.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const shaped = (recording, shape) =>
    wavBytes({ ...recording, samples: recording.samples.map((value) => shape(value / peak)) });
  const rates = [8000, 11_025, 16_000, 22_050, 44_100, 48_000, 96_000, 192_000];
  await expectAllRead(
    {
      ...Object.fromEntries(rates.map((rateHz) => [`at ${rateHz}.wav`, wavBytes(resampled(sound, rateHz))])),
      'faint.wav': shaped(sound, (value) => value * Math.sqrt(fromDb(-50))),
      'clipped.wav': shaped(resampled(sound, 48_000), (value) => clamp(10 * value, -1, 1)),
      'offset.wav': shaped(sound, (value) => 0.05 * value + 0.5),
      'offset_iq.wav': shaped(iq, (value) => 0.05 * value + 0.5),
    },
    text,
  );
});

test('what phones and converters make, from a file and from a pipe', async (context) => {
  needPeer(context, 'ffmpeg');
  const { sound, text } = await prepare(context);
  const wav = forms.writeFiles({ 'a.wav': wavBytes(sound) });
  const video = ['-f', 'lavfi', '-i', 'color=s=32x32:r=1', '-shortest', '-c:v', 'mpeg4'];
  const options = {
    'memo.m4a': ['-ar', '44100'],
    'video.mp4': [...video, '-ar', '48000', '-ac', '2'],
    'clip.webm': ['-c:a', 'libopus'],
    'note.opus': [],
    'mu.wav': ['-c:a', 'pcm_mulaw'],
    'adpcm.wav': ['-c:a', 'adpcm_ima_wav'],
    'rf64.wav': ['-rf64', 'always', '-c:a', 'pcm_s24le'],
    'mac.aiff': [],
  };
  execFileSync(
    'ffmpeg',
    [
      '-v',
      'error',
      '-i',
      wav,
      ...Object.entries(options)
        .filter(([name]) => name !== 'video.mp4')
        .flatMap(([name, given]) => [...given, name]),
    ],
    { cwd: dirname(wav) },
  );
  execFileSync('ffmpeg', ['-v', 'error', '-i', wav, ...options['video.mp4'], 'video.mp4'], { cwd: dirname(wav) });
  const files = Object.fromEntries(Object.keys(options).map((name) => [name, readFileSync(join(dirname(wav), name))]));
  await expectAllRead(files, text);

  const decode = (input, env = {}) => skywave(['decode', '-', '--mode', 'rtty', '--json'], { input, env });
  expect((await decode(files['memo.m4a'])).textOf()).toContain(text.slice(0, -1));
  expect((await decode(files['memo.m4a'].subarray(0, 9999))).stderr).toMatch(/M4A.*cut off before its index\n$/);
  const without = await decode(files['memo.m4a'], { PATH: '' });
  expect([without.code, without.stderr]).toEqual([
    1,
    expect.stringMatching(/M4A.*ffmpeg.*sudo apt-get install ffmpeg\n$/),
  ]);
});
