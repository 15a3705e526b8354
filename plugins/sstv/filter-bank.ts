import { Fft, type Iq, Resampler, type Tape } from 'skywave/sdk';

const SIZE = 512;
/** No filter may reach further than this either way. */
const REACH = 56;
const MAX_FRESH = SIZE - 2 * REACH;

export interface Band {
  passHz: number;
  stopHz: number;
  /** Gets the filtered signal, shifted nothing in time. */
  tape: Tape;
}

/** Several low-pass filters of one complex signal by overlap-save, in a quarter of the time of their direct form. */
export class FilterBank {
  private readonly fft = new Fft(SIZE);
  private readonly gains: Float32Array[];
  private readonly input = new Float32Array(2 * SIZE);
  private readonly bins = new Float32Array(2 * SIZE);
  private readonly output = new Float32Array(2 * SIZE);
  /** The first outputs lie before the signal's start. */
  private early = REACH;

  constructor(
    rateHz: number,
    private readonly bands: readonly Band[],
  ) {
    const impulse = new Float32Array(4 * SIZE);
    impulse[SIZE] = 1 / SIZE;
    this.gains = bands.map(({ passHz, stopHz }) => {
      const response = new Resampler({ kind: 'iq', inputRateHz: rateHz, passHz, stopHz }).process(impulse);
      // The response is even about the frame's middle, so its spectrum is real but for alternating signs.
      const spectrum = this.fft.forward(response.slice(0, 2 * SIZE));
      return spectrum.map((_, at) => (at & 2 ? -1 : 1) * spectrum[at & ~1]);
    });
  }

  push(signal: Iq): void {
    for (let at = 0; at < signal.length; at += 2 * MAX_FRESH) this.take(signal.subarray(at, at + 2 * MAX_FRESH));
  }

  private take(fresh: Iq): void {
    const { fft, input, bins, output } = this;
    input.copyWithin(0, fresh.length).set(fresh, input.length - fresh.length);
    bins.set(input);
    fft.forward(bins);
    const skipped = Math.min(this.early, fresh.length / 2);
    const count = fresh.length / 2 - skipped;
    this.early -= skipped;
    for (const [band, gains] of this.gains.entries()) {
      for (let at = 0; at < output.length; at++) output[at] = bins[at] * gains[at];
      fft.inverse(output);
      this.bands[band].tape.extend(count).set(output.subarray(2 * (SIZE - REACH - count), 2 * (SIZE - REACH)));
    }
  }
}
