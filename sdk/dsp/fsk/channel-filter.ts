import { TAU } from '../math.ts';
import { type Iq, OutputBuffer } from '../samples.ts';

const SECTIONS = 3;
/** The output rate is at least this many times the cutoff, which puts aliases 70 dB down. */
const RATE_PER_CUTOFF = 5;

/**
 * Cuts one narrow signal out of a channel: a shift to zero hertz, a sixth-order Butterworth low-pass, and
 * decimation. Matched filters alone fall off too slowly to keep a strong neighbour out.
 */
export class ChannelFilter {
  readonly decimation: number;
  readonly outputRateHz: number;
  /** How late the output is, in input samples. */
  readonly delaySamples: number;
  /** For each section: gain, a1, a2. */
  private readonly coefficients = new Float64Array(3 * SECTIONS);
  private readonly state = new Float64Array(4 * SECTIONS);
  private readonly phasor = Float64Array.of(1, 0);
  private readonly output = new OutputBuffer();
  private skipped = 0;

  /** `centerHz` may be changed at any time, without a jump in phase. */
  constructor(
    private readonly rateHz: number,
    public centerHz: number,
    cutoffHz: number,
  ) {
    const warped = Math.tan(Math.PI * Math.min(0.45, cutoffHz / rateHz));
    let delaySamples = 0;
    for (let section = 0; section < SECTIONS; section++) {
      const damping = 2 * Math.sin((Math.PI * (2 * section + 1)) / (4 * SECTIONS));
      const a0 = 1 + damping * warped + warped ** 2;
      this.coefficients.set(
        [warped ** 2 / a0, (2 * (warped ** 2 - 1)) / a0, (1 - damping * warped + warped ** 2) / a0],
        3 * section,
      );
      delaySamples += damping / (2 * warped);
    }
    this.delaySamples = delaySamples;
    this.decimation = Math.max(1, Math.floor(rateHz / (RATE_PER_CUTOFF * cutoffHz)));
    this.outputRateHz = rateHz / this.decimation;
  }

  /** The input sample at which what an output sample holds came in. */
  inputSampleAt(outputSample: number): number {
    return (outputSample + 0.5) * this.decimation - this.delaySamples;
  }

  /** The result is valid until the next call. */
  process(input: Iq): Iq {
    const { coefficients, state, phasor, decimation } = this;
    const output = this.output.take(2 * Math.floor((this.skipped + input.length / 2) / decimation));
    const stepRe = Math.cos((TAU * this.centerHz) / this.rateHz);
    const stepIm = -Math.sin((TAU * this.centerHz) / this.rateHz);
    let filled = 0;
    for (let at = 0; at < input.length; at += 2) {
      const re = phasor[0];
      const im = phasor[1];
      let i = input[at] * re - input[at + 1] * im;
      let q = input[at] * im + input[at + 1] * re;
      phasor[0] = re * stepRe - im * stepIm;
      phasor[1] = re * stepIm + im * stepRe;
      for (let c = 0, s = 0; s < state.length; c += 3, s += 4) {
        const scaledI = coefficients[c] * i;
        const scaledQ = coefficients[c] * q;
        i = scaledI + state[s];
        q = scaledQ + state[s + 1];
        state[s] = 2 * scaledI - coefficients[c + 1] * i + state[s + 2];
        state[s + 1] = 2 * scaledQ - coefficients[c + 1] * q + state[s + 3];
        state[s + 2] = scaledI - coefficients[c + 2] * i;
        state[s + 3] = scaledQ - coefficients[c + 2] * q;
      }
      if (++this.skipped < decimation) continue;
      this.skipped = 0;
      output[filled++] = i;
      output[filled++] = q;
    }
    return output;
  }
}
