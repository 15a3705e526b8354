import fc from 'fast-check';
import * as coding from 'skywave/sdk/coding';
import { expect, test } from 'vitest';

const { Crc, packBits, unpackBits } = coding;
const bitsOf = (text: string) => Uint8Array.from(text.replaceAll(' ', ''), Number);
const signsOf = (bits) => Float32Array.from(bits, (bit) => 2 * bit - 1);
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 200 });
const anyBits = fc.uint8Array({ max: 1, minLength: 40, maxLength: 300 });
const inTwo = (block, input, cut: number) => [
  ...block.process(input.subarray(0, cut)),
  ...block.process(input.subarray(cut)),
];

// The check values are those of Greg Cook's catalogue of CRCs, and Mode S's is a frame from the air.
test.for([
  ['CRC-5/USB', { width: 5, polynomial: 0x05, initial: 0x1f, reflected: true, finalXor: 0x1f }, 0x19],
  ['CRC-7/MMC', { width: 7, polynomial: 0x09 }, 0x75],
  ['CRC-8/SAE-J1850', { width: 8, polynomial: 0x1d, initial: 0xff, finalXor: 0xff }, 0x4b],
  ['CRC-16/IBM-3740', { width: 16, polynomial: 0x1021, initial: 0xffff }, 0x29b1],
  ['CRC-16/IBM-SDLC', { width: 16, polynomial: 0x1021, initial: 0xffff, reflected: true, finalXor: 0xffff }, 0x906e],
  ['CRC-16/RIELLO', { width: 16, polynomial: 0x1021, initial: 0xb2aa, reflected: true }, 0x63d0],
  ['CRC-24/OPENPGP', { width: 24, polynomial: 0x864cfb, initial: 0xb704ce }, 0x21cf02],
  ['CRC-32/ISO-HDLC', { width: 32, polynomial: 0x04c11db7, initial: ~0, reflected: true, finalXor: ~0 }, 0xcbf43926],
  ['CRC-32/BZIP2', { width: 32, polynomial: 0x04c11db7, initial: ~0, finalXor: ~0 }, 0xfc891918],
])('%s gives its check value, and notices any burst up to its width', ([, options, value]) => {
  const [crc, digits] = [new Crc(options), Buffer.from('123456789')];
  const order = options.reflected ? 'lsb-first' : 'msb-first';
  expect([crc.of(digits), crc.ofBits(unpackBits(digits, order))]).toEqual([value, value]);
  const bursts = fc.uint8Array({ max: 1, maxLength: options.width - 1 });
  check(fc.uint8Array({ minLength: 5 }), fc.nat(), bursts, (message, place, burst) => {
    const bits = unpackBits(crc.append(message), order);
    expect(crc.holds(packBits(bits, order))).toBe(true);
    for (const [at, bit] of [1, ...burst].entries()) bits[(place % (8 * message.length - burst.length)) + at] ^= bit;
    expect(crc.holds(packBits(bits, order))).toBe(false);
  });
});

test('the fields of a Mode S frame are read, and any fields come back as they were written', () => {
  const frame = Buffer.from('8d4840d6202cc371c32ce0576098', 'hex');
  const reader = new coding.BitReader(frame);
  expect([5, 3, 24, 5].map((width) => reader.read(width))).toEqual([17, 5, 0x4840d6, 4]);
  expect([reader.remaining, new Crc({ width: 24, polynomial: 0xfff409 }).holds(frame)]).toEqual([75, true]);
  const field = fc
    .integer({ min: 2, max: 53 })
    .chain((width) =>
      fc.tuple(fc.bigInt(-(2n ** BigInt(width - 1)), 2n ** BigInt(width - 1) - 1n).map(Number), fc.constant(width)),
    );
  check(fc.array(field), (fields) => {
    const writer = fields.reduce((all, [value, width]) => all.write(value, width), new coding.BitWriter());
    const back = new coding.BitReader(writer.bytes);
    expect(fields.map(([, width]) => [back.readSigned(width), width])).toEqual(fields);
  });
});

test('line codes give the levels that their standards define', () => {
  expect(new coding.NrziEncoder().process(bitsOf('01111110 01111110'))).toEqual(bitsOf('11111110 11111110'));
  expect(new coding.DifferentialEncoder().process(bitsOf('1011 0001'))).toEqual(bitsOf('1101 1110'));
  expect(new coding.ManchesterEncoder().process(bitsOf('1001'))).toEqual(bitsOf('01 10 10 01'));
});

test.for([
  ['NRZI', coding.NrziEncoder, coding.NrziDecoder, undefined, 1],
  ['a differential code', coding.DifferentialEncoder, coding.DifferentialDecoder, undefined, 1],
  ["G3RUH's scrambler", coding.SelfSyncScrambler, coding.SelfSyncDescrambler, [12, 17], 17],
])('%s is undone in any pieces, also by a receiver that joins late', ([, Encoder, Decoder, option, memory]) => {
  check(anyBits, fc.nat(20), (bits, cut) => {
    const sent = Uint8Array.from(inTwo(new Encoder(option), bits, cut));
    expect(inTwo(new Decoder(option), sent, 2 * cut)).toEqual([...bits]);
    expect(new Decoder(option).process(sent.subarray(cut)).subarray(memory)).toEqual(bits.subarray(cut + memory));
  });
});

test('Manchester code is undone in any pieces, whatever its bias', () => {
  check(anyBits, fc.nat(41), fc.integer({ min: -5, max: 5 }), (bits, cut, bias) => {
    const halves = signsOf(new coding.ManchesterEncoder().process(bits)).map((half) => half + bias);
    expect(coding.sliceBits(inTwo(new coding.ManchesterDecoder(), halves, cut))).toEqual(bits);
  });
});

test("an additive scrambler gives CCSDS's and DRM's sequences, and is its own inverse", () => {
  const ccsds = new coding.AdditiveScrambler([1, 3, 5, 8], 0xff);
  expect(hex(packBits(ccsds.process(new Uint8Array(40))))).toBe('ff480ec09a');
  expect(new coding.AdditiveScrambler([5, 9], 0b1111).process(new Uint8Array(16))).toEqual(bitsOf('00000111 10111110'));
  check(anyBits, fc.nat(40), (bits, cut) => {
    ccsds.reset();
    const sent = ccsds.process(bits);
    ccsds.reset();
    expect(inTwo(ccsds, sent, cut)).toEqual([...bits]);
  });
});

test('HDLC frames come back after any noise, and none with a wrong bit does', () => {
  const frames = fc.array(fc.array(fc.constantFrom(0xff, 0x7e, 0x3e, 0, 0x55), { minLength: 4 }), { minLength: 1 });
  check(anyBits, frames, fc.nat(), (noise, sent, place) => {
    const bits = Uint8Array.from([
      ...noise,
      0,
      ...sent.flatMap((bytes, at) => [...coding.encodeHdlc(bytes, { flagsBefore: at ? 0 : 1 })]),
    ]);
    const heard = inTwo(new coding.HdlcDecoder({ minBytes: 4 }), bits, place % bits.length);
    expect([heard.map(({ bytes }) => [...bytes]), heard.at(-1).end]).toEqual([sent, bits.length]);
    const spoilt = coding.encodeHdlc(sent[0]);
    spoilt[place % spoilt.length] ^= 1;
    expect(new coding.HdlcDecoder().process(spoilt)).toEqual([]);
  });
  const lengths = [9, 10, 11].map((length) => coding.encodeHdlc(new Uint8Array(length)));
  const limited = new coding.HdlcDecoder({ minBytes: 10, maxBytes: 10 });
  expect(lengths.map((bits) => limited.process(bits).length)).toEqual([0, 1, 0]);
});

test("CCSDS's sync word is found either way up with three wrong bits, and not with four", () => {
  const word = unpackBits(Buffer.from('1acffc1d', 'hex'));
  const wrong = fc.uniqueArray(fc.nat(31), { maxLength: 4 });
  check(anyBits, wrong, fc.constantFrom(1, -1), (before, places, sign) => {
    const soft = signsOf([...before, ...word.map((bit, at) => bit ^ +places.includes(at))]).map(
      (value) => 3 * sign * value,
    );
    const found = inTwo(new coding.SyncCorrelator(word, 0.8), soft, soft.length - 9).filter(
      ({ end }) => end === soft.length,
    );
    expect(found).toEqual(places.length < 4 ? [{ end: soft.length, score: sign * (1 - places.length / 16) }] : []);
  });
});

test('interleavers give the orders of their definitions, and are undone', () => {
  const counted = (length: number) => Float32Array.from({ length }, (_, at) => at + 1);
  expect([...coding.interleave(counted(6), 3)]).toEqual([1, 4, 2, 5, 3, 6]);
  expect(() => coding.interleave(counted(7), 3)).toThrow('7 symbols do not fill rows of 3');
  // In DVB-S, EN 300 421, branch j of 12 delays by 17 · 12 · j bytes.
  const dvb = new coding.ConvolutionalInterleaver({ branches: 12, step: 17 }).process(counted(2400));
  expect([1, 2, 12, 13].map((byte) => dvb.indexOf(byte) + 1 - byte)).toEqual([0, 204, 2244, 0]);
  check(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 9 }), fc.nat(500), (branches, step, cut) => {
    expect(coding.deinterleave(coding.interleave(counted(branches * step), step), step)).toEqual(
      counted(branches * step),
    );
    const sent = new coding.ConvolutionalInterleaver({ branches, step }).process(counted(800));
    const heard = inTwo(new coding.ConvolutionalInterleaver({ branches, step, inverse: true }), sent, cut);
    const delay = branches * (branches - 1) * step;
    expect(heard.slice(delay)).toEqual([...counted(800 - delay)]);
  });
});
