import { TAU } from './math.ts';
import { type Iq, OutputBuffer } from './samples.ts';

/**
 * Frequency shift; a new `shiftHz` takes over without a jump in phase.
 *
 *   y[n] = x[n] · exp(j2π · shiftHz · n / rate)
 */
export class Mixer {
  private readonly output = new OutputBuffer();
  // In double precision the phasor's length drifts by a part in a million over days: it needs no correction.
  private re = 1;
  private im = 0;

  constructor(
    private readonly rateHz: number,
    public shiftHz = 0,
  ) {}

  /** The result is valid until the next call. */
  process(input: Iq): Iq {
    const output = this.output.take(input.length);
    const stepRe = Math.cos((TAU * this.shiftHz) / this.rateHz);
    const stepIm = Math.sin((TAU * this.shiftHz) / this.rateHz);
    let { re, im } = this;
    for (let at = 0; at < input.length; at += 2) {
      const i = input[at];
      const q = input[at + 1];
      output[at] = i * re - q * im;
      output[at + 1] = i * im + q * re;
      const nextRe = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = nextRe;
    }
    this.re = re;
    this.im = im;
    return output;
  }

  reset(): void {
    this.re = 1;
    this.im = 0;
  }
}
