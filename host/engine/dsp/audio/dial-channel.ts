import { Channel } from '../../../../sdk/channel/channel.ts';
import type { Channelizer } from '../../../../sdk/channel/channelizer.ts';
import { SOUND_RATE_HZ } from '../../../../sdk/dial.ts';
import { Blanker } from '../../../../sdk/dsp/blanker.ts';
import { fftSize } from '../../../../sdk/dsp/fft.ts';
import { Resampler } from '../../../../sdk/dsp/resampler.ts';
import type { Iq } from '../../../../sdk/dsp/samples.ts';
import { WIDE_FM_RATE_HZ } from './wide-fm.ts';

const SKIRT_HZ = 150;
/** An impulse is blanked in a channel this wide, where it is still short. */
const BLANKED = { rateHz: 4 * SOUND_RATE_HZ, passHz: 24_000, stopHz: 2 * SOUND_RATE_HZ };

/** The listener's band-pass, with the noise blanker before it. */
export class DialChannel {
  readonly rateHz: number = SOUND_RATE_HZ;
  private readonly channel: Channel;
  private readonly blanker: Blanker | undefined;
  private readonly filters: Resampler[] = [];

  constructor(source: Channelizer, passHz: number, offsetHz: number, blanks: boolean) {
    const band = { passHz, stopHz: passHz + Math.max(Math.min(SKIRT_HZ, passHz), passHz / 8) };
    const isWide = passHz > SOUND_RATE_HZ;
    // A whole number of bins needs no resampler, which at this rate would cost more than all the rest.
    if (isWide) this.rateHz = source.binHz * fftSize(WIDE_FM_RATE_HZ / source.binHz - 1);
    else if (blanks) {
      this.blanker = new Blanker(BLANKED.rateHz);
      this.filters = [
        new Resampler({ kind: 'iq', inputRateHz: BLANKED.rateHz, outputRateHz: SOUND_RATE_HZ, passHz }),
        new Resampler({ kind: 'iq', inputRateHz: SOUND_RATE_HZ, ...band }),
      ];
    }
    this.channel = new Channel(source, this.blanker ? BLANKED : { rateHz: this.rateHz, ...band }, offsetHz);
  }

  tune(offsetHz: number): void {
    this.channel.tune(offsetHz);
  }

  /** Its part of the source's latest block, valid until the next call. */
  read(): Iq {
    const iq = this.channel.read();
    if (iq.length > 0) this.blanker?.clean(iq);
    return this.filters.reduce((samples, filter) => filter.process(samples), iq);
  }
}
