import fc from 'fast-check';
import { HammingCode, ReedSolomon } from 'skywave/sdk/coding';
import { expect, test } from 'vitest';
import { CCSDS, openLibfec } from '../../support/libfec.ts';
import { needPeer } from '../../support/needs.ts';

test("the (8, 4) Hamming code has the textbook's weights, mends every single error and detects every double one", () => {
  const code = new HammingCode();
  const words = Array.from({ length: 16 }, (_, data) => code.encode(data));
  expect([8, 4, 2, 1].map((data) => words[data])).toEqual([0x87, 0x4b, 0x2d, 0x1e]);
  expect(words.map((word) => word.toString(2).replaceAll('0', '').length).sort()).toEqual([0, ...Array(14).fill(4), 8]);
  for (const [data, word] of words.entries()) {
    expect(code.decode(word)).toEqual({ data, errors: 0 });
    for (let one = 0; one < 8; one++) {
      expect(code.decode(word ^ (1 << one))).toEqual({ data, errors: 1 });
      for (let other = 0; other < one; other++) expect(code.decode(word ^ (1 << one) ^ (1 << other))).toBeUndefined();
    }
  }
});

test('the (15, 11) Hamming code mends any one error', () => {
  const code = new HammingCode([3, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15]);
  const property = fc.property(fc.nat(2047), fc.nat(14), (data, bit) => {
    expect(code.decode(code.encode(data) ^ (1 << bit))).toEqual({ data, errors: 1 });
  });
  fc.assert(property, { seed: 1 });
});

test("Reed-Solomon gives the parity of the QR standard's example, ISO 18004 annex I", () => {
  const block = new ReedSolomon({ parityBytes: 10 }).encode(Buffer.from('10200c566180ec11ec11ec11ec11ec11', 'hex'));
  expect(Buffer.from(block.subarray(16)).toString('hex')).toBe('a524d4c1ed36c7872c55');
  expect(() => new ReedSolomon({ parityBytes: 4, polynomial: 0x11b })).toThrow('no Reed-Solomon code');
  expect(() => new ReedSolomon({ parityBytes: 4 }).encode(new Uint8Array(252))).toThrow('5 to 255 bytes');
});

test("Reed-Solomon gives libfec's parity for the code of CCSDS", (context) => {
  needPeer(context, 'libfec');
  const [libfec, code] = [openLibfec(), new ReedSolomon(CCSDS)];
  const property = fc.property(fc.uint8Array({ minLength: 1, maxLength: 223, size: 'max' }), (data) => {
    expect(code.encode(data).subarray(data.length)).toEqual(libfec.parityOf(data));
  });
  fc.assert(property, { seed: 1 });
});

test.for([CCSDS, { parityBytes: 24 }, { parityBytes: 15, firstRoot: 1 }])(
  'Reed-Solomon %o mends errors and erasures up to its power, and leaves a worse block alone',
  (options) => {
    const [code, { parityBytes }] = [new ReedSolomon(options), options];
    const data = fc.uint8Array({ minLength: 30, maxLength: 255 - parityBytes, size: 'max' });
    const property = fc.property(data, fc.nat(parityBytes), fc.nat(2), fc.gen(), (bytes, erased, spare, draw) => {
      const sent = code.encode(bytes);
      const count = erased + Math.max(0, ((parityBytes - erased) >> 1) - spare);
      const places = draw(fc.uniqueArray, fc.nat(sent.length - 1), { minLength: parityBytes, maxLength: parityBytes });
      const spoil = (wrong) => sent.map((byte, at) => (wrong.includes(at) ? byte ^ (1 + ((byte + at) % 255)) : byte));
      // The first erasure is a false alarm.
      const wrong = places.slice(erased ? 1 : 0, count);
      const block = spoil(wrong);
      expect([code.decode(block, places.slice(0, erased)), block]).toEqual([wrong.length, sent]);
      const hopeless = spoil(places.slice(0, (parityBytes >> 1) + 2));
      expect([code.decode(hopeless), hopeless]).toEqual([undefined, spoil(places.slice(0, (parityBytes >> 1) + 2))]);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  },
);
