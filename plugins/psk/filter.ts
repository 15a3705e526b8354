import { BlockBuffer, type Iq, Mixer, Resampler, TAU } from 'skywave/sdk';

export const SAMPLES_PER_SYMBOL = 8;
/** The pulse that is sent: one cycle of a raised cosine, two symbols long. */
const PULSE = Float32Array.from(
  { length: 2 * SAMPLES_PER_SYMBOL - 1 },
  (_, n) => (1 - Math.cos((TAU * (n + 1)) / (2 * SAMPLES_PER_SYMBOL))) / (2 * SAMPLES_PER_SYMBOL),
);
/** Where the band filter stops being flat and where it has closed, in bauds. */
const EDGES = { matched: [0.7, 1.3], narrow: [0.45, 0.95] } as const;

export type FilterWidth = keyof typeof EDGES;

/** Cuts out one signal, and passes it through the filter that is matched to its pulse. It shifts nothing in time. */
export class MatchedFilter {
  private readonly mixer: Mixer;
  private readonly resampler: Resampler;
  private readonly blockBuffer: BlockBuffer;
  private readonly symbol = new Float32Array(2 * SAMPLES_PER_SYMBOL);

  /** `onSymbol` gets a symbol's worth of samples at a time, wherever the symbols may lie in them. */
  constructor(rateHz: number, baud: number, width: FilterWidth, onSymbol: (samples: Iq) => void) {
    const [passHz, stopHz] = EDGES[width].map((edge) => edge * baud);
    const outputRateHz = SAMPLES_PER_SYMBOL * baud;
    this.mixer = new Mixer(rateHz);
    this.resampler = new Resampler({ kind: 'iq', inputRateHz: rateHz, outputRateHz, passHz, stopHz });
    const length = this.symbol.length + 2 * (PULSE.length - 1);
    this.blockBuffer = new BlockBuffer(length, (frame) => onSymbol(this.convolve(frame)), this.symbol.length);
    this.reset();
  }

  push(input: Iq, centerHz: number): void {
    this.mixer.shiftHz = -centerHz;
    this.blockBuffer.push(this.resampler.process(this.mixer.process(input)));
  }

  reset(): void {
    this.resampler.reset();
    this.blockBuffer.reset();
    this.blockBuffer.push(new Float32Array(PULSE.length - 1));
  }

  private convolve(frame: Iq): Iq {
    const { symbol } = this;
    for (let at = 0; at < symbol.length; at++) {
      let sum = 0;
      for (let tap = 0; tap < PULSE.length; tap++) sum += PULSE[tap] * frame[at + 2 * tap];
      symbol[at] = sum;
    }
    return symbol;
  }
}
