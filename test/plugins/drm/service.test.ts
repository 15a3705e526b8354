import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitAac, XheSplitter } from '../../../plugins/drm/audio/frames.ts';
import { CRC_8, CRC_16, joinBytes } from '../../../plugins/drm/coding/bits.ts';
import { Directory } from '../../../plugins/drm/service/directory.ts';
import { mscCode } from '../../../plugins/drm/service/multiplex.ts';
import { nameServices } from '../../../plugins/drm/service/names.ts';
import { splitEntities } from '../../../plugins/drm/service/sdc.ts';
import { TextReader, textPieces } from '../../../plugins/drm/service/text.ts';
import { hex, SERVICE } from './signals.ts';

const bytes = (text) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));

function told(data) {
  const directory = new Directory();
  directory.describe(SERVICE);
  for (const entity of splitEntities(data)) directory.take(entity);
  return directory;
}

test('reads labels, languages, applications and the time, and passes over what it does not know', () => {
  const directory = told(
    bytes('06e806ef0c 0a10 0441 1bc3a4 0ac068696e696e 105ac10c044a00000000 0218 4a 08872d9b0306 0000 0210 58'),
  );
  expect(nameServices(directory)).toEqual([
    { number: 1, id: 'ABC123', label: 'Aä', kind: 'audio', language: 'Hindi', country: 'IN', content: 'News' },
    { number: 3, id: null, label: 'J', kind: 'data', language: null, country: null, content: 'Journaline' },
  ]);
  expect(new Date(directory.utcMs).toISOString()).toBe('2019-11-16T12:03:00.000Z');
});

test('any bytes in the SDC give at most four services, and a multiplex that fits or none', () => {
  const entity = fc
    .tuple(fc.integer({ min: 0, max: 255 }), fc.uint8Array({ maxLength: 12 }))
    .map(([second, body]) => [2 * body.length, second, ...body]);
  fc.assert(
    fc.property(fc.array(entity), (entities) => {
      const directory = told(joinBytes(...entities));
      expect(nameServices(directory).length).toBeLessThanOrEqual(4);
      const { multiplex } = directory.configuration;
      expect(multiplex ? (mscCode(966, 64, multiplex)?.bits ?? 0) : 0).toBeLessThanOrEqual(6 * 966);
    }),
    { seed: 1 },
  );
});

test('a text message is put together from two damaged sendings, with a letter split between segments', () => {
  const text = `${'x'.repeat(15)}ä and so on, for three segments`;
  const reader = new TextReader();
  const sending = (damaged) =>
    textPieces(Buffer.from(text)).flatMap((piece, at) => reader.push(at === damaged ? bytes('01020304') : piece) ?? []);
  expect(sending(2)).toEqual([]);
  expect(sending(8)).toEqual([text]);
});

test('AAC frames come with their CRC first, whether or not their beginnings were better protected', () => {
  const frames = ['c0a1a2', 'c1b1b2b3', 'c2c1', 'c3d1d2', 'c4e1e2'];
  expect(splitAac(bytes('002005006008 c0c1c2c3c4 a1a2 b1b2b3 c1 d1d2 e1e2'), 5, 0).map(hex)).toEqual(frames);
  expect(splitAac(bytes('002005006008 a1c0b1c1c1c2d1c3e1c4 a2 b2b3 d2 e2'), 5, 16).map(hex)).toEqual(frames);
  expect(splitAac(bytes('002001006008 c0c1c2c3c4 a1a2 b1b2b3 c1 d1d2 e1e2'), 5, 0)).toEqual(Array(5).fill(undefined));
});

test('xHE-AAC frames run over from one logical frame to the next, and a loss takes only those it touches', () => {
  const frames = ['11', '2222', '333333333333333333', '44', '55'].map((frame) => CRC_16.append(bytes(frame)));
  const run = joinBytes([0], ...frames, [0]);
  const logical = (from, to, ...borders) =>
    joinBytes(
      CRC_8.append(Uint8Array.of(borders.length << 4)),
      run.subarray(from, to),
      ...borders.toReversed().map((border) => [border >> 4, ((border & 15) << 4) | borders.length]),
    );
  const sent = [logical(0, 9, 1, 4), logical(9, 12, 0xfff), logical(12, 16), logical(16, 26, 3, 6, 9)];
  const split = (lost) => {
    const splitter = new XheSplitter();
    return sent.flatMap((frame, at) => splitter.push(at === lost ? undefined : frame));
  };
  expect(split()).toEqual(frames);
  expect(split(2)).toEqual([frames[0], frames[1], undefined, frames[3], frames[4]]);
});
