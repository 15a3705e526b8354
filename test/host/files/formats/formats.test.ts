import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Failure } from '../../../../host/common/errors.ts';
import { UsageError } from '../../../../sdk/index.ts';
import { needPeer } from '../../../support/needs.ts';
import { formatChunk, readRecording, riff, riffChunk, s16Bytes, wavBytes } from '../../../support/recordings.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { errorDb, tones } from '../../../support/tones.ts';

const sound = tones('audio', 11025, 3, [1000, 0.4], [1730, 0.3]);
const format = formatChunk({ rateHz: 11025 });
const data = s16Bytes(sound.samples);

function read(bytes: Uint8Array, name = 'a.wav', options = {}) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, bytes);
  return readRecording(path, options);
}

function soxMakes(name: string, ...options: string[]) {
  const path = join(scratchFolder(), name);
  execFileSync('sox', ['-V0', '-R', '-t', 'wav', '-', ...options, path], { input: wavBytes(sound) });
  return path;
}

describe('files that sox writes', () => {
  test.for([
    ['u8.wav', '-b 8', -35],
    ['s24.wav', '-b 24', -85],
    ['s32.wav', '-b 32', -85],
    ['f32.wav', '-e float -b 32', -85],
    ['f64.wav', '-e float -b 64', -85],
    ['mu.wav', '-e mu-law', -35],
    ['a.wav', '-e a-law', -35],
    ['doubled.wav', '-c 2', -85],
    ['s8.au', '-e signed -b 8', -35],
    ['s16.au', '-b 16', -85],
    ['s24.au', '-b 24', -85],
    ['f32.au', '-e float -b 32', -85],
    ['mu.au', '-e mu-law', -35],
    ['s16.flac', '-b 16', -85],
    ['s24.flac', '-b 24', -85],
    ['vorbis.ogg', '-C 6', -25],
  ])('%s holds the same samples', async ([name, options, maxErrorDb], context) => {
    needPeer(context, 'sox');
    const got = await readRecording(soxMakes(name, ...options.split(' ')));
    expect(got).toMatchObject({ kind: 'audio', rateHz: 11025 });
    expect(got.samples.length).toBe(sound.samples.length);
    expect(errorDb(got.samples, sound.samples)).toBeLessThan(maxErrorDb);
  });

  test('an MP3 reads as sox reads it, under any name and behind a large tag', async (context) => {
    needPeer(context, 'sox');
    const path = soxMakes('a.mp3', '-C', '64');
    const theirs = new Float32Array(new Uint8Array(execFileSync('sox', ['-V0', path, '-t', 'f32', '-'])).buffer);
    const tag = Buffer.concat([Buffer.from('ID3\x03\0\0\0\x20\0\0'), Buffer.alloc(1 << 19, 0xff)]);
    for (const bytes of [readFileSync(path), Buffer.concat([tag, readFileSync(path)])]) {
      const { samples } = await read(bytes, 'misnamed.wav');
      const shifts = [0, 576, 1152].map((shift) =>
        errorDb(samples.subarray(shift, shift + 20000), theirs.subarray(0, 20000)),
      );
      expect(Math.min(...shifts)).toBeLessThan(-60);
    }
  });

  test.for(['a.flac', 'a.ogg', 'a.mp3'])('%s, cut off, gives what it holds', async (name, context) => {
    needPeer(context, 'sox');
    const bytes = readFileSync(soxMakes(name));
    const { samples } = await read(bytes.subarray(0, Math.floor(0.9 * bytes.length)), name);
    expect(samples.length).toBeGreaterThan(0.3 * sound.samples.length);
  });
});

test('Opus holds the same sound, at its own rate', async (context) => {
  needPeer(context, 'opusenc');
  const { rateHz, samples } = await read(
    execFileSync('opusenc', ['--quiet', '--bitrate', '96', '-', '-'], { input: wavBytes(sound) }),
    'a.opus',
  );
  expect(rateHz).toBe(48_000);
  expect(errorDb(samples, tones('audio', 48_000, 3, [1000, 0.4], [1730, 0.3]).samples)).toBeLessThan(-20);
});

describe('WAV as recorders leave it', () => {
  const list = riffChunk('LIST', Buffer.from('INFOISFT\x03\0\0\0ab\0'));
  const kiwi = riffChunk('kiwi', Buffer.alloc(10));
  test.for([
    ['a length of zero', riff(format, riffChunk('data', data, 0))],
    ['an open length', riff(format, riffChunk('data', data, 0xffffffff))],
    ['a length that is too short', riff(format, riffChunk('data', data, 1000))],
    ['an odd length that is too short', riff(format, riffChunk('data', data, 1001))],
    ['a length that is too long', riff(format, riffChunk('data', data, 0x7fff0000))],
    ['half a frame at the end', Buffer.concat([riff(format, riffChunk('data', data, 0x7fff0000)), Buffer.from([1])])],
    ['chunks before and after', riff(list, format, list, riffChunk('data', data), list)],
    ['an odd chunk with no padding', riff(format, list.subarray(0, -1), riffChunk('data', data))],
    [
      'repeated data chunks',
      riff(format, kiwi, riffChunk('data', data.subarray(0, 2048)), kiwi, riffChunk('data', data.subarray(2048))),
    ],
  ])('%s', async ([, bytes]) => {
    const { samples } = await read(bytes);
    expect(s16Bytes(samples).equals(data)).toBe(true);
  });

  test('NaN and infinity in floats become silence', async () => {
    const floats = Buffer.from(new Float32Array([0.5, Number.NaN, Infinity, -1e30, -0.25]).buffer);
    const { samples } = await read(riff(formatChunk({ rateHz: 8000, tag: 3, bits: 32 }), riffChunk('data', floats)));
    expect([...samples]).toEqual([0.5, 0, 0, 0, -0.25]);
  });

  test('auxi gives centre and time, over the name and under the user', async () => {
    const auxi = Buffer.alloc(164);
    for (const [at, value] of [2024, 1, 3, 31, 23, 59, 58, 250].entries()) auxi.writeUInt16LE(value, 2 * at);
    auxi.writeUInt32LE(7_074_000, 32);
    const bytes = riff(formatChunk({ rateHz: 48000, channels: 2 }), riffChunk('auxi', auxi), riffChunk('data', data));
    const name = 'SDRSharp_20200101_000000Z_518000Hz_IQ.wav';
    expect(await read(bytes, name)).toMatchObject({
      centerHz: 7_074_000,
      startMs: Date.parse('2024-01-31T23:59:58.250Z'),
    });
    expect(await read(bytes, name, { centerHz: 1e6 })).toMatchObject({ centerHz: 1e6 });
  });
});

describe('raw samples', () => {
  test.for([
    ['cu8', 'iq', new Uint8Array([192, 64])],
    ['cs8', 'iq', new Int8Array([64, -64])],
    ['cs16', 'iq', new Int16Array([16384, -16384])],
    ['cf32', 'iq', new Float32Array([0.5, -0.5])],
    ['s16', 'audio', new Int16Array([16384, -16384])],
    ['f32', 'audio', new Float32Array([0.5, -0.5])],
  ])('%s', async ([format, kind, values]) => {
    const got = await read(new Uint8Array(values.buffer), 'a.bin', { format, rateHz: 8000 });
    expect([got.kind, ...got.samples]).toEqual([kind, 0.5, -0.5]);
  });

  test('samples that begin like an MP3 frame are still raw', async () => {
    const bytes = Buffer.concat([Buffer.from([0xff, 0xfb, 0x90, 0x00]), data]);
    expect((await read(bytes, 'a.raw', { format: 's16', rateHz: 11025 })).samples.length).toBe(bytes.length / 2);
  });
});

describe('what cannot be read', () => {
  test.for([
    ['a.wav', Buffer.alloc(0), /a\.wav: it is empty/],
    ['a.wav', wavBytes(sound).subarray(0, 30), /cut short/],
    ['a.wav', riff(formatChunk({ rateHz: 0 }), riffChunk('data', data)), /rate of 0/],
    ['a.wav', riff(formatChunk({ rateHz: 8000, channels: 60000 }), riffChunk('data', data)), /60000 channels/],
    ['a.wav', riff(formatChunk({ rateHz: 8000, tag: 99, bits: 4 }), riffChunk('data', data)), /format 99/],
    ['a.m4a', Buffer.from('\0\0\0 ftypM4A '), /M4A/],
    ['a.mp3', Buffer.from('<html>not found</html>'), /no MP3 sound/],
    ['a.raw', data, /--format .* --rate/],
    ['a.cu8', data, /give --rate/],
  ])('%s %#: the cause is named', async ([name, bytes, message]) => {
    await expect(read(bytes, name)).rejects.toThrow(message);
  });

  test('a damaged or cut header is read or refused in one line, and nothing else', async (context) => {
    needPeer(context, 'sox');
    const files = ['a.wav', 'a.au', 'a.flac', 'a.ogg', 'a.mp3'].map((name) => [name, readFileSync(soxMakes(name))]);
    const damage = fc.array(fc.tuple(fc.nat(63), fc.constantFrom(0, 1, 127, 128, 255)), { maxLength: 4 });
    const path = join(scratchFolder(), 'damaged');
    const property = fc.asyncProperty(
      fc.constantFrom(...files),
      damage,
      fc.nat(9000),
      async ([name, whole], changes, length) => {
        const bytes = Buffer.from(whole.subarray(0, length));
        for (const [at, value] of changes) bytes[at] = value;
        writeFileSync(path + name, bytes);
        const outcome = await readRecording(path + name).catch((error) => error);
        if (!(outcome instanceof Error)) return outcome.samples.every(Number.isFinite);
        return (
          (outcome instanceof Failure || outcome instanceof UsageError) &&
          !/\n|undefined|out of range/.test(outcome.message)
        );
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
