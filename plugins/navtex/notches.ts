/**
 * Takes out steady carriers: beacons, and the harmonics of power supplies. One between the tones, or on one, would
 * outvote the signal in every bit; a notch under 2 Hz wide removes it and leaves a keyed signal whole.
 */
import { type Iq, PowerSpectrum, peakOffset, TAU } from 'skywave/sdk';

const BIN_HZ = 5;
/** A line is a carrier if it holds this share of the power within `AROUND_HZ`. Phasing's strongest has 0.3. */
const TAKE_SHARE = 0.42;
const KEEP_SHARE = 0.37;
const AROUND_HZ = 230;
const MAX_NOTCHES = 4;
const SETTLING_FRAMES = 4;
/** The loop gains, for each frame of samples. */
const AMPLITUDE_GAIN = 0.2;
const FREQUENCY_GAIN = 0.05;
const FIRST_FRAMES = 6;

/** Follows one carrier's amplitude and phase from frame to frame, and subtracts it. */
class Notch {
  private phase = 0;
  private re = 0;
  private im = 0;
  private frames = 0;

  constructor(
    private readonly rateHz: number,
    public frequencyHz: number,
  ) {}

  cancel(frame: Iq): void {
    const count = frame.length / 2;
    if (count === 0) return;
    const step = (TAU * this.frequencyHz) / this.rateHz;
    const stepCos = Math.cos(step);
    const stepSin = Math.sin(step);
    let cos = Math.cos(this.phase);
    let sin = Math.sin(this.phase);
    let sumRe = 0;
    let sumIm = 0;
    const { re, im } = this;
    for (let at = 0; at < frame.length; at += 2) {
      sumRe += frame[at] * cos + frame[at + 1] * sin;
      sumIm += frame[at + 1] * cos - frame[at] * sin;
      frame[at] -= re * cos - im * sin;
      frame[at + 1] -= re * sin + im * cos;
      const nextCos = cos * stepCos - sin * stepSin;
      sin = cos * stepSin + sin * stepCos;
      cos = nextCos;
    }
    this.phase = (this.phase + step * count) % TAU;
    const haste = Math.max(1, FIRST_FRAMES / ++this.frames);
    const gain = Math.min(1, haste * AMPLITUDE_GAIN);
    const turn = Math.atan2(sumIm * re - sumRe * im, sumRe * re + sumIm * im + Number.MIN_VALUE);
    this.frequencyHz += (haste * gain * FREQUENCY_GAIN * turn * this.rateHz) / count / TAU;
    this.re += gain * (sumRe / count - re);
    this.im += gain * (sumIm / count - im);
  }
}

export class Notches {
  /** Off while a station reads well: when one tone fades, phasing in the other can look like a carrier. */
  takesNew = true;
  private readonly spectrum: PowerSpectrum;
  private readonly running: Float64Array;
  private notches: Notch[] = [];

  constructor(private readonly rateHz: number) {
    this.spectrum = new PowerSpectrum({ rateHz, binHz: BIN_HZ, averageSeconds: 0.7, onFrame: () => this.review() });
    this.running = new Float64Array(this.spectrum.power.length + 1);
  }

  /** Works in place. A frame is about 50 ms. */
  clean(frame: Iq): void {
    if (!this.takesNew && this.notches.length === 0) {
      if (this.spectrum.frames > 0) this.spectrum.reset();
      return;
    }
    this.spectrum.push(frame);
    for (const notch of this.notches) notch.cancel(frame);
  }

  reset(): void {
    this.spectrum.reset();
    this.notches = [];
  }

  private review(): void {
    const { power, startHz, binHz, frames } = this.spectrum;
    if (frames % SETTLING_FRAMES !== 0) return;
    const { running } = this;
    for (let k = 0; k < power.length; k++) running[k + 1] = running[k] + power[k];
    const binOf = ({ frequencyHz }: Notch): number => Math.round((frequencyHz - startHz) / binHz);
    const notches = this.notches.filter((notch) => this.shareOf(binOf(notch)) > KEEP_SHARE);
    for (const bin of this.takesNew ? this.carrierBins() : []) {
      if (notches.some((notch) => Math.abs(binOf(notch) - bin) <= 1)) continue;
      const between = peakOffset(Math.log(power[bin - 1]), Math.log(power[bin]), Math.log(power[bin + 1]));
      notches.push(new Notch(this.rateHz, startHz + binHz * (bin + between)));
    }
    this.notches = notches.sort((a, b) => power[binOf(b)] - power[binOf(a)]).slice(0, MAX_NOTCHES);
  }

  private carrierBins(): number[] {
    const { power } = this.spectrum;
    const bins: number[] = [];
    for (let k = 3; k < power.length - 3; k++) {
      const isLine =
        power[k] > power[k - 1] && power[k] >= power[k + 1] && power[k] > 2 * (power[k - 3] + power[k + 3]);
      if (isLine && this.shareOf(k) > TAKE_SHARE) bins.push(k);
    }
    return bins;
  }

  /** Of the power around a bin, the share that lies in it and its two neighbours. */
  private shareOf(bin: number): number {
    const { running } = this;
    const reach = Math.round(AROUND_HZ / this.spectrum.binHz);
    const around = running[Math.min(running.length - 1, bin + reach + 1)] - running[Math.max(0, bin - reach)];
    return (running[bin + 2] - running[bin - 1]) / around;
  }
}
