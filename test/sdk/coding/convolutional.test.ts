import fc from 'fast-check';
import { ConvolutionalCode, packBits } from 'skywave/sdk/coding';
import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { openLibfec } from '../../support/libfec.ts';
import { needPeer } from '../../support/needs.ts';

const ones = (value) => value.toString(2).replaceAll('0', '').length;
const randomBits = (count: number, random) => new Uint8Array(count).map(() => random.below(2));
const signsOf = (bits) => Float32Array.from(bits, (bit) => 2 * bit - 1);

/** The kernels' twin, by way of every input there is: each coded bit's lead for a one, and each data bit's. */
function bestPaths(soft, tailCost: number) {
  const steps = soft.length / 4;
  const best = Array.from({ length: 5 * steps - 6 }, () => [-Infinity, -Infinity]);
  for (let input = 0; input < 2 ** steps; input++) {
    const registers = Array.from({ length: steps }, (_, step) => (input >> (steps - 1 - step)) & 127);
    const outputs = registers.flatMap((register) => [0x6d, 0x4f, 0x53, 0x6d].map((taps) => ones(register & taps) & 1));
    const metric = outputs.reduce((sum, bit, at) => sum + (bit - 0.5) * soft[at], -tailCost * ones(input & 63));
    for (const [at, pair] of best.entries()) {
      const bit = outputs[at] ?? registers[at - outputs.length] & 1;
      pair[bit] = Math.max(pair[bit], metric);
    }
  }
  return best.map(([zero, one]) => one - zero);
}

test('both Viterbi decoders agree with a search of all paths', () => {
  const [random, code] = [new Random(1), new ConvolutionalCode([0o133, 0o171, 0o145, 0o133])];
  const soft = new Float32Array(4 * 12).map(() => 4 * random.gaussian());
  const { coded, data } = code.decodeSoft(soft, { tailCost: 12 });
  expect([...coded, ...data]).toEqual(bestPaths(soft, 12).map((lead) => expect.closeTo(lead, 3)));
  const leads = bestPaths(soft, 1e4).slice(-6);
  expect([...code.decodeSoft(soft).data]).toEqual(leads.map((lead) => expect.closeTo(lead, 2)));
  expect([...code.decode(soft)]).toEqual(leads.map((lead) => +(lead > 0)));
});

test("libfec reads what the encoder sends, and makes the decoder's own mistakes in noise", (context) => {
  needPeer(context, 'libfec');
  const [random, code, theirs] = [new Random(2), new ConvolutionalCode([0o133, 0o171]), openLibfec().viterbi(8000)];
  const bits = randomBits(8000, random);
  expect(theirs(code.encode(bits).map((bit) => 255 * bit))).toEqual(packBits(bits));
  const symbols = code.encode(bits).map((bit) => Math.max(0, Math.min(255, 88 + 80 * bit + 34 * random.gaussian())));
  const ours = packBits(code.decode(Float32Array.from(symbols, (symbol) => symbol - 127.5)));
  const unlike = (other) => ours.filter((byte, at) => byte !== other[at]).length;
  expect(unlike(packBits(bits))).toBeGreaterThan(20);
  // Paths that tie may be decided either way.
  expect(unlike(theirs(symbols))).toBeLessThan(8);
});

test('at rate 1/2, whose free distance is 10, any errors and erasures that weigh less are mended', () => {
  const code = new ConvolutionalCode([0o171, 0o133]);
  const places = fc.uniqueArray(fc.nat(51), { minLength: 9, maxLength: 9 });
  const property = fc.property(fc.uint8Array({ max: 1, minLength: 20 }), places, fc.nat(4), (bits, spoilt, errors) => {
    const soft = signsOf(code.encode(bits));
    for (const [at, place] of spoilt.slice(errors).entries()) soft[place] *= at < errors ? -1 : 0;
    expect(code.decode(soft)).toEqual(bits);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a piece of an endless stream is read', () => {
  const [code, bits] = [new ConvolutionalCode([0o171, 0o133]), randomBits(300, new Random(3))];
  expect(code.decode(signsOf(code.encode(bits)).subarray(200, 500), { terminated: false })).toEqual(
    bits.slice(100, 250),
  );
  expect(() => new ConvolutionalCode([0o7, 0o5])).toThrow('the generators are');
});
