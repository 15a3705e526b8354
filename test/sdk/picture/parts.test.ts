import fc from 'fast-check';
import {
  atOnce,
  denoise,
  envelopeSnr,
  FmVideo,
  findSlant,
  GapCounter,
  LineClock,
  newPlane,
  scanRow,
  TAU,
  Tape,
  testCard,
  toDb,
  trendOf,
} from 'skywave/sdk';
import { Random } from 'skywave/sdk/testing';
import { expect, test } from 'vitest';
import { greyOf } from './measures.ts';

function tapeOf(width, values) {
  const tape = new Tape(width);
  tape.push(Float32Array.from(values));
  return tape;
}

const tone = (hz, count, noise = 0, random = new Random(1)) =>
  Array.from(
    { length: 2 * count },
    (_, at) => (at & 1 ? Math.sin : Math.cos)((TAU * hz * (at >> 1)) / 8000) + noise * random.gaussian(),
  );

test('a tape gives back what it holds, however it was filled and cut, and silence for the rest', () => {
  const steps = fc.array(fc.record({ add: fc.nat(300), keep: fc.nat(400) }), { maxLength: 30 });
  fc.assert(
    fc.property(steps, (list) => {
      const tape = new Tape();
      for (const { add, keep } of list) {
        tape.push(Float32Array.from({ length: add }, (_, n) => tape.end + n + 1));
        tape.forget(tape.end - keep);
        const held = Array.from({ length: tape.end - tape.start }, (_, n) => tape.start + n + 1);
        expect([...tape.read(tape.start - 1, tape.end + 1)]).toEqual([0, ...held, 0]);
      }
    }),
    { seed: 1 },
  );
  expect([...tapeOf(1, [Number.NaN, Infinity, 2]).read(0, 3)]).toEqual([0, 0, 2]);
});

test('positions that count lost samples become samples that do not', () => {
  const gaps = new GapCounter();
  gaps.add(100, 50);
  gaps.add(300, 10);
  expect([90, 120, 200, 400].map((position) => gaps.sampleAt(position))).toEqual([90, 100, 150, 340]);
});

test.for([0.6, 1, 4.5])('a ramp is scanned to a twentieth of a sample at %f samples a pixel', (step) => {
  const row = new Float32Array(20);
  scanRow(
    tapeOf(
      1,
      Array.from({ length: 200 }, (_, n) => n + 0.5),
    ),
    10.3,
    20 * step,
    row,
  );
  for (const [x, value] of row.entries()) expect(value).toBeCloseTo(10.3 + (x + 0.5) * step, 1);
});

test.for([-3500, -1900, -400, 0, 700, 2100, 3900])('the discriminator reads %i Hz to 0.1 Hz, filtered or not', (hz) => {
  for (const [centerHz, widthHz] of [
    [0, 4000],
    [hz + 200, 600],
  ]) {
    const video = new FmVideo(tapeOf(2, tone(hz, 1000)), 8000, 200);
    video.demodulate(600, centerHz, widthHz);
    for (const value of video.frequency.read(200, 600)) expect(Math.abs(value - hz)).toBeLessThan(0.1);
  }
});

test.for([0, 10, 25])('the envelope gives an SNR of %i dB to within 1 dB', (snrDb) => {
  const signal = Float32Array.from(tone(500, 20_000, Math.sqrt(0.5) * 10 ** (-snrDb / 20)));
  expect(Math.abs(toDb(envelopeSnr(signal, 400)) - snrDb)).toBeLessThan(1);
});

test('a trend is one line through noise, wild values and gaps, and follows a clean step', () => {
  const random = new Random(1);
  const noisy = Array.from({ length: 300 }, (_, n) =>
    n % 11 === 5 ? 90 : n > 100 && n < 150 ? Number.NaN : 0.02 * n + random.gaussian(),
  );
  for (const [n, value] of trendOf(noisy, 0.01).entries()) expect(Math.abs(value - 0.02 * n)).toBeLessThan(0.3);
  const step = Array.from({ length: 100 }, (_, n) => (n < 60 ? 1 : 7));
  expect([...trendOf(step, 0.1)].map(Math.round)).toEqual(step);
  expect([...trendOf([Number.NaN], 1, 5)]).toEqual([5]);
});

test('the line clock learns a period 0.5 % off, coasts through a fade, and takes a jump from its first line', () => {
  const timeOf = (line) => 500 + 1005 * line - (line >= 80 ? 333 : 0);
  const clock = new LineClock({ time: 500, period: 1000, periodDoubt: 0.01, reach: 3 });
  for (let line = 0; line < 120; line++) {
    const time = timeOf(line);
    const faded = line > 30 && line < 60;
    clock.follow(line, (from, to) =>
      faded || time < from || time > to ? { time: from, strength: 0.4 } : { time, strength: 3 },
    );
  }
  for (const line of [0, 45, 79, 80, 119]) expect(clock.timeOf(line)).toBeCloseTo(timeOf(line), 1);
  expect(clock.lastSureLine).toBe(119);
});

test('slant is taken from a thin frame, not from a bolder line that leans', () => {
  const random = new Random(1);
  const plane = newPlane(900, 300, 255);
  const draw = (x, y, width) => plane.values.fill(0, y * 900 + Math.round(x), y * 900 + Math.round(x) + width);
  for (let y = 0; y < 300; y++) {
    draw(100 + 0.11 * y, y, 2);
    draw(500 - 0.2 * y, y, 3);
    for (let curve = 0; curve < 12; curve++) draw(200 + 48 * curve + 0.11 * y + 70 * Math.sin(y / 23 + curve), y, 3);
  }
  const { pixelsPerRow, support } = atOnce(
    findSlant({ ...plane, values: plane.values.map((value) => value + 25 * random.gaussian()) }, 1),
  );
  expect(Math.abs(pixelsPerRow - 0.11) * 300).toBeLessThan(1);
  expect(support).toBe(1);
});

test('noise reduction takes 6 dB off white noise, and leaves a clean picture alone', () => {
  const clean = greyOf(testCard(160, 120));
  const errorAfter = (deviation) => {
    const random = new Random(1);
    const plane = { ...clean, values: clean.values.map((value) => value + deviation * random.gaussian()) };
    atOnce(denoise(plane, new Float32Array(plane.values.length).fill(1)));
    return Math.sqrt(
      plane.values.reduce((sum, value, at) => sum + (value - clean.values[at]) ** 2, 0) / plane.values.length,
    );
  };
  expect(errorAfter(15)).toBeLessThan(7.5);
  expect(errorAfter(0)).toBeLessThan(0.5);
});
