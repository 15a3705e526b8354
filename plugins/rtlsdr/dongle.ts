/** The RTL2832U and its tuner, driven by webrtlsdr, and set as librtlsdr sets them where the two differ. */
import { R828D } from '@jtarrio/webrtlsdr/rtlsdr/r828d.js';
import { RTL2832U } from '@jtarrio/webrtlsdr/rtlsdr/rtl2832u.js';
import type { RtlCom } from '@jtarrio/webrtlsdr/rtlsdr/rtlcom.js';
import { DirectSampling } from '@jtarrio/webrtlsdr/rtlsdr/rtldevice.js';
import { THROUGH_SOAPY, textOf } from './advice.ts';

const CRYSTAL_HZ = 28_800_000;
/** The tuner's oscillator goes no lower. */
const MIN_TUNER_HZ = 24_100_000;

/** The tuner's gains as librtlsdr's authors measured them. Each step raises the LNA or the mixer, in turn. */
const GAINS_DB = [
  0, 0.9, 1.4, 2.7, 3.7, 7.7, 8.7, 12.5, 14.4, 15.7, 16.6, 19.7, 20.7, 22.9, 25.4, 28, 29.7, 32.8, 33.8, 36.4, 37.2,
  38.6, 40.2, 42.1, 43.4, 43.9, 44.5, 48, 48.3, 49.6,
];
export const MAX_GAIN_DB = Math.max(...GAINS_DB);

/** The V4 has notches for these broadcast bands, which are switched out while it is tuned within one. */
const NOTCHES_HZ = [
  [0, 2.2e6],
  [85e6, 112e6],
  [172e6, 242e6],
];
const NOTCH = { register: 0x17, bit: 0x08 };

/** What webrtlsdr keeps private. package.json holds it to the version that has these. */
interface Internals {
  com: RtlCom;
  tuner: {
    isRtlSdrBlogV4?: boolean;
    input?: number;
    _writeRegMask(register: number, value: number, mask: number): Promise<void>;
  };
}

const notDriven = (what: string): Error => new Error(`${what}, which this front end does not drive. ${THROUGH_SOAPY}`);

/** webrtlsdr takes a step of the LNA for 2.3 dB, and one of both for 3.5 dB. This is its figure for the true step. */
function nominalGainDb(gainDb: number): number {
  const step = GAINS_DB.findIndex((stepDb) => stepDb >= gainDb);
  return 3.5 * Math.floor(step / 2) + 2.4 * (step % 2);
}

export class Dongle {
  private readonly internals: Internals;

  private constructor(private readonly chip: RTL2832U) {
    this.internals = chip as unknown as Internals;
  }

  static async open(device: USBDevice): Promise<Dongle> {
    if (device.productName === 'Blog V4L') throw notDriven('it is a V4L');
    const chip = await RTL2832U.open(device).catch((error) => {
      // With no R820T, webrtlsdr writes to an R828D whether one has answered or not.
      const absent = /block=0x600 reg=74.*status=stall|unsupported tuner/.test(textOf(error));
      throw absent ? notDriven('it has a tuner such as the E4000 or FC0013') : error;
    });
    const dongle = new Dongle(chip);
    const { tuner } = dongle.internals;
    if (tuner instanceof R828D && !dongle.isV4) {
      await dongle.close();
      throw notDriven('it has an R828D and is no Blog V4');
    }
    // webrtlsdr assumes the UHF input, though the last program may have left the upconverter switched in.
    if (dongle.isV4) tuner.input = -1;
    return dongle;
  }

  get isV4(): boolean {
    return !!this.internals.tuner.isRtlSdrBlogV4;
  }

  samplesDirectlyAt(centerHz: number): boolean {
    return !this.isV4 && centerHz < MIN_TUNER_HZ;
  }

  /** Gives the true rate: the chip divides by a ratio with two bits cut off. */
  async setRate(rateHz: number): Promise<number> {
    await this.chip.setSampleRate(rateHz);
    return (CRYSTAL_HZ * 2 ** 22) / (4 * Math.floor((CRYSTAL_HZ * 2 ** 22) / rateHz / 4));
  }

  async tune(centerHz: number): Promise<void> {
    const { chip } = this;
    if (this.isV4) {
      // At the crystal's own frequency webrtlsdr would choose the upconverter, and not allow for the conversion.
      await chip.setCenterFrequency(centerHz === CRYSTAL_HZ ? centerHz + 1 : centerHz);
      return this.setNotches(centerHz);
    }
    // webrtlsdr heeds the method below 28.8 MHz, though the tuner reaches lower and hears better.
    const direct = this.samplesDirectlyAt(centerHz);
    if (centerHz < CRYSTAL_HZ) await chip.setDirectSamplingMethod(direct ? DirectSampling.Q : DirectSampling.Off);
    await chip.setCenterFrequency(centerHz);
    // webrtlsdr starts direct sampling with the chip's AGC on, whatever the gain.
    if (direct) await chip.setGain(chip.getGain());
  }

  setGain(gainDb: number | 'auto'): Promise<void> {
    return this.chip.setGain(gainDb === 'auto' ? null : nominalGainDb(gainDb));
  }

  setBiasTee(on: boolean): Promise<void> {
    return this.chip.enableBiasTee(on);
  }

  /** The chip sends nothing until this is done. */
  resetBuffer(): Promise<void> {
    return this.chip.resetBuffer();
  }

  /** Without this, the bias tee would stay on and the tuner would stay hot. */
  async close(): Promise<void> {
    await this.setBiasTee(false);
    // This puts the tuner to sleep, and then fails if transfers are queued. The end of the process cancels those.
    await this.chip.close().catch(() => {});
  }

  /** webrtlsdr goes by the oscillator's frequency, and so leaves the medium-wave notch in on medium wave. */
  private async setNotches(centerHz: number): Promise<void> {
    const { com, tuner } = this.internals;
    const within = NOTCHES_HZ.some(([lowHz, highHz]) => centerHz >= lowHz && centerHz <= highHz);
    await com.openI2C();
    await tuner._writeRegMask(NOTCH.register, within ? 0 : NOTCH.bit, NOTCH.bit);
    await com.closeI2C();
  }
}
