const TARGET = 0.4;
const MAX_GAIN = 10 ** (80 / 20);
/** The sound is delayed by this much, so that the gain is down before a peak arrives. */
const LOOK_AHEAD_SECONDS = 0.008;

const TIMINGS = {
  slow: { hangSeconds: 0.6, decaySeconds: 0.5 },
  fast: { hangSeconds: 0.05, decaySeconds: 0.08 },
};

/** Automatic gain: drops at once for a peak, holds through the pauses of speech and keying, and then recovers. */
export class HangAgc {
  private readonly delay: Float32Array;
  private at = 0;
  private peak = 0;
  private smoothedPeak = 0;
  private hangSamples = 0;

  constructor(private readonly rateHz: number) {
    this.delay = new Float32Array(Math.round(LOOK_AHEAD_SECONDS * rateHz));
  }

  /** Works in place. */
  process(samples: Float32Array, speed: keyof typeof TIMINGS): void {
    const { delay, rateHz } = this;
    const { hangSeconds, decaySeconds } = TIMINGS[speed];
    const decay = Math.exp(-1 / (decaySeconds * rateHz));
    for (let n = 0; n < samples.length; n++) {
      const size = Math.abs(samples[n]);
      if (size >= this.peak) {
        this.peak = size;
        this.hangSamples = hangSeconds * rateHz;
      } else if (--this.hangSamples < 0) this.peak *= decay;
      this.smoothedPeak += (4 / delay.length) * (this.peak - this.smoothedPeak);
      const delayed = delay[this.at];
      delay[this.at] = samples[n];
      this.at = (this.at + 1) % delay.length;
      samples[n] = delayed * Math.min(MAX_GAIN, TARGET / this.smoothedPeak);
    }
  }
}
