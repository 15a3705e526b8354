import { Resampler } from '../resampler.ts';
import { type Iq, OutputBuffer } from '../samples.ts';
import { Tape } from '../tape.ts';
import { GfskTrellis, gfskShapes, SAMPLES_PER_BIT } from './gfsk-trellis.ts';

export interface GfskOptions {
  rateHz: number;
  baud: number;
  /** From the centre to the tone of a one, which is the higher. A quarter of `baud` is GMSK; half is the most. */
  deviationHz: number;
  /** The Gaussian filter's bandwidth times the length of a bit: 0.3 or more. */
  bt: number;
}

const TIMING_BITS = 48;
/** Bits are held back while the timing is judged, so that a burst's first bits get the benefit of it. */
const HELD_SAMPLES = 16 * SAMPLES_PER_BIT;

/**
 * From GFSK or GMSK in IQ to soft bits, nearly coherently, for a carrier within a tenth of the baud rate. It decodes at
 * four timings at once and reads the best, so a burst needs only a short preamble. Bits come out about 30 bits late.
 *
 *   new GfskReceiver({ rateHz: 48_000, baud: 9600, deviationHz: 2400, bt: 0.4 }).process(iq)
 */
export class GfskReceiver {
  private readonly resampler: Resampler;
  private readonly shapes: Float64Array;
  private readonly output = new OutputBuffer();
  private readonly meanGains = new Float64Array(SAMPLES_PER_BIT);
  private readonly held = new Float32Array(HELD_SAMPLES);
  private trellises: GfskTrellis[] = [];
  private tape = new Tape(2);
  /** The sample at which the next bit is read. */
  private due = 0;

  constructor({ rateHz, baud, deviationHz, bt }: GfskOptions) {
    this.resampler = new Resampler({ kind: 'iq', inputRateHz: rateHz, outputRateHz: SAMPLES_PER_BIT * baud });
    this.shapes = gfskShapes((2 * deviationHz) / baud, bt);
    this.reset();
  }

  process(input: Iq): Float32Array {
    const { tape, meanGains, held } = this;
    tape.push(this.resampler.process(input));
    const samples = tape.read(tape.start, tape.end);
    const output = this.output.take(Math.ceil((tape.end - tape.start) / (SAMPLES_PER_BIT - 1)));
    let [position, count] = [tape.start, 0];
    for (; position + SAMPLES_PER_BIT <= tape.end; position++) {
      const timing = position % SAMPLES_PER_BIT;
      const trellis = this.trellises[timing];
      const soft = held[position % HELD_SAMPLES];
      held[position % HELD_SAMPLES] = trellis.step(samples, 2 * (position - tape.start));
      meanGains[timing] += (trellis.gain - meanGains[timing]) / TIMING_BITS;
      if (position < this.due) continue;
      output[count++] = soft;
      const earlier = meanGains[(timing + SAMPLES_PER_BIT - 1) % SAMPLES_PER_BIT];
      const later = meanGains[(timing + 1) % SAMPLES_PER_BIT];
      this.due += SAMPLES_PER_BIT + (Math.max(earlier, later) > meanGains[timing] ? Math.sign(later - earlier) : 0);
    }
    tape.forget(position);
    return output.subarray(0, count);
  }

  reset(): void {
    this.resampler.reset();
    this.trellises = Array.from({ length: SAMPLES_PER_BIT }, () => new GfskTrellis(this.shapes));
    this.tape = new Tape(2);
    this.meanGains.fill(0);
    this.held.fill(0);
    this.due = 0;
  }
}
