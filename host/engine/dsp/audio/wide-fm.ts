import { SOUND_RATE_HZ } from '../../../../sdk/dial.ts';
import { Discriminator } from '../../../../sdk/dsp/demodulators.ts';
import { Deemphasis } from '../../../../sdk/dsp/levels.ts';
import { Resampler } from '../../../../sdk/dsp/resampler.ts';
import type { Iq } from '../../../../sdk/dsp/samples.ts';

export const WIDE_FM_RATE_HZ = 16 * SOUND_RATE_HZ;
/** The usual 75 kHz deviation then comes out at half of full scale. */
const FULL_SCALE_HZ = 150_000;
const DE_EMPHASIS_SECONDS = 50e-6;

/** Broadcast FM to mono sound: discriminator, low-pass and de-emphasis. */
export class WideFm {
  private readonly discriminator = new Discriminator(WIDE_FM_RATE_HZ, FULL_SCALE_HZ);
  private readonly resampler = new Resampler({
    kind: 'audio',
    inputRateHz: WIDE_FM_RATE_HZ,
    outputRateHz: SOUND_RATE_HZ,
  });
  private readonly deemphasis = new Deemphasis(SOUND_RATE_HZ, DE_EMPHASIS_SECONDS);

  /** The result is valid until the next call. */
  process(iq: Iq): Float32Array {
    return this.deemphasis.process(this.resampler.process(this.discriminator.process(iq)));
  }
}
