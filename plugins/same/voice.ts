/** Keeps the sound between a header and its end. It lags, so that the end's own bursts can be left out. */
import { type Emitter, joinBlocks } from 'skywave/sdk';
import { RATE_HZ } from './tones.ts';

const LAG_SAMPLES = 2 * RATE_HZ;
/** The rules allow a tone of 25 s and two minutes of speech, but a national emergency has no limit. */
const MAX_SAMPLES = 300 * RATE_HZ;

export class Voice {
  private readonly waiting: Float32Array[] = [];
  private waitingSamples = 0;
  private sent = 0;

  constructor(
    private readonly emit: Emitter,
    private readonly firstSample: number,
  ) {}

  /** False once the message has run too long. */
  push(samples: Float32Array): boolean {
    this.waiting.push(samples.slice());
    this.waitingSamples += samples.length;
    while (this.waitingSamples > LAG_SAMPLES + this.waiting[0].length) this.send(this.waiting.shift() as Float32Array);
    return this.sent < MAX_SAMPLES;
  }

  /** Sound that ends before the lag has passed was only the pause between header and end. */
  end(sample: number): void {
    if (this.sent === 0) return;
    this.send(joinBlocks(this.waiting).subarray(0, Math.max(0, sample - this.firstSample - this.sent)));
    this.emit.endAudio();
  }

  private send(samples: Float32Array): void {
    this.emit.audio(samples, { rateHz: RATE_HZ }, { sample: this.firstSample + this.sent });
    this.sent += samples.length;
    this.waitingSamples -= samples.length;
  }
}
