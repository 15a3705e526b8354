import { SOUND_RATE_HZ } from '../../../../sdk/dial.ts';
import { Discriminator } from '../../../../sdk/dsp/demodulators.ts';
import { Resampler } from '../../../../sdk/dsp/resampler.ts';
import type { Iq } from '../../../../sdk/dsp/samples.ts';

export const WIDE_FM_RATE_HZ = 16 * SOUND_RATE_HZ;
/** The usual 75 kHz deviation then comes out at half of full scale. */
const FULL_SCALE_HZ = 150_000;
const DE_EMPHASIS_SECONDS = 50e-6;
/** The pole that lowers the top of the sound as the analogue filter does, at so low a rate. */
const DE_EMPHASIS_POLE = DE_EMPHASIS_SECONDS / (DE_EMPHASIS_SECONDS + 1.25 / SOUND_RATE_HZ);

/** Broadcast FM to mono sound: discriminator, low-pass and de-emphasis. */
export class WideFm {
  private readonly discriminator = new Discriminator(WIDE_FM_RATE_HZ, FULL_SCALE_HZ);
  private readonly resampler = new Resampler({
    kind: 'audio',
    inputRateHz: WIDE_FM_RATE_HZ,
    outputRateHz: SOUND_RATE_HZ,
  });
  private last = 0;

  /** The result is valid until the next call. */
  process(iq: Iq): Float32Array {
    const sound = this.resampler.process(this.discriminator.process(iq));
    for (let n = 0; n < sound.length; n++) {
      this.last += (1 - DE_EMPHASIS_POLE) * (sound[n] - this.last);
      sound[n] = this.last;
    }
    return sound;
  }
}
