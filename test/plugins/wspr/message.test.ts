import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { codewordOf, tonesOf } from '../../../plugins/wspr/code.ts';
import { hashOf, pack, textOf, unpack } from '../../../plugins/wspr/message.ts';
import { nearestMessage } from '../../../plugins/wspr/ordered-statistics.ts';
import { surpriseOf } from '../../../plugins/wspr/prior.ts';
import { needPeer } from '../../support/needs.ts';

const PLAIN = [
  'K1ABC FN42 37',
  '2E0XYZ AA00 0',
  'A61A RR99 60',
  'PJ4/K1ABC 37',
  'F/K1ABC 20',
  'K1ABC/P 30',
  'K1ABC/12 10',
];

test.for(PLAIN)('packs and unpacks %s', (text) => expect(textOf(unpack(pack(text)))).toBe(text));

test('a message of type 3 holds the hash of its call', () => {
  expect([hashOf('K1ABC'), hashOf('PJ4/K1ABC')]).toEqual([6521, 19_735]);
  expect(unpack(pack('<PJ4/K1ABC> FK52UD 37'))).toEqual({ type: 3, hash: 19_735, locator: 'FK52UD', powerDbm: 37 });
});

test("the tones of every type are wsprsim's", (context) => {
  needPeer(context, 'jt9');
  for (const text of [...PLAIN, '<PJ4/K1ABC> FK52UD 37']) {
    const { stdout } = spawnSync('wsprsim', ['-c', text], { encoding: 'utf8' });
    expect(stdout.replaceAll(' ', '')).toContain(tonesOf(pack(text)).join(''));
  }
});

test.for(['', 'K1ABC 37', 'K1ABC FN42 36', 'K1ABC FS42 37', 'K1ABCD FN42 37', 'PJ4/K1ABC FN42 37', '<K1ABC> FN42 37'])(
  'refuses %j',
  (text) => expect(pack(text)).toBeUndefined(),
);

test('any bits are either illegal or a message that packs to the same text', () => {
  const holds = (bits: number) => {
    const message = unpack(bits);
    if (message?.call) expect(textOf(unpack(pack(textOf(message))))).toBe(textOf(message));
  };
  fc.assert(fc.property(fc.noBias(fc.integer({ min: 0, max: 2 ** 50 - 1 })), holds), { seed: 1, numRuns: 3000 });
});

test('the chances of all messages add up to no more than one, on which the guard against false ones rests', () => {
  const random = new Random(1);
  const draws = Array.from({ length: 60_000 }, () => random.below(2 ** 25) * 2 ** 25 + random.below(2 ** 25));
  const total = draws.reduce((sum, bits) => sum + (2 ** 50 * Math.exp(-surpriseOf(bits))) / draws.length, 0);
  expect(total).toBeGreaterThan(0.6);
  expect(total).toBeLessThan(1.15);
});

test('ordered statistics mend 30 doubtful bits and three of the surest', () => {
  const message = pack('K1ABC FN42 37');
  const soft = Float32Array.from(codewordOf(message), (bit, at) => {
    const size = at < 3 ? -4 : at % 5 === 0 && at <= 150 ? -0.3 : 2 + at / 200;
    return bit ? size : -size;
  });
  expect(nearestMessage(soft, 40, () => true)).toBe(message);
  expect(nearestMessage(soft, 20, () => true)).toBeUndefined();
});

test('bits with a suffix of four digits are no message, though K0/4108 looks like a call', () => {
  expect(unpack(1_086_525_907_223_372)).toBeUndefined();
});
