import {
  FskDemodulator,
  findTonePairs,
  IqHistory,
  joinBlocks,
  logBesselI0,
  modulateFsk,
  PowerSpectrum,
} from 'skywave/sdk';
import { amplify, impair, mix, noise, Random } from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import { tones } from '../../../support/tones.ts';

const RATE_HZ = 5000;
const BAUD = 100;

function keyed(count, { centerHz = 0, shiftHz = 170, lowGain = 1 } = {}) {
  const random = new Random(5);
  const bits = Array.from({ length: count }, () => random.below(2));
  const sent = bits.map((bit) => ({ offsetHz: centerHz + (bit - 0.5) * shiftHz, seconds: 1 / BAUD }));
  const samples = joinBlocks(modulateFsk(sent, RATE_HZ, 0)).map(
    (value, at) => value * (bits[Math.floor((at / 2 / RATE_HZ) * BAUD)] ? 1 : lowGain),
  );
  return { bits, recording: { kind: 'iq' as const, rateHz: RATE_HZ, samples } };
}

/** Decides each bit at the step nearest its true middle. */
function receive({ bits, recording }, options = {}, blockSamples = 1000) {
  const soft: number[] = [];
  let step = 0;
  const demodulator = new FskDemodulator({
    rateHz: RATE_HZ,
    centerHz: 0,
    shiftHz: 170,
    baud: BAUD,
    ...options,
    onSteps() {
      for (; step < demodulator.steps; step++) {
        if (demodulator.sampleAt(step) + 1.5 >= ((soft.length + 0.5) * RATE_HZ) / BAUD) {
          demodulator.decide(step);
          soft.push(demodulator.soft(step));
        }
      }
    },
  });
  for (let at = 0; at < recording.samples.length; at += 2 * blockSamples) {
    demodulator.push(recording.samples.subarray(at, at + 2 * blockSamples));
  }
  demodulator.flush();
  const errorRate = bits.filter((bit, n) => !(bit ? soft[n] > 0 : soft[n] < 0)).length / bits.length;
  return { demodulator, soft, errorRate };
}

const spoiled = ({ bits, recording }, impairments) => ({
  bits,
  recording: impair(recording, { seed: 1, ...impairments }),
});

describe('FskDemodulator', () => {
  test('comes within 0.7 dB of an ideal non-coherent receiver', () => {
    const { errorRate } = receive(spoiled(keyed(20_000), { snrDb: -5 }));
    const bitSnr = 10 ** ((-5 - 0.7) / 10) * (2500 / BAUD);
    expect(errorRate).toBeLessThan(0.5 * Math.exp(-bitSnr / 2));
  });

  test('copies on one tone when the other has faded away', () => {
    expect(receive(spoiled(keyed(3000, { lowGain: 0 }), { snrDb: 3 })).errorRate).toBeLessThan(0.005);
  });

  test.each([-4, 5, 15])('measures an SNR of %d dB to within 1.5 dB', (snrDb) => {
    expect(Math.abs(receive(spoiled(keyed(1000), { snrDb })).demodulator.snr.snrDb - snrDb)).toBeLessThan(1.5);
  });

  test('pulls in 25 Hz and follows a drift of 2 Hz a second', () => {
    const { demodulator, errorRate } = receive(spoiled(keyed(3000), { snrDb: 0, offsetHz: 25, driftHzPerSecond: 2 }));
    expect(Math.abs(demodulator.centerHz - 85)).toBeLessThan(5);
    expect(errorRate).toBeLessThan(0.002);
  });

  test('ignores a carrier 40 dB stronger, 700 Hz away', () => {
    const { bits, recording } = keyed(1000);
    const neighbour = tones('iq', RATE_HZ, 11, [700, 100]);
    expect(receive({ bits, recording: mix(recording, neighbour) }).errorRate).toBeLessThan(0.002);
  });

  test('gives the same soft bits at any block size, and at any level', () => {
    const { bits, recording } = spoiled(keyed(300), { snrDb: -3, offsetHz: 10 });
    const { soft } = receive({ bits, recording });
    expect(receive({ bits, recording }, {}, 7).soft).toEqual(soft);
    const faint = receive({ bits, recording: amplify(recording, -120) }).soft;
    for (const [n, value] of soft.entries()) expect(faint[n]).toBeCloseTo(value, 1);
  });
});

describe('findTonePairs', () => {
  function spectrumOf({ samples }) {
    const spectrum = new PowerSpectrum({ rateHz: RATE_HZ, binHz: 10 });
    spectrum.push(samples);
    return spectrum;
  }
  const station = (centerHz, shiftHz) => keyed(400, { centerHz, shiftHz }).recording;

  test.each([[450], [[60, 1200]]])('finds a pair at −5 dB when the shift is given as %j', (shiftHz) => {
    const spectrum = spectrumOf(impair(station(-730, 450), { seed: 2, snrDb: -5 }));
    const [pair] = findTonePairs(spectrum, { shiftHz, toneWidthHz: 50 });
    expect(Math.abs(pair.centerHz + 730)).toBeLessThan(10);
    expect(Math.abs(pair.shiftHz - 450)).toBeLessThan(20);
  });

  test('keeps to the range given, though a stronger pair lies outside it', () => {
    const both = mix(station(20, 170), amplify(station(900, 170), 20));
    const [pair] = findTonePairs(spectrumOf(both), { shiftHz: 170, lowHz: -100, highHz: 100 });
    expect(Math.abs(pair.centerHz - 20)).toBeLessThan(10);
  });

  test('finds nothing in noise', () => {
    expect(findTonePairs(spectrumOf(noise({ kind: 'iq', rateHz: RATE_HZ }, 4, 3)), { shiftHz: [60, 1200] })).toEqual(
      [],
    );
  });
});

test('IqHistory returns the latest samples across its wrap, and refuses older ones', () => {
  const history = new IqHistory(4);
  history.push(Float32Array.from({ length: 14 }, (_, at) => at));
  expect([...history.read(3)]).toEqual([6, 7, 8, 9, 10, 11, 12, 13]);
  expect(() => history.read(2)).toThrow('holds samples 3 to 7');
  history.clear();
  expect([history.start, history.end]).toEqual([7, 7]);
});

test('logBesselI0 is within 0.04 of the integral that defines it', () => {
  for (let x = 0; x < 30; x += 0.13) {
    const terms = Array.from({ length: 200 }, (_, n) => Math.exp(x * Math.cos((Math.PI * (n + 0.5)) / 200)) / 200);
    expect(Math.abs(logBesselI0(x) - Math.log(terms.reduce((sum, term) => sum + term)))).toBeLessThan(0.04);
  }
});
