/** Each receiver is given 1 dB more than theory needs for one wrong bit in a thousand, and must do as well. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { HdlcDecoder, NrziDecoder, SelfSyncDescrambler, sliceBits } from 'skywave/sdk/coding';
import * as dsp from 'skywave/sdk/dsp';
import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { needPeer } from '../../support/needs.ts';
import { readRecording } from '../../support/recordings.ts';
import { scratchFolder } from '../../support/scratch.ts';

const { fromDb, TAU } = dsp;
/**
 * Eb/N0 for an error rate of 1e-3. PSK has Q(√(2x)), and coherent MSK twice that, as its errors come in pairs. Coherent FSK
 * of index 1 has Q(√x). Noncoherent FSK has exp(−x/2)/2 if its tones are orthogonal. Tones that are two thirds of the baud
 * rate apart correlate by 0.41, for which Marcum's Q gives the last figure.
 */
const THEORY_DB = { psk: 6.79, msk: 7.33, coherentFsk: 9.8, noncoherentFsk: 10.94, narrowFsk: 12.37 };
const BITS = 100_000;
const LOCK_BITS = 1000;

const randomBits = (count: number, random) => new Uint8Array(count).map(() => random.below(2));

function inPieces(blocks, input: Float32Array, length = 4098) {
  function* pieces() {
    for (let at = 0; at < input.length; at += length)
      yield blocks.reduce((piece, block) => block.process(piece), input.subarray(at, at + length));
  }
  return dsp.joinBlocks(pieces());
}

/** At the delay that fits the start best, so that a slipped bit spoils all after it. */
function errorRate(soft, bits, from = LOCK_BITS, to = bits.length - 100) {
  const errors = (delay, end) =>
    bits.subarray(from, end).filter((bit, at) => bit !== +(soft[from + at + delay] > 0)).length;
  const delays = Array.from({ length: 80 }, (_, at) => [at - 20, errors(at - 20, Math.min(to, from + 300))]);
  return errors(delays.sort((a, b) => a[1] - b[1])[0][0], to) / (to - from);
}

/** IQ of amplitude 1, whose frequency is `hzAt` the time in bits. */
function frequencyModulated(count: number, rateHz: number, baud: number, hzAt) {
  const iq = new Float32Array(2 * Math.floor((count * rateHz) / baud));
  for (let n = 0, phase = 1; n < iq.length / 2; n++) {
    [iq[2 * n], iq[2 * n + 1]] = [Math.cos(phase), Math.sin(phase)];
    phase += (TAU * hzAt(((n + 0.5) * baud) / rateHz)) / rateHz;
  }
  return iq;
}

function gfsk(bits, rateHz: number, baud: number, { deviationHz, bt, offsetHz }) {
  const fine = 32;
  const levels = new Float32Array(fine * bits.length).map((_, at) => 2 * bits[Math.floor(at / fine)] - 1);
  const shaped = inPieces([new dsp.FirFilter('audio', dsp.gaussianTaps(fine, bt))], levels);
  return frequencyModulated(
    bits.length - 1,
    rateHz,
    baud,
    (time) => offsetHz + deviationHz * shaped[Math.round(fine * time)],
  );
}

/** `bitEnergy` is the sum of the squares of one bit's floats. */
const noisy = (signal, bitEnergy: number, db: number, random) =>
  signal.map((value) => value + Math.sqrt(bitEnergy / fromDb(db) / 2) * random.gaussian());

test.for([
  [2, 4, 2000],
  [4, 2.7, -500],
])(
  'PSK of %i phases at %f samples a symbol, 1 %% off tune and %i ppm off, is within 1 dB of theory',
  ([phases, samplesPerSymbol, ppm]) => {
    const random = new Random(1);
    const axes = Array.from({ length: phases / 2 }, () => randomBits(BITS / (phases / 2), random));
    const pulses = new Float32Array(2 * 4 * axes[0].length);
    for (const [axis, bits] of axes.entries())
      for (const [at, bit] of bits.entries()) pulses[8 * at + axis] = 2 * bit - 1;
    const sender = [
      new dsp.FirFilter('iq', dsp.rootRaisedCosine(4, 0.5)),
      new dsp.Resampler({ kind: 'iq', inputRateHz: 4, outputRateHz: samplesPerSymbol * (1 + ppm / 1e6) }),
      new dsp.Mixer(samplesPerSymbol, 0.01),
    ];
    const sent = inPieces(sender, pulses);
    const heard = noisy(sent, sent.reduce((sum, value) => sum + value * value, 0) / BITS, THEORY_DB.psk + 1, random);
    const loop = new dsp.CostasLoop({ rateHz: 1, bandwidthHz: 0.01, phases });
    const matched = new dsp.FirFilter('iq', dsp.rootRaisedCosine(samplesPerSymbol, 0.5));
    const agc = new dsp.Agc({ kind: 'iq', rateHz: 1, seconds: 1000 });
    const symbols = inPieces([agc, matched, new dsp.SymbolSync({ kind: 'iq', samplesPerSymbol }), loop], heard);
    // A Costas loop cannot tell which way up it has locked.
    const ways = [0, 1].flatMap((axis) =>
      [1, -1].map((sign) => symbols.filter((_, at) => at % 2 === axis).map((value) => sign * value)),
    );
    const rates = axes.map((bits) => Math.min(...ways.map((soft) => errorRate(soft, bits, 3 * LOCK_BITS))));
    expect(rates.reduce((sum, rate) => sum + rate) / rates.length).toBeLessThan(1e-3);
    expect(loop.frequencyHz).toBeCloseTo(0.01, 2);
  },
);

test.for([
  [12_000, 1200, 1200, 2200, 20, 2000, THEORY_DB.noncoherentFsk],
  [8000, 300, 1800, 1600, -5, -1000, THEORY_DB.narrowFsk],
])(
  'AFSK at %i S/s and %i Bd is within 1 dB of theory, off tune and with a wrong clock',
  ([rateHz, baud, markHz, spaceHz, offsetHz, ppm, theoryDb]) => {
    const random = new Random(2);
    const bits = randomBits(BITS, random);
    const hzAt = (time) => offsetHz + (bits[Math.floor(time)] ? markHz : spaceHz);
    const sound = dsp.realPart(frequencyModulated(BITS, rateHz, baud * (1 + ppm / 1e6), hzAt));
    const heard = noisy(sound, rateHz / baud / 2, theoryDb + 1, random);
    const rate = errorRate(inPieces([new dsp.AfskReceiver({ rateHz, baud, markHz, spaceHz })], heard), bits);
    expect(rate).toBeLessThan(1e-3);
  },
);

test.for([
  [48_000, 9600, 2400, 0.4, 500, 200, THEORY_DB.msk],
  [22_050, 4800, 2400, 0.5, -300, -1000, THEORY_DB.coherentFsk],
])(
  'GFSK at %i S/s, %i Bd and ±%i Hz is within 1 dB of coherent theory, off tune and with a wrong clock',
  ([rateHz, baud, deviationHz, bt, offsetHz, ppm, theoryDb]) => {
    const random = new Random(3);
    const bits = randomBits(BITS, random);
    const sent = gfsk(bits, rateHz, baud * (1 + ppm / 1e6), { deviationHz, bt, offsetHz });
    const heard = noisy(sent, rateHz / baud, theoryDb + 1, random);
    const rate = errorRate(inPieces([new dsp.GfskReceiver({ rateHz, baud, deviationHz, bt })], heard), bits);
    expect(rate).toBeLessThan(1e-3);
  },
);

test('GMSK bursts are read after 32 bits of preamble, at any timing and up to 900 Hz off', () => {
  const [random, options] = [new Random(4), { rateHz: 48_000, baud: 9600, deviationHz: 2400, bt: 0.4 }];
  const receiver = new dsp.GfskReceiver(options);
  const whole = Array.from({ length: 100 }, (_, turn) => {
    const bits = randomBits(240, random).map((bit, at) => (at < 24 ? (at >> 1) & 1 : bit));
    const signal = new Float32Array(6000);
    signal.set(gfsk(bits, 48_000, 9600, { ...options, offsetHz: random.below(1800) - 900 }), 2 * (1000 + (turn % 5)));
    const soft = receiver.process(noisy(signal, 5, 12, random)).subarray(200);
    return errorRate(soft, bits, 32, 230) === 0;
  });
  expect(whole.filter(Boolean).length).toBeGreaterThanOrEqual(95);
});

test.for([1200, 9600])("direwolf's packets at %i Bd are read by a chain of the SDK's parts", async (baud, context) => {
  needPeer(context, 'direwolf');
  const path = join(scratchFolder(), 'packets.wav');
  execFileSync('gen_packets', ['-B', `${baud}`, '-r', '48000', '-o', path]);
  const { samples, rateHz } = await readRecording(path);
  const samplesPerSymbol = rateHz / baud;
  const modem =
    baud === 1200
      ? [new dsp.AfskReceiver({ rateHz, baud, markHz: 1200, spaceHz: 2200 })]
      : [
          new dsp.FirFilter('audio', dsp.gaussianTaps(samplesPerSymbol, 0.6)),
          new dsp.SymbolSync({ kind: 'audio', samplesPerSymbol }),
        ];
  const link = [...(baud === 1200 ? [] : [new SelfSyncDescrambler([12, 17])]), new NrziDecoder(), new HdlcDecoder()];
  const frames = link.reduce((bits, block) => block.process(bits), sliceBits(inPieces(modem, samples)));
  expect(frames.map(({ bytes }) => Buffer.from(bytes).toString('latin1').slice(-16))).toEqual(
    [1, 2, 3, 4].map((count) => `azy dog!  ${count} of 4`),
  );
});

test.for([
  ['FirFilter', () => new dsp.FirFilter('iq', [1, 2, 3, 4, 5])],
  ['Discriminator', () => new dsp.Discriminator(8000)],
  ['SymbolSync', () => new dsp.SymbolSync({ kind: 'iq', samplesPerSymbol: 3.3 })],
  ['Pll', () => new dsp.Pll({ rateHz: 8000, bandwidthHz: 50 })],
  ['Agc', () => new dsp.Agc({ kind: 'iq', rateHz: 8000, seconds: 0.01 })],
  ['DcBlocker', () => new dsp.DcBlocker(8000, 20)],
  ['Deemphasis', () => new dsp.Deemphasis(8000, 530e-6)],
  ['AfskReceiver', () => new dsp.AfskReceiver({ rateHz: 8000, baud: 1200, markHz: 1200, spaceHz: 2200 })],
  ['GfskReceiver', () => new dsp.GfskReceiver({ rateHz: 8000, baud: 1200, deviationHz: 300, bt: 0.5 })],
])('%s gives numbers through silence, the same in any pieces, and the same after a reset', ([, make]) => {
  const random = new Random(5);
  const input = new Float32Array(6000).map((_, at) => (at < 500 ? 0 : random.gaussian()));
  const block = make();
  const whole = inPieces([block], input, input.length);
  expect([whole.length > 300, whole.every(Number.isFinite)]).toEqual([true, true]);
  for (const length of [2, 94]) {
    block.reset();
    expect([...inPieces([block], input, length)]).toEqual([...whole].map((value) => expect.closeTo(value, 4)));
  }
});
