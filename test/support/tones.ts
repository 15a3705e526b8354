/** Test tones and a slow, plain way to measure them. */

/** A sum of `[frequencyHz, amplitude]` tones that start at phase 0. */
export function tones(kind: 'iq' | 'audio', rateHz: number, seconds: number, ...parts: number[][]) {
  const width = kind === 'iq' ? 2 : 1;
  const samples = new Float32Array(Math.round(seconds * rateHz) * width);
  for (let n = 0; n < samples.length / width; n++) {
    for (const [hz, amplitude] of parts) {
      const phase = 2 * Math.PI * (((hz * n) / rateHz) % 1);
      samples[n * width] += amplitude * Math.cos(phase);
      if (width === 2) samples[2 * n + 1] += amplitude * Math.sin(phase);
    }
  }
  return { kind, rateHz, samples };
}

/** The middle half of some samples, clear of the edges where filters fill and empty. */
const middle = (samples: Float32Array) =>
  samples.subarray(2 * Math.floor(samples.length / 8), 2 * Math.floor((3 * samples.length) / 8));

const meanSquare = (values: Float32Array) => values.reduce((sum, value) => sum + value * value, 0) / values.length;

/** How far the middle of `actual` is from `expected`, in dB of the latter. */
export function errorDb(actual: Float32Array, expected: Float32Array) {
  const difference = middle(actual.map((value, at) => value - expected[at]));
  return 10 * Math.log10(meanSquare(difference) / meanSquare(middle(expected)));
}

/** The power of the middle of IQ samples, in dB of full scale. */
export const levelDb = (iq: Float32Array) => 10 * Math.log10(2 * meanSquare(middle(iq)));
