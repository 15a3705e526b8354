import { TAU } from '../dsp/math.ts';
import { type Iq, OutputBuffer } from '../dsp/samples.ts';
import { Random } from './random.ts';

export interface FadingProfile {
  /** Between the two paths. */
  delayMs: number;
  /** Twice the standard deviation of each path's Gaussian Doppler spectrum. */
  spreadHz: number;
}

/** The usual HF test conditions, after CCIR Recommendation 520. */
export const FADING = {
  good: { delayMs: 0.5, spreadHz: 0.1 },
  moderate: { delayMs: 1, spreadHz: 0.5 },
  poor: { delayMs: 2, spreadHz: 1 },
} as const satisfies Record<string, FadingProfile>;

/** Gains are drawn this many times a second for each hertz of spread, and joined by straight lines. */
const KNOTS_PER_CYCLE = 64;

/** One path's gain: complex Gaussian noise through a Gaussian filter, with a mean power of one half. */
class PathGain {
  re = 0;
  im = 0;
  private readonly taps: Float64Array;
  private readonly noise: Float64Array;
  private from = [0, 0];
  private to: number[];
  private progress = 1;

  constructor(
    private readonly knotsPerSample: number,
    private readonly random: Random,
  ) {
    // A power spectrum with σ = spread / 2 needs an impulse response with σ = 1 / (√2 π spread).
    const sigma = KNOTS_PER_CYCLE / ((Math.SQRT2 * TAU) / 2);
    const half = Math.ceil(4 * sigma);
    const bell = new Float64Array(2 * half + 1).map((_, n) => Math.exp(-0.5 * ((n - half) / sigma) ** 2));
    const energy = bell.reduce((sum, tap) => sum + tap * tap, 0);
    this.taps = bell.map((tap) => tap / Math.sqrt(4 * energy));
    this.noise = new Float64Array(2 * bell.length).map(() => random.gaussian());
    this.to = this.draw();
  }

  advance(): void {
    for (; this.progress >= 1; this.progress--) {
      this.from = this.to;
      this.to = this.draw();
    }
    this.re = this.from[0] + (this.to[0] - this.from[0]) * this.progress;
    this.im = this.from[1] + (this.to[1] - this.from[1]) * this.progress;
    this.progress += this.knotsPerSample;
  }

  private draw(): number[] {
    const { noise, taps } = this;
    noise.copyWithin(2, 0).set([this.random.gaussian(), this.random.gaussian()]);
    return [0, 1].map((part) => taps.reduce((sum, tap, n) => sum + tap * noise[2 * n + part], 0));
  }
}

/**
 * Watterson's HF channel: two paths of equal mean power that fade independently. Mean power is kept, and the
 * delay is rounded to whole samples.
 *
 *   y[n] = g₁[n] · x[n] + g₂[n] · x[n − delay]
 */
export class WattersonFading {
  private readonly direct: PathGain;
  private readonly echo: PathGain;
  private readonly line: Iq;
  private readonly output = new OutputBuffer();
  private head = 0;

  constructor(rateHz: number, { delayMs, spreadHz }: FadingProfile, seed: number) {
    const random = new Random(seed);
    this.direct = new PathGain((KNOTS_PER_CYCLE * spreadHz) / rateHz, random);
    this.echo = new PathGain((KNOTS_PER_CYCLE * spreadHz) / rateHz, random);
    this.line = new Float32Array(2 * (Math.round((delayMs * rateHz) / 1000) + 1));
  }

  /** The result is valid until the next call. */
  process(input: Iq): Iq {
    const { direct, echo, line } = this;
    const output = this.output.take(input.length);
    for (let at = 0; at < input.length; at += 2) {
      direct.advance();
      echo.advance();
      const i = input[at];
      const q = input[at + 1];
      line[this.head] = i;
      line[this.head + 1] = q;
      this.head = (this.head + 2) % line.length;
      const lateI = line[this.head];
      const lateQ = line[this.head + 1];
      output[at] = i * direct.re - q * direct.im + lateI * echo.re - lateQ * echo.im;
      output[at + 1] = i * direct.im + q * direct.re + lateI * echo.im + lateQ * echo.re;
    }
    return output;
  }
}
