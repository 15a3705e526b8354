import { floats, kernels, scratch } from '../dsp/simd.ts';
import { parityOf } from './bits.ts';

/** In octal as the standards write them, with the tap on the newest bit highest. The kernel has a lane for each. */
const GENERATORS = [0o133, 0o171, 0o145] as const;
const TAIL_STEPS = 6;
const LANES = 4;
/** A log-likelihood ratio that no evidence outweighs, and beside which a float still resolves the evidence. */
const IMPOSSIBLE = 1e4;

/**
 * The convolutional code of constraint length 7 that CCSDS, DVB-S, DAB and DRM use, with Viterbi decoders on WebAssembly
 * SIMD. A punctured bit is given as a soft bit of 0, and an inverted output with its sign changed.
 *
 *   new ConvolutionalCode([0o171, 0o133]).decode(soft)
 */
export class ConvolutionalCode {
  private readonly lanes: number[];

  /** One generator for each output of a step, in the order in which they are sent. */
  constructor(private readonly generators: readonly (typeof GENERATORS)[number][]) {
    this.lanes = generators.map((generator) => GENERATORS.indexOf(generator));
    if (this.lanes.includes(-1)) throw new RangeError('the generators are 0o133, 0o171 and 0o145');
  }

  /** Starts from zeros, and adds the six steps that bring the register back to zeros. */
  encode(bits: ArrayLike<number>): Uint8Array {
    const { generators } = this;
    const outputs = new Uint8Array(generators.length * (bits.length + TAIL_STEPS));
    for (let step = 0, at = 0, register = 0; at < outputs.length; step++) {
      register = (register >> 1) | ((bits[step] ?? 0) << TAIL_STEPS);
      for (const taps of generators) outputs[at++] = parityOf(register & taps);
    }
    return outputs;
  }

  /**
   * The likeliest data. A piece of an endless stream is not `terminated`: it gives a bit for every step, and should
   * overlap its neighbours by some 50 steps, since the bits near its ends are less sure.
   */
  decode(soft: Float32Array, { terminated = true } = {}): Uint8Array {
    const { from, to, steps } = this.load(soft, 2 + 1);
    kernels.viterbi(from, steps, to, to + 4 * steps, terminated);
    const bits = new Uint8Array(Math.max(0, steps - (terminated ? TAIL_STEPS : 0)));
    bits.set(floats(to, bits.length));
    return bits;
  }

  /**
   * For decoding in rounds: by how much the best path with a one beats the best with a zero, in each coded bit and each
   * data bit. `tailCost` is the log-likelihood ratio against a one in the tail, for transmitters that break that rule.
   */
  decodeSoft(soft: Float32Array, { tailCost = IMPOSSIBLE } = {}): { coded: Float32Array; data: Float32Array } {
    const { lanes } = this;
    const { from, to, steps } = this.load(soft, LANES + 64);
    kernels.softViterbi(from, steps, to, to + 4 * LANES * steps, tailCost);
    const judged = floats(to, LANES * steps);
    const [coded, data] = [new Float32Array(soft.length), new Float32Array(Math.max(0, steps - TAIL_STEPS))];
    for (let output = 0; output < lanes.length; output++)
      for (let step = 0; step < steps; step++)
        coded[lanes.length * step + output] = -judged[LANES * step + lanes[output]];
    for (let step = 0; step < data.length; step++) data[step] = -judged[LANES * step + 3];
    return { coded, data };
  }

  /** Puts the soft bits where the kernels read them, which take a value above zero for a zero. */
  private load(soft: Float32Array, workFloatsPerStep: number): { from: number; to: number; steps: number } {
    const { lanes } = this;
    const steps = Math.floor(soft.length / lanes.length);
    const from = scratch((LANES + workFloatsPerStep) * steps + 256);
    const input = floats(from, LANES * steps).fill(0);
    for (let output = 0; output < lanes.length; output++)
      for (let step = 0; step < steps; step++)
        input[LANES * step + lanes[output]] -= soft[lanes.length * step + output];
    return { from, to: from + 4 * LANES * steps, steps };
  }
}
