import { TAU } from './math.ts';
import { type Iq, OutputBuffer } from './samples.ts';
import { floats, kernels, scratch } from './simd.ts';

/**
 * FM discriminator: the phase step between samples, scaled so that `fullScaleHz` reads 1 (in hertz by default).
 *
 *   y[n] = arg(x[n] · conj(x[n−1])) · rate / 2π / fullScaleHz
 */
export class Discriminator {
  private readonly output = new OutputBuffer();
  private readonly scale: number;
  private readonly last = new Float32Array(2);

  constructor(rateHz: number, fullScaleHz = 1) {
    this.scale = rateHz / TAU / fullScaleHz;
  }

  /** The result is valid until the next call. */
  process(input: Iq): Float32Array {
    const count = input.length / 2;
    const from = scratch(3 * count + 2);
    const samples = floats(from, input.length + 2);
    const to = from + samples.byteLength;
    samples.set(this.last);
    samples.set(input, 2);
    this.last.set(samples.subarray(-2));
    kernels.discriminate(to, from, count, this.scale);
    const output = this.output.take(count);
    output.set(floats(to, count));
    return output;
  }

  reset(): void {
    this.last.fill(0);
  }
}

const CARRIER_CUTOFF_HZ = 5;

/**
 * AM detector: the envelope, less the carrier's steady level.
 *
 *   y[n] = |x[n]| − mean |x|
 */
export class EnvelopeDetector {
  private readonly output = new OutputBuffer();
  private readonly follow: number;
  private carrier = 0;

  constructor(rateHz: number) {
    this.follow = 1 - Math.exp((-TAU * CARRIER_CUTOFF_HZ) / rateHz);
  }

  /** The result is valid until the next call. */
  process(input: Iq): Float32Array {
    const output = this.output.take(input.length / 2);
    let { carrier } = this;
    for (let n = 0; n < output.length; n++) {
      const envelope = Math.sqrt(input[2 * n] ** 2 + input[2 * n + 1] ** 2);
      carrier += this.follow * (envelope - carrier);
      output[n] = envelope - carrier;
    }
    this.carrier = carrier;
    return output;
  }

  reset(): void {
    this.carrier = 0;
  }
}
