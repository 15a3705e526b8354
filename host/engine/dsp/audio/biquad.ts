import { TAU } from '../../../../sdk/dsp/math.ts';

export type BiquadShape = 'low-pass' | 'high-pass' | 'notch' | 'peak' | 'low-shelf' | 'high-shelf';

/** Numerator and denominator in powers of s, highest first, for a corner at 1 and an amplitude gain of a². */
function prototype(shape: BiquadShape, q: number, a: number): [number[], number[]] {
  const slope = Math.sqrt(a) / q;
  switch (shape) {
    case 'low-pass':
      return [
        [0, 0, 1],
        [1, 1 / q, 1],
      ];
    case 'high-pass':
      return [
        [1, 0, 0],
        [1, 1 / q, 1],
      ];
    case 'notch':
      return [
        [1, 0, 1],
        [1, 1 / q, 1],
      ];
    case 'peak':
      return [
        [1, a / q, 1],
        [1, 1 / (a * q), 1],
      ];
    case 'low-shelf':
      return [
        [a, a * slope, a * a],
        [a, slope, 1],
      ];
    case 'high-shelf':
      return [
        [a * a, a * slope, a],
        [1, slope, a],
      ];
  }
}

/** A second-order filter: an analogue prototype through the bilinear transform. */
export class Biquad {
  private b = [1, 0, 0];
  private a = [1, 0, 0];
  private first = 0;
  private second = 0;

  constructor(private readonly rateHz: number) {}

  /** The filter keeps its state, so that a slider makes no click. */
  design(shape: BiquadShape, cornerHz: number, { q = Math.SQRT1_2, gainDb = 0 } = {}): this {
    const k = 1 / Math.tan(((TAU / 2) * cornerHz) / this.rateHz);
    const [b, a] = prototype(shape, q, 10 ** (gainDb / 40)).map(([s2, s1, s0]) => [
      s2 * k * k + s1 * k + s0,
      2 * (s0 - s2 * k * k),
      s2 * k * k - s1 * k + s0,
    ]);
    this.b = b.map((value) => value / a[0]);
    this.a = a.map((value) => value / a[0]);
    return this;
  }

  /** Works in place. */
  process(samples: Float32Array): void {
    const [b0, b1, b2] = this.b;
    const [, a1, a2] = this.a;
    for (let n = 0; n < samples.length; n++) {
      const input = samples[n];
      const output = b0 * input + this.first;
      this.first = b1 * input - a1 * output + this.second;
      this.second = b2 * input - a2 * output;
      samples[n] = output;
    }
  }
}
