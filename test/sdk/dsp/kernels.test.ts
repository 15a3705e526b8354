/** Each SIMD kernel against its plain twin. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { allocateFloats, floats, kernels, writeBytes } from '../../../sdk/dsp/simd.ts';
import { Fft, fftSize } from '../../../sdk/index.ts';
import { Random } from '../../../sdk/testing/index.ts';

const owner = {};
const [a, b, out] = [0, 1, 2].map(() => allocateFloats(owner, 4096));
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 50 });

function fill(address: number, seed: number) {
  const random = new Random(seed);
  floats(address, 4096).set(new Float32Array(4096).map(() => random.gaussian()));
  return floats(address, 4096).slice();
}

function expectClose(actual: ArrayLike<number>, expected: number[], tolerance = 1e-5) {
  expect(Math.max(0, ...expected.map((value, at) => Math.abs(value - actual[at])))).toBeLessThanOrEqual(tolerance);
}

const listOf = (length: number, at: (n: number) => number | number[]) => Array.from({ length }, (_, n) => at(n)).flat();

test.for([
  ['convertU8', fc.uint8Array, (value) => (value - 127.5) / 128],
  ['convertS8', fc.int8Array, (value) => value / 128],
  ['convertS16', fc.int16Array, (value) => value / 32768],
])('%s', ([name, arrays, twin]) => {
  check(arrays({ maxLength: 99 }), (values) => {
    writeBytes(a, values);
    kernels[name](out, a, values.length);
    expectClose(floats(out, values.length), [...values].map(twin), 0);
  });
});

test('multiply, which touches nothing past its count', () => {
  check(fc.nat(99), (count) => {
    const [x, y, before] = [fill(a, 1), fill(b, 2), fill(out, 3)];
    kernels.multiply(out, a, b, count);
    expectClose(
      floats(out, 128),
      listOf(128, (n) => (n < count ? x[n] * y[n] : before[n])),
    );
  });
});

test('rotate', () => {
  const angle = fc.double({ min: -4, max: 4, noNaN: true });
  check(fc.nat(1000), angle, angle, (pairs, start, step) => {
    const x = fill(a, 1);
    kernels.rotate(a, 2 * pairs, Math.cos(start), Math.sin(start), Math.cos(step), Math.sin(step));
    const twin = listOf(2 * pairs, (n) => {
      const [re, im] = [Math.cos(start + n * step), Math.sin(start + n * step)];
      return [x[2 * n] * re - x[2 * n + 1] * im, x[2 * n] * im + x[2 * n + 1] * re];
    });
    expectClose(floats(a, 4 * pairs), twin);
  });
});

test('addWindowedPower', () => {
  const taps = [-0.017714, 0.202705, -0.684991, 1, -0.684991, 0.202705, -0.017714];
  const [x, before] = [fill(a, 1), fill(out, 2)];
  kernels.addWindowedPower(out, a + 3 * 8, 64);
  const windowed = (k, part) => taps.reduce((sum, tap, at) => sum + tap * x[2 * (k + at) + part], 0);
  expectClose(
    floats(out, 64),
    listOf(64, (k) => before[k] + windowed(k, 0) ** 2 + windowed(k, 1) ** 2),
  );
});

test('resample', () => {
  const [taps, phases, first] = [12, 5, 10];
  check(fc.boolean(), fc.double({ min: 0.1, max: 7, noNaN: true }), (complex, step) => {
    const [x, table] = [fill(a, 1), fill(b, 2)];
    const width = complex ? 2 : 1;
    const dropped = Math.floor(first * step);
    kernels.resample(out, 40, a, complex, b, taps, phases, first, step, dropped);
    const twin = listOf(40 * width, (at) => {
      const position = (first + Math.floor(at / width)) * step;
      const phase = (position % 1) * phases;
      const row = Math.floor(phase) * taps;
      const products = listOf(taps, (n) => {
        const tap = table[row + n] + (phase % 1) * (table[row + taps + n] - table[row + n]);
        return tap * x[(Math.floor(position) - dropped + n) * width + (at % width)];
      });
      return products.reduce((sum, product) => sum + product);
    });
    expectClose(floats(out, 40 * width), twin);
  });
});

test('decimate', () => {
  const taps = 12;
  check(fc.boolean(), fc.integer({ min: 1, max: 7 }), fc.integer({ min: 1, max: 40 }), (complex, step, count) => {
    const [x, table] = [fill(a, 1), fill(b, 2)];
    const width = complex ? 2 : 1;
    kernels.decimate(out, count, a, complex, b, taps, step);
    const twin = listOf(count * width, (at) =>
      listOf(taps, (n) => table[n] * x[(Math.floor(at / width) * step + n) * width + (at % width)]).reduce(
        (sum, one) => sum + one,
      ),
    );
    expectClose(floats(out, count * width), twin);
  });
});

test.for([32, 48, 80, 720])('the FFT of %i is the discrete Fourier transform', (size) => {
  const x = fill(a, size).slice(0, 2 * size);
  const twin = listOf(size, (k) => {
    const sum = [0, 0];
    for (let n = 0; n < size; n++) {
      const angle = (-2 * Math.PI * k * n) / size;
      sum[0] += x[2 * n] * Math.cos(angle) - x[2 * n + 1] * Math.sin(angle);
      sum[1] += x[2 * n] * Math.sin(angle) + x[2 * n + 1] * Math.cos(angle);
    }
    return sum;
  });
  const fft = new Fft(size);
  const bins = fft.forward(x.slice());
  expectClose(bins, twin, 1e-4);
  expectClose(
    fft.inverse(bins),
    [...x].map((value) => value * size),
    1e-3,
  );
});

test('an FFT size that does not exist is refused', () => {
  expect(() => new Fft(112)).toThrow('fftSize()');
  expect(fftSize(112)).toBe(128);
});

test('poolPeaks', () => {
  check(fc.nat(20), fc.double({ min: 1, max: 60, noNaN: true }), (first, step) => {
    const x = fill(a, 1);
    kernels.poolPeaks(out, 50, a, first, step);
    expectClose(
      floats(out, 50),
      listOf(50, (n) => Math.max(...x.subarray(Math.floor(first + n * step), Math.floor(first + (n + 1) * step)))),
      0,
    );
  });
});
