import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { pathBetween, positionOfLocator } from 'skywave/sdk';
import { expect, test } from 'vitest';
import { codewordOf, crc14, tonesOf } from '../../../plugins/ft8/code.ts';
import { CHECKS_OF_BIT } from '../../../plugins/ft8/ldpc-tables.ts';
import { CallBook, hashOf } from '../../../plugins/ft8/message/calls.ts';
import { pack } from '../../../plugins/ft8/message/pack.ts';
import { surpriseNats } from '../../../plugins/ft8/message/prior.ts';
import { learnCalls, unpack } from '../../../plugins/ft8/message/unpack.ts';
import { MODES } from '../../../plugins/ft8/modes.ts';
import { corpusPath } from '../../support/corpus.ts';
import { needCorpus } from '../../support/needs.ts';

const anyBits = fc.bigInt({ min: 0n, max: 2n ** 77n - 1n });
const read = (text, book = new CallBook()) => unpack(pack(text), book);

test("packs and unpacks all 33 of ft8code's vectors, with their CRCs and the tones of both modes", (context) => {
  needCorpus(context);
  const { vectors, hash_vectors: hashes } = JSON.parse(readFileSync(corpusPath('../facts/tables/ft8.json'), 'utf8'));
  expect(vectors).toHaveLength(33);
  for (const { message, type, bits77, crc14: crc, tones, ft4_tones: ft4Tones } of vectors) {
    const bits = BigInt(`0b${bits77}`);
    const book = new CallBook();
    for (const [, call] of message.matchAll(/<(.*?)>/g)) book.remember(call);
    expect(pack(message), message).toBe(bits);
    expect(unpack(bits, book)).toMatchObject({ text: message, type });
    expect(crc14(bits)).toBe(Number.parseInt(crc, 2));
    expect(tonesOf(MODES.ft8, bits).join('')).toBe(tones);
    expect(tonesOf(MODES.ft4, bits).join('')).toBe(ft4Tones);
  }
  for (const { call, h10, h12, h22 } of hashes)
    expect([10, 12, 22].map((n) => hashOf(call, n))).toEqual([h10, h12, h22]);
});

test('every codeword passes all 83 checks', () => {
  const passes = (payload) => {
    const checks = Array(83).fill(0);
    for (const [bit, value] of codewordOf(payload).entries()) for (const at of CHECKS_OF_BIT[bit]) checks[at] ^= value;
    return !checks.includes(1);
  };
  fc.assert(fc.property(anyBits, passes), { seed: 1 });
});

test('whatever bits unpack with their calls spelt out, their text packs to the same text', () => {
  let tried = 0;
  const holds = (bits) => {
    const message = unpack(bits, new CallBook());
    expect(Number.isFinite(surpriseNats(bits))).toBe(message !== undefined);
    if (!message || /<| {2}/.test(message.text) || message.type === '0.0') return;
    tried++;
    expect(read(message.text).text).toBe(message.text);
  };
  fc.assert(fc.property(fc.noBias(anyBits), holds), { seed: 2, numRuns: 2000 });
  expect(tried).toBeGreaterThan(200);
});

test.for([
  ['cq  dx k1abc fn42 ', { text: 'CQ DX K1ABC FN42', from: 'K1ABC', to: undefined, cq: true, locator: 'FN42' }],
  ['K1ABC W9XYZ R-9', { text: 'K1ABC W9XYZ R-09', to: 'K1ABC', from: 'W9XYZ', cq: false, reportDb: -9 }],
  ['K1ABC W9XYZ -50', { reportDb: -50 }],
  ['K1ABC W9XYZ +50', { reportDb: 50 }],
  ['K1ABC 3DA0XYZ KG53', { from: '3DA0XYZ', type: '1' }],
  ['3XY1AB K1ABC 73', { to: '3XY1AB', type: '1' }],
  ['CQ K1ABC/QRP', { from: 'K1ABC/QRP', cq: true, type: '4' }],
  ['CQ K1ABC -10', { text: 'CQ K1ABC -10', type: '0.0' }],
])('reads the meaning of %j', ([text, meaning]) => {
  expect(read(text)).toMatchObject(meaning);
});

test('RR73 is a farewell and no place on the map', () => {
  expect(read('K1ABC W9XYZ RR73').locator).toBeUndefined();
});

test.for([
  '',
  'FOURTEEN CHARS',
  'HÉLLO',
  'CQ PJ4/K1ABC FN42',
  'K1ABC W9XYZ -51',
  'K1ABC W9XYZ 33A WI',
  'K1ABC/R W9XYZ/P',
])('refuses %j and does not cut it to fit', (text) => expect(pack(text)).toBeUndefined());

test('a hash is read once its call has been heard, and until thousands of others have', () => {
  const book = new CallBook();
  const text = 'W9XYZ <PJ4/K1ABC> -11';
  expect(read(text, book).text).toBe('W9XYZ <...> -11');
  learnCalls(read('CQ PJ4/K1ABC'), book);
  expect(read(text, book).text).toBe(text);
  for (let n = 0; n < 2000; n++) book.remember(`X${n}Y`);
  expect(read(text, book).text).toBe('W9XYZ <...> -11');
});

test('usual messages need less evidence than rare ones', () => {
  const nats = ['CQ K1AB FN42', 'K1ABC W9XYZ -10', 'K1ABC/R W9XYZ/R R FN42'].map((text) => surpriseNats(pack(text)));
  expect(nats).toEqual(nats.toSorted((a, b) => a - b));
  expect(nats[1]).toBeLessThan(surpriseNats(pack('TNX BOB 73 GL')) - 10);
});

test('locators give places, distances and bearings', () => {
  expect(positionOfLocator('JJ00')).toEqual({ longitude: expect.closeTo(1), latitude: expect.closeTo(0.5) });
  expect(positionOfLocator('fn31PR')).toEqual({ longitude: expect.closeTo(-72.708), latitude: expect.closeTo(41.729) });
  const quarter = Math.round((6371 * Math.PI) / 2);
  const path = (latitude, longitude) => pathBetween({ latitude: 0, longitude: 170 }, { latitude, longitude });
  expect(path(0, -100)).toEqual({ distanceKm: quarter, bearingDegrees: 90 });
  expect(path(45, 80)).toEqual({ distanceKm: quarter, bearingDegrees: 315 });
});
