/** Second-order loops that lock to a carrier and turn the signal so that the carrier stands still. */
import { clamp, TAU } from './math.ts';
import { type Iq, OutputBuffer } from './samples.ts';

const DAMPING = Math.SQRT1_2;

export interface PllOptions {
  rateHz: number;
  /** The loop's noise bandwidth. It locks at once to a carrier that is about this far off, and slowly to one further. */
  bandwidthHz: number;
  /** Where the carrier is expected. Default: 0. */
  centerHz?: number;
  /** How far from there the loop may go. Default: anywhere. */
  reachHz?: number;
}

/** Locks to a steady carrier, which then lies along the real axis of the output. The level does not matter. */
export class Pll {
  private readonly output = new OutputBuffer();
  private phase = 0;
  /** From the centre, in radians a sample. */
  private offset = 0;

  constructor(private readonly options: PllOptions) {}

  /** Where the loop holds the carrier to be. */
  get frequencyHz(): number {
    return (this.options.centerHz ?? 0) + (this.offset * this.options.rateHz) / TAU;
  }

  process(input: Iq): Iq {
    const { rateHz, bandwidthHz, centerHz = 0, reachHz = rateHz / 2 } = this.options;
    const [center, reach] = [(TAU * centerHz) / rateHz, (TAU * reachHz) / rateHz];
    const natural = (2 * bandwidthHz) / rateHz / (DAMPING + 1 / (4 * DAMPING));
    const output = this.output.take(input.length);
    let { phase, offset } = this;
    for (let at = 0; at < input.length; at += 2) {
      const cos = Math.cos(phase);
      const sin = Math.sin(phase);
      const i = input[at] * cos + input[at + 1] * sin;
      const q = input[at + 1] * cos - input[at] * sin;
      const error = this.quadratureOf(i, q) / Math.sqrt(i * i + q * q) || 0;
      offset = clamp(offset + natural * natural * error, -reach, reach);
      phase += center + offset + 2 * DAMPING * natural * error;
      phase -= TAU * Math.round(phase / TAU);
      output[at] = i;
      output[at + 1] = q;
    }
    this.phase = phase;
    this.offset = offset;
    return output;
  }

  reset(): void {
    this.phase = this.offset = 0;
  }

  /** The part of a sample that lies across the place where it should be. */
  protected quadratureOf(_i: number, q: number): number {
    return q;
  }
}

/** Locks to the suppressed carrier of BPSK, whose symbols then lie on the real axis, or of QPSK, on the diagonals. */
export class CostasLoop extends Pll {
  private readonly phases: 2 | 4;

  constructor(options: PllOptions & { phases: 2 | 4 }) {
    super(options);
    this.phases = options.phases;
  }

  protected override quadratureOf(i: number, q: number): number {
    return this.phases === 2 ? Math.sign(i) * q : Math.SQRT1_2 * (Math.sign(i) * q - Math.sign(q) * i);
  }
}
