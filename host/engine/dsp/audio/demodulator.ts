import { Channel } from '../../../../sdk/channel/channel.ts';
import type { Channelizer } from '../../../../sdk/channel/channelizer.ts';
import { SOUND_RATE_HZ } from '../../../../sdk/dial.ts';
import { Discriminator, EnvelopeDetector } from '../../../../sdk/dsp/demodulators.ts';
import { clamp, toDb } from '../../../../sdk/dsp/math.ts';
import { Mixer } from '../../../../sdk/dsp/mixer.ts';
import { type Iq, OutputBuffer, realPart } from '../../../../sdk/dsp/samples.ts';
import { middleOf } from '../../../common/view/bands.ts';
import { dialModeOf, type Listening, passband } from '../../../common/view/listening.ts';
import type { Tap } from '../engine.ts';
import { Biquad, type BiquadShape } from './biquad.ts';
import { HangAgc } from './hang-agc.ts';
import { WIDE_FM_RATE_HZ, WideFm } from './wide-fm.ts';

const SKIRT_HZ = 150;
/** The usual 5 kHz deviation then comes out at half of full scale. */
const FM_FULL_SCALE_HZ = 10_000;
const NOTCH_WIDTH_HZ = 100;
const SQUELCH_HYSTERESIS_DB = 3;
const SQUELCH_RAMP_SAMPLES = 80;

/** Sound for a person: band-pass, demodulator, notch, equaliser, AGC and squelch. */
export class DialDemodulator implements Tap {
  /** The level in the passband, in dB of full scale. */
  levelDb = -200;
  squelchOpen = true;
  private channel: Channel | undefined;
  private readonly mixer = new Mixer(SOUND_RATE_HZ);
  private readonly envelope = new EnvelopeDetector(SOUND_RATE_HZ);
  private readonly discriminator = new Discriminator(SOUND_RATE_HZ, FM_FULL_SCALE_HZ);
  private wideFm: WideFm | undefined;
  private readonly agc = new HangAgc(SOUND_RATE_HZ);
  private readonly sideband = new OutputBuffer();
  private filters = new Map<BiquadShape, Biquad>();
  private widthHz = 0;
  private squelchGain = 1;

  /** Frequencies in `listening` are from `centerHz`. The sound is valid only during `onSound`. */
  constructor(
    private readonly source: Channelizer,
    public centerHz: number,
    private listening: Listening,
    private readonly onSound: (samples: Float32Array) => void,
  ) {
    this.set(listening);
  }

  set(listening: Listening): void {
    this.listening = listening;
    const band = passband(listening);
    const middleHz = middleOf(band);
    const offsetHz = listening.frequencyHz - this.centerHz + middleHz;
    const passHz = (band.highHz - band.lowHz) / 2;
    if (2 * passHz === this.widthHz) this.channel?.tune(offsetHz);
    else {
      const stopHz = passHz + Math.max(Math.min(SKIRT_HZ, passHz), passHz / 8);
      this.wideFm = listening.mode === 'wfm' ? new WideFm() : undefined;
      const rateHz = this.wideFm ? WIDE_FM_RATE_HZ : SOUND_RATE_HZ;
      this.channel = new Channel(this.source, { rateHz, passHz, stopHz }, offsetHz);
    }
    this.widthHz = 2 * passHz;
    this.mixer.shiftHz = listening.mode === 'cw' ? middleOf(listening) : middleHz;
    this.designFilters();
  }

  take(): void {
    const iq = this.channel?.read();
    if (!iq?.length) return;
    const { mode, agc, squelchDb } = this.listening;
    let energy = 0;
    for (const value of iq) energy += value * value;
    this.levelDb = toDb((2 * energy) / iq.length);
    this.squelchOpen = squelchDb === null || this.levelDb > squelchDb - (this.squelchOpen ? SQUELCH_HYSTERESIS_DB : 0);

    const sound = this.demodulate(iq);
    for (const filter of this.filters.values()) filter.process(sound);
    if (agc !== 'off' && dialModeOf(mode) !== 'fm') this.agc.process(sound, agc);
    const step = (this.squelchOpen ? 1 : -1) / SQUELCH_RAMP_SAMPLES;
    for (let n = 0; n < sound.length; n++) {
      this.squelchGain = clamp(this.squelchGain + step, 0, 1);
      sound[n] *= this.squelchGain;
    }
    this.onSound(sound);
  }

  private demodulate(iq: Iq): Float32Array {
    if (this.wideFm) return this.wideFm.process(iq);
    if (this.listening.mode === 'am') return this.envelope.process(iq);
    if (this.listening.mode === 'fm') return this.discriminator.process(iq);
    return realPart(this.mixer.process(iq), this.sideband.take(iq.length / 2));
  }

  private designFilters(): void {
    const { mode, lowHz, highHz, notchHz, bassDb, middleDb, trebleDb } = this.listening;
    const before = this.filters;
    this.filters = new Map();
    const use = (shape: BiquadShape, cornerHz: number, options = {}): void => {
      this.filters.set(shape, (before.get(shape) ?? new Biquad(SOUND_RATE_HZ)).design(shape, cornerHz, options));
    };
    // In sideband and CW the channel itself is the band-pass.
    const isFm = dialModeOf(mode) === 'fm';
    if (mode === 'am' || isFm) use('high-pass', Math.max(20, lowHz));
    if (isFm) use('low-pass', highHz);
    if (notchHz !== null) use('notch', notchHz, { q: notchHz / NOTCH_WIDTH_HZ });
    use('low-shelf', 400, { gainDb: bassDb });
    use('peak', 1000, { gainDb: middleDb });
    use('high-shelf', 2200, { gainDb: trebleDb });
  }
}
