import { Discriminator } from '../../../../sdk/dsp/demodulators.ts';
import { Deemphasis } from '../../../../sdk/dsp/levels.ts';
import { clamp, TAU, toDb } from '../../../../sdk/dsp/math.ts';
import { Resampler } from '../../../../sdk/dsp/resampler.ts';
import { type Iq, OutputBuffer } from '../../../../sdk/dsp/samples.ts';
import { PILOT_HZ, PilotLoop } from './pilot-loop.ts';

export const STEREO_RATE_HZ = 48_000;
const DECIMATION = 6;
export const WIDE_FM_RATE_HZ = DECIMATION * STEREO_RATE_HZ;
const DEVIATION_HZ = 75_000;
const AUDIO_HZ = 15_000;
/** The noise in quadrature to the difference signal, in dB of full deviation, at which the sound is wholly one or the other. */
const BLEND_DB = { stereo: -44, mono: -32 };
const NOISE_SECONDS = 0.2;

/**
 * Broadcast FM to left and right. The multiplex is M + pilot · sin p + S · sin 2p, and the sound is M ± S. Stereo brings
 * about 20 dB more noise than mono, so S fades out as the signal weakens.
 */
export class WideFm {
  private readonly discriminator: Discriminator;
  private readonly pilot: PilotLoop;
  // M and S go through their filters side by side, as I and Q do. The first is cheap, and the second removes the pilot.
  private readonly decimator = new Resampler({
    kind: 'iq',
    inputRateHz: WIDE_FM_RATE_HZ,
    outputRateHz: STEREO_RATE_HZ,
    passHz: AUDIO_HZ,
    stopHz: STEREO_RATE_HZ - PILOT_HZ,
  });
  private readonly lowPass: Resampler;
  private readonly noiseFilter = new Resampler({
    kind: 'audio',
    inputRateHz: WIDE_FM_RATE_HZ,
    outputRateHz: 6000,
    passHz: 2000,
    stopHz: 12_000,
  });
  /** A discriminator takes the mean frequency over one sample, which weakens the subcarrier. */
  private readonly subcarrierGain: number;
  private readonly deemphases: Deemphasis[];
  private readonly sides = [new OutputBuffer(), new OutputBuffer()];
  private noiseDb = BLEND_DB.mono;

  /** `rateHz` is `WIDE_FM_RATE_HZ`, or a little more. */
  constructor(
    private readonly rateHz: number,
    deemphasisUs: number,
  ) {
    this.discriminator = new Discriminator(rateHz, DEVIATION_HZ);
    this.pilot = new PilotLoop(rateHz);
    const band = { passHz: AUDIO_HZ, stopHz: PILOT_HZ - 200 };
    this.lowPass = new Resampler({
      kind: 'iq',
      inputRateHz: rateHz / DECIMATION,
      outputRateHz: STEREO_RATE_HZ,
      ...band,
    });
    const halfStep = (TAU * PILOT_HZ) / rateHz;
    this.subcarrierGain = halfStep / Math.sin(halfStep);
    this.deemphases = this.sides.map(() => new Deemphasis(STEREO_RATE_HZ, deemphasisUs / 1e6));
  }

  /** From 0 for mono to 1 for full stereo. */
  get blend(): number {
    return clamp((this.noiseDb - BLEND_DB.mono) / (BLEND_DB.stereo - BLEND_DB.mono), 0, 1);
  }

  /** Full deviation comes out at half of full scale. The result is valid until the next call. */
  process(iq: Iq): Float32Array[] {
    const { sumAndDifference, quadrature } = this.pilot.process(this.discriminator.process(iq));
    const pairs = this.lowPass.process(this.decimator.process(sumAndDifference));
    const count = pairs.length / 2;
    const [left, right] = this.sides.map((side) => side.take(count));
    const from = this.blend;
    this.followNoise(this.noiseFilter.process(quadrature), quadrature.length / this.rateHz);
    const step = (this.blend - from) / count;
    for (let n = 0; n < count; n++) {
      const difference = (from + n * step) * this.subcarrierGain * pairs[2 * n + 1];
      left[n] = (pairs[2 * n] + difference) / 2;
      right[n] = (pairs[2 * n] - difference) / 2;
    }
    return [this.deemphases[0].process(left), this.deemphases[1].process(right)];
  }

  private followNoise(noise: Float32Array, seconds: number): void {
    let energy = 0;
    for (let n = 0; n < noise.length; n++) energy += noise[n] * noise[n];
    const noiseDb = this.pilot.locked && energy > 0 ? toDb(energy / noise.length) : BLEND_DB.mono + 1;
    this.noiseDb += (noiseDb - this.noiseDb) * Math.min(1, seconds / NOISE_SECONDS);
  }
}
