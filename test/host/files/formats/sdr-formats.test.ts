import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Failure } from '../../../../host/common/errors.ts';
import { openRecording } from '../../../../host/engine/sources/recording.ts';
import { hintsFromName } from '../../../../host/files/formats/file-name.ts';
import { writeOwnFacts } from '../../../../host/files/formats/own-facts.ts';
import { channelOf } from '../../../../host/files/formats/pcm.ts';
import { UsageError } from '../../../../sdk/index.ts';
import { skywave } from '../../../support/cli.ts';
import * as forms from '../../../support/forms.ts';
import { formatChunk, readRecording, riff, riffChunk, s16Bytes } from '../../../support/recordings.ts';

const { CENTER_HZ, START_MS, sigmfMeta, writeFiles } = forms;
const ramp = Float32Array.from({ length: 60_000 }, (_, n) => (n - 30_000) / 32768);
const data = s16Bytes(ramp);
const stereo = formatChunk({ rateHz: 12_000, channels: 2 });
const readPair = (meta, bytes, options?) =>
  readRecording(writeFiles({ 'a.sigmf-meta': meta, 'a.sigmf-data': bytes }), options);

describe('SigMF', () => {
  test.for([
    ['ci8', '40c0'],
    ['cu8', 'c040'],
    ['ci16_be', '4000c000'],
    ['cu16_le', '00c00040'],
    ['ci32_le', '00000040000000c0'],
    ['cu32_be', 'c000000040000000'],
    ['cf32_be', '3f000000bf000000'],
    ['rf64_le', '000000000000e03f000000000000e0bf'],
  ])('%s', async ([datatype, hex]) => {
    const { kind, samples } = await readPair(sigmfMeta(datatype, 8000), Buffer.from(hex, 'hex'));
    expect([kind, ...samples]).toEqual([datatype[0] === 'c' ? 'iq' : 'audio', 0.5, -0.5]);
  });

  test('an old code page and a NaN, in what is not needed, do no harm', async () => {
    const meta = sigmfMeta('ci8', 8000, { 'core:description': 'Météo', snr: 77 }).replace(':77', ': NaN');
    expect((await readPair(Buffer.from(meta, 'latin1'), data)).centerHz).toBe(CENTER_HZ);
  });

  test('two complex channels are two tracks', async () => {
    const { allTracks } = await readPair(
      sigmfMeta('ci8', 8000, { 'core:num_channels': 2 }),
      Buffer.from([1, 2, 3, 4, 5, 6, 7, 8]),
    );
    expect(allTracks.map((track) => [...track.map((value) => 128 * value)])).toEqual([
      [1, 2, 5, 6],
      [3, 4, 7, 8],
    ]);
  });

  test('captures give retunes, gaps and times, which --center moves along; foreign bytes are passed over', async () => {
    const captures = [
      { 'core:header_bytes': 3 },
      { 'core:sample_start': 1, 'core:global_index': 101, 'core:frequency': CENTER_HZ + 500, 'core:header_bytes': 1 },
    ];
    const meta = sigmfMeta('ci8', 8000, { 'core:dataset': 'other.bin', 'core:trailing_bytes': 2 }, captures);
    const path = writeFiles({ 'a.sigmf-meta': meta, 'other.bin': Buffer.from([9, 9, 9, 1, 2, 9, 3, 4, 9, 9]) });
    const { samples, breaks } = await readRecording(path, { centerHz: 1e6 });
    expect([...samples.map((value) => 128 * value)]).toEqual([1, 2, 3, 4]);
    expect(breaks).toMatchObject([{ lostSamples: 100, centerHz: 1_000_500 }]);
  });

  test.for([
    [{ 'a.sigmf-meta': sigmfMeta('cu8', 8000) }, /"a.sigmf-data", are not beside it/],
    [{ 'a.sigmf-data': data }, /its .sigmf-meta is not beside it/],
    [{ 'a.sigmf-data': data, 'a.sigmf-meta': sigmfMeta('cu8', undefined) }, /give --rate/],
    [{ 'a.sigmf-data': data, 'a.sigmf-meta': sigmfMeta('cf16', 8000) }, /no datatype "cf16"/],
    [{ 'a.sigmf-meta': sigmfMeta('cu8', 8000, { 'core:dataset': '../secret' }) }, /a file in the same folder/],
    [{ 'a.sigmf-meta': '{\n"global": {,}}' }, /no JSON \(line 2\)/],
    [{ 'a.sigmf-meta': '{"global": {}}' }, /global.core:datatype: it is missing/],
    [{ 'a.sigmf.gz': Buffer.from('1f8b0800', 'hex') }, /unpack it first, with gunzip/],
    [{ 'a.sdriq': data }, /header is damaged; --format cs16/],
  ])('%#: the cause is named', ([files, message]) => expect(readRecording(writeFiles(files))).rejects.toThrow(message));

  test('metadata over the limit is refused unread', async () => {
    const path = writeFiles({ 'a.sigmf-meta': '' });
    truncateSync(path, 2 ** 33);
    await expect(readRecording(path)).rejects.toThrow(/over the limit of 16 MiB/);
  });

  test('an archive is read from a pipe if its metadata comes first', async () => {
    const members = [
      ['a.sigmf-meta', sigmfMeta('ci16_le', 8000)],
      ['a.sigmf-data', data],
    ];
    const decode = (...order) => skywave(['decode', '-', '--mode', 'rtty'], { input: forms.tarOf('posix', ...order) });
    expect((await decode(...members)).stderr).toContain('3.8 s of IQ');
    expect((await decode(...members.toReversed())).stderr).toContain('name the file');
  });
});

test("a KiwiSDR's stamps give its true rate", async () => {
  const { rateHz, samples } = await readRecording(writeFiles({ 'a.wav': forms.kiwiWav(data, 12_000, 12_001.135) }));
  expect([rateHz, samples]).toEqual([12_001.135, ramp]);
});

test('a length that has wrapped past 4 GiB is not believed, even before what looks like a chunk', async () => {
  const path = writeFiles({
    'a.wav': riff(stereo, riffChunk('data', data), riffChunk('LOUD', Buffer.alloc(0), 2 ** 31)),
  });
  truncateSync(path, 44 + 2 ** 32 + data.length - 4);
  appendFileSync(path, s16Bytes([0.5, -0.5]));
  const whole = await openRecording(path, { iq: true });
  const last = await whole.from(whole.lengthSeconds() - 1 / 12_000);
  const samples = [];
  for await (const chunk of last.chunks) if (Array.isArray(chunk)) samples.push(...channelOf(chunk[0], 0, 1));
  for (const source of [whole, last]) source.close();
  expect(samples).toEqual([0.5, -0.5]);
});

test.for([
  [{ 'a.wav': riff(stereo, forms.binaryAuxi(), riffChunk('data', data, 1000)) }, {}],
  [{ 'a.wav': forms.kiwiWav(data, 12_000, 12_000) }, { timeMs: undefined }],
  [
    {
      'a.sigmf-meta': sigmfMeta('ci16_le', 12_000, {}, [
        {},
        { 'core:sample_start': 6000, 'core:frequency': 7e6, 'core:datetime': '2025-01-01T00:00:00Z' },
      ]),
      'a.sigmf-data': data,
    },
    { centerHz: 7e6, timeMs: Date.parse('2025-01-01T00:00:01.5Z') },
  ],
])('%#: opened further on, it gives that sample, with the time and centre there', async ([files, expected]) => {
  const whole = await openRecording(writeFiles(files), { iq: true });
  const rest = await whole.from(2);
  const chunks = rest.chunks[Symbol.asyncIterator]();
  expect((await chunks.next()).value).toMatchObject({ timeMs: START_MS + 2000, ...expected });
  expect(channelOf((await chunks.next()).value[0], 0, 1)[0]).toBe(ramp[48_000]);
  for (const source of [whole, rest]) source.close();
});

describe('whatever is wrong with a header, the file is read or refused in one line, with no large allocation', () => {
  const short = data.subarray(0, 4096);
  const own = riffChunk('skyw', writeOwnFacts({ rateHz: 12_000, centerHz: 1e6, startMs: START_MS }));
  const MAX_BYTES = 32 << 20;

  async function isSound(path: string) {
    const before = process.memoryUsage().arrayBuffers;
    const outcome = await readRecording(path).catch((error) => error);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MAX_BYTES);
    if (outcome instanceof Error) {
      expect([Failure, UsageError].some((kind) => outcome instanceof kind)).toBe(true);
      expect(outcome.message).toMatch(/^[^\n]{1,400}$/);
      expect(outcome.message).not.toMatch(/undefined|NaN|out of range|bounds|Cannot read|Invalid (array|time|typed)/);
    } else {
      expect(outcome.samples.every(Number.isFinite) && outcome.rateHz >= 1000 && outcome.rateHz <= 64e6).toBe(true);
      expect(Math.abs(outcome.centerHz ?? 0) <= 1e12 && !Number.isNaN(+new Date(outcome.startMs ?? 0))).toBe(true);
    }
  }

  test.for([
    ['auxi.wav', () => riff(stereo, forms.binaryAuxi(), riffChunk('data', short)), 220],
    ['xml.wav', () => riff(stereo, forms.xmlAuxi(), riffChunk('data', short)), 340],
    ['rf64.wav', () => forms.rf64(stereo, short), 84],
    ['extensible.wav', () => riff(forms.extensibleFormat(8000, 2), riffChunk('data', short)), 70],
    ['kiwi.wav', () => forms.kiwiWav(short, 12_000, 12_001), 70],
    ['own.wav', () => riff(stereo, own, riffChunk('data', short)), 130],
    ['a.sdriq', () => forms.sdriq(8000, 24, short), 32],
    ['a.sigmf', () => forms.tarOf('posix', ['a.sigmf-meta', sigmfMeta('cu8', 8000)], ['a.sigmf-data', short]), 3600],
    ['a.sigmf-meta', () => Buffer.from(sigmfMeta('cu8', 8000)), 220],
  ])('%s', async ([name, make, headerBytes]) => {
    const whole = make();
    const path = writeFiles({ [name]: '', 'a.sigmf-data': short });
    const damage = fc.array(fc.tuple(fc.nat(headerBytes), fc.constantFrom(0, 1, 57, 127, 255), fc.constantFrom(1, 4)), {
      maxLength: 3,
    });
    const property = fc.asyncProperty(damage, fc.option(fc.nat(headerBytes), { freq: 2 }), (changes, length) => {
      const bytes = Buffer.from(whole.subarray(0, length ?? Infinity));
      for (const [at, value, count] of changes) bytes.subarray(at, at + count).fill(value);
      writeFileSync(path, bytes);
      return isSound(path);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test('absurd values in well-formed SigMF and .sdriq', async () => {
    const value = fc.oneof(
      fc.constantFrom(0, -1, 1, 3, 2 ** 32, 2 ** 53 - 1, 1e300, '', '\n', null),
      fc.jsonValue({ maxDepth: 1 }),
    );
    const some = (keys: string) =>
      fc.dictionary(fc.constantFrom(...keys.split(' ').map((key) => `core:${key}`)), value, { maxKeys: 2 });
    const global = some('datatype sample_rate num_channels offset dataset trailing_bytes metadata_only');
    const captures = fc.array(some('sample_start global_index header_bytes frequency datetime'), { maxLength: 3 });
    const path = writeFiles({ 'a.sigmf-meta': '', 'a.sigmf-data': short });
    const property = fc.asyncProperty(global, captures, fc.nat(2 ** 32 - 1), async (given, listed, rateHz) => {
      writeFileSync(path, sigmfMeta('cu8', 8000, given, listed));
      writeFileSync(`${path}.sdriq`, forms.sdriq(rateHz, 16, short));
      await isSound(path);
      await isSound(`${path}.sdriq`);
    });
    await fc.assert(property, { seed: 1, numRuns: 400 });
  });

  test('any name gives numbers or nothing', () => {
    const part = fc.oneof(
      fc.constantFrom(
        'gqrx_',
        '_',
        'Z',
        'T',
        'Hz',
        'k',
        'M',
        'SPS',
        '-',
        '_fc',
        '.cu8',
        '20240131',
        '235959',
        '31-01-2024',
      ),
      fc.nat().map(String),
    );
    const property = fc.property(fc.array(part), (parts) => {
      const { centerHz = 0, rateHz = 0, startMs = 0 } = hintsFromName(parts.join(''));
      return [rateHz, +new Date(startMs)].every(Number.isFinite) && centerHz <= 1e12;
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
