import { TAU } from '../dsp/math.ts';

/** Seeded random numbers: a Weyl sequence through an integer hash. The same seed gives the same numbers everywhere. */
export class Random {
  private state: number;
  private spare = Number.NaN;

  constructor(seed: number) {
    this.state = mix(seed);
  }

  /** Uniform, above 0 and below 1. */
  uniform(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return ((mix(this.state) >>> 0) + 0.5) / 2 ** 32;
  }

  /** A whole number from 0 to `count` − 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Normal, with mean 0 and variance 1 (Box–Muller). */
  gaussian(): number {
    const { spare } = this;
    this.spare = Number.NaN;
    if (!Number.isNaN(spare)) return spare;
    const radius = Math.sqrt(-2 * Math.log(this.uniform()));
    const angle = TAU * this.uniform();
    this.spare = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}
