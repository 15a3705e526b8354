/** One-pole blocks that set a signal's level and tone. */
import { TAU } from './math.ts';
import { floatsPerSample, OutputBuffer, type SampleKind } from './samples.ts';

/** Takes the steady part out of real samples: a high-pass whose `cutoffHz` lies far below the rate. */
export class DcBlocker {
  private readonly output = new OutputBuffer();
  private readonly follow: number;
  private mean = 0;

  constructor(rateHz: number, cutoffHz: number) {
    this.follow = Math.min(1, (TAU * cutoffHz) / rateHz);
  }

  process(input: Float32Array): Float32Array {
    const output = this.output.take(input.length);
    let { mean } = this;
    for (let n = 0; n < input.length; n++) {
      mean += this.follow * (input[n] - mean);
      output[n] = input[n] - mean;
    }
    this.mean = mean;
    return output;
  }

  reset(): void {
    this.mean = 0;
  }
}

/** Undoes FM's lift of the treble. `seconds` is 50 or 75 µs for broadcasts, and about 530 µs for voice. */
export class Deemphasis {
  private readonly output = new OutputBuffer();
  private readonly pole: number;
  private last = 0;

  constructor(rateHz: number, seconds: number) {
    // The usual pole, exp(−1 / (rate · seconds)), is too weak at a low rate. This one is exact at the corner.
    const radians = Math.min(1 / (seconds * rateHz), Math.PI / 2);
    const gain = 1 / (1 + (radians * rateHz * seconds) ** 2);
    const middle = (1 - gain * Math.cos(radians)) / (1 - gain);
    this.pole = middle - Math.sqrt(middle * middle - 1);
  }

  process(input: Float32Array): Float32Array {
    const output = this.output.take(input.length);
    let { last } = this;
    for (let n = 0; n < input.length; n++) {
      last += (1 - this.pole) * (input[n] - last);
      output[n] = last;
    }
    this.last = last;
    return output;
  }

  reset(): void {
    this.last = 0;
  }
}

/** Scales a signal to a mean power of 1, measured over the last `seconds`. It is right from the first samples on. */
export class Agc {
  private readonly output = new OutputBuffer();
  private readonly width: number;
  private readonly memory: number;
  private count = 0;
  private power = 0;

  constructor({ kind, rateHz, seconds }: { kind: SampleKind; rateHz: number; seconds: number }) {
    this.width = floatsPerSample(kind);
    this.memory = Math.max(1, seconds * rateHz);
  }

  process(input: Float32Array): Float32Array {
    const { width } = this;
    const output = this.output.take(input.length);
    for (let at = 0; at < input.length; at += width) {
      this.count = Math.min(this.count + 1, this.memory);
      this.power += (input[at] ** 2 + (width === 2 ? input[at + 1] ** 2 : 0) - this.power) / this.count;
      const gain = 1 / Math.sqrt(this.power + 1e-30);
      for (let part = at; part < at + width; part++) output[part] = gain * input[part];
    }
    return output;
  }

  reset(): void {
    this.count = this.power = 0;
  }
}
