import type { Channelizer } from '../../../../sdk/channel/channelizer.ts';
import { SOUND_RATE_HZ } from '../../../../sdk/dial.ts';
import { Pll } from '../../../../sdk/dsp/carrier-loops.ts';
import { Discriminator, EnvelopeDetector } from '../../../../sdk/dsp/demodulators.ts';
import { clamp, toDb } from '../../../../sdk/dsp/math.ts';
import { Mixer } from '../../../../sdk/dsp/mixer.ts';
import { type Iq, OutputBuffer, realPart } from '../../../../sdk/dsp/samples.ts';
import { middleOf } from '../../../common/view/bands.ts';
import type { Sound } from '../../../common/view/frames.ts';
import { dialModeOf, type Listening, passband } from '../../../common/view/listening.ts';
import type { Tap } from '../engine.ts';
import { Biquad, type BiquadShape } from './biquad.ts';
import { DialChannel } from './dial-channel.ts';
import { HangAgc } from './hang-agc.ts';
import { STEREO_RATE_HZ, WideFm } from './wide-fm.ts';

/** The usual 5 kHz deviation then comes out at half of full scale. */
const FM_FULL_SCALE_HZ = 10_000;
const NOTCH_WIDTH_HZ = 100;
const SQUELCH_HYSTERESIS_DB = 3;
const SQUELCH_RAMP_SECONDS = 0.005;
/** Narrow enough to ride through a fade of the carrier, and wide enough to find one that is 200 Hz off within seconds. */
const CARRIER_LOOP = { rateHz: SOUND_RATE_HZ, bandwidthHz: 50, reachHz: 500 };

/** Sound for a person: band-pass, demodulator, notch, equaliser, AGC and squelch. */
export class DialDemodulator implements Tap {
  /** The level in the passband, in dB of full scale. */
  levelDb = -200;
  squelchOpen = true;
  private channel: DialChannel | undefined;
  private readonly mixer = new Mixer(SOUND_RATE_HZ);
  private readonly envelope = new EnvelopeDetector(SOUND_RATE_HZ);
  private readonly discriminator = new Discriminator(SOUND_RATE_HZ, FM_FULL_SCALE_HZ);
  private readonly carrierLoop = new Pll(CARRIER_LOOP);
  private wideFm: WideFm | undefined;
  private readonly agc = new HangAgc(SOUND_RATE_HZ);
  private readonly sideband = new OutputBuffer();
  private readonly interleaved = new OutputBuffer();
  /** For each channel of the sound. */
  private filters: Map<BiquadShape, Biquad>[] = [];
  /** The settings that the channel and its demodulator were made for. */
  private design = '';
  private squelchGain = 1;

  /** Frequencies in `listening` are from `centerHz`. The sound is valid only during `onSound`. */
  constructor(
    private readonly source: Channelizer,
    public centerHz: number,
    private listening: Listening,
    private readonly onSound: (sound: Sound) => void,
  ) {
    this.set(listening);
  }

  get isStereo(): boolean {
    return (this.wideFm?.blend ?? 0) > 0;
  }

  set(listening: Listening): void {
    const { mode, blanker, deemphasisUs } = listening;
    if (listening.frequencyHz !== this.listening.frequencyHz) this.carrierLoop.reset();
    this.listening = listening;
    const band = passband(listening);
    const middleHz = middleOf(band);
    const offsetHz = listening.frequencyHz - this.centerHz + middleHz;
    const passHz = (band.highHz - band.lowHz) / 2;
    const design = `${[passHz, blanker, deemphasisUs]}`;
    if (design === this.design) this.channel?.tune(offsetHz);
    else {
      this.channel = new DialChannel(this.source, passHz, offsetHz, blanker);
      this.wideFm = mode === 'wfm' ? new WideFm(this.channel.rateHz, deemphasisUs) : undefined;
    }
    this.design = design;
    this.mixer.shiftHz = mode === 'cw' ? middleOf(listening) : middleHz;
    const channels = this.wideFm ? 2 : 1;
    const before = this.filters.length === channels ? this.filters : [];
    this.filters = Array.from({ length: channels }, (_, side) => this.designFilters(before[side]));
  }

  take(): void {
    const iq = this.channel?.read();
    if (!iq?.length) return;
    const { mode, agc, squelchDb } = this.listening;
    let energy = 0;
    for (let at = 0; at < iq.length; at++) energy += iq[at] * iq[at];
    this.levelDb = toDb((2 * energy) / iq.length);
    this.squelchOpen = squelchDb === null || this.levelDb > squelchDb - (this.squelchOpen ? SQUELCH_HYSTERESIS_DB : 0);

    const sides = this.wideFm?.process(iq) ?? [this.demodulate(iq)];
    for (const [side, sound] of sides.entries())
      for (const filter of this.filters[side].values()) filter.process(sound);
    if (agc !== 'off' && dialModeOf(mode) !== 'fm') this.agc.process(sides[0], agc);
    this.onSound({ rateHz: this.rateHz, channels: sides.length, samples: this.squelch(sides) });
  }

  private get rateHz(): number {
    return this.wideFm ? STEREO_RATE_HZ : SOUND_RATE_HZ;
  }

  private demodulate(iq: Iq): Float32Array {
    const { mode } = this.listening;
    if (mode === 'am') return this.envelope.process(iq);
    if (mode === 'fm') return this.discriminator.process(iq);
    return realPart((mode === 'sam' ? this.carrierLoop : this.mixer).process(iq), this.sideband.take(iq.length / 2));
  }

  /** Gives the channels interleaved. */
  private squelch(sides: readonly Float32Array[]): Float32Array {
    const output = this.interleaved.take(sides.length * sides[0].length);
    const step = (this.squelchOpen ? 1 : -1) / (SQUELCH_RAMP_SECONDS * this.rateHz);
    const from = this.squelchGain;
    for (const [side, sound] of sides.entries())
      for (let n = 0; n < sound.length; n++)
        output[n * sides.length + side] = sound[n] * clamp(from + (n + 1) * step, 0, 1);
    this.squelchGain = clamp(from + sides[0].length * step, 0, 1);
    return output;
  }

  private designFilters(before: Map<BiquadShape, Biquad> | undefined): Map<BiquadShape, Biquad> {
    const { mode, lowHz, highHz, notchHz, bassDb, middleDb, trebleDb } = this.listening;
    const filters = new Map<BiquadShape, Biquad>();
    const use = (shape: BiquadShape, cornerHz: number, options = {}): void => {
      filters.set(shape, (before?.get(shape) ?? new Biquad(this.rateHz)).design(shape, cornerHz, options));
    };
    // In sideband and CW the channel itself is the band-pass.
    if (['am', 'fm'].includes(dialModeOf(mode))) use('high-pass', Math.max(20, this.wideFm ? 0 : lowHz));
    if (mode === 'fm') use('low-pass', highHz);
    if (notchHz !== null) use('notch', notchHz, { q: notchHz / NOTCH_WIDTH_HZ });
    if (bassDb) use('low-shelf', 400, { gainDb: bassDb });
    if (middleDb) use('peak', 1000, { gainDb: middleDb });
    if (trebleDb) use('high-shelf', 2200, { gainDb: trebleDb });
    return filters;
  }
}
