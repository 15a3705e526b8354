/**
 * Turns down the moments at which the whole band is louder than usual: static crashes, and the noise that a
 * receiver's AGC brings up between transmissions. Left in, they would outweigh all the rest of the slot.
 */
import { quantile, simd, TAU } from 'skywave/sdk';
import { RATE_HZ } from './modes.ts';
import { Floats, kernels } from './native.ts';

const FRAME = 384;
const HOP = FRAME / 2;
/** The bins from 300 to 2600 Hz, which every receiver passes. */
const [FIRST_BIN, BINS] = [Math.ceil((300 * FRAME) / RATE_HZ), 4 * Math.floor((2300 * FRAME) / RATE_HZ / 4)];
/** A moment's level may be this many times the usual one before anything is done. */
const TOLERATED = 2;
/** Without a floor, the level of a noiseless signal would follow its sidelobes. */
const FLOOR = 1e-4;
const HANN = Float32Array.from({ length: FRAME }, (_, n) => 0.5 - 0.5 * Math.cos((TAU * n) / FRAME));

export class Leveller {
  private readonly frame = new Floats(2 * FRAME);
  private readonly powers = new Floats(BINS);
  private readonly samples = new Floats(FRAME);
  private readonly window = Floats.of(HANN);

  /** Works in place. */
  level(audio: Float32Array): void {
    let energy = 0;
    for (let n = 0; n < audio.length; n++) energy += audio[n] * audio[n];
    const floor = (FLOOR * FRAME * energy) / audio.length;
    const levels = Float32Array.from({ length: audio.length / HOP + 1 }, (_, hop) =>
      this.levelAt(audio, hop * HOP, floor),
    );
    const most = TOLERATED * quantile(levels.filter(Boolean), 0.6);
    const gains = levels.map((level) => (level > most ? Math.sqrt(most / level) : 1));
    for (let hop = 0; hop + 1 < gains.length; hop++) {
      if (gains[hop] === 1 && gains[hop + 1] === 1) continue;
      for (let n = 0; n < HOP; n++) audio[hop * HOP + n] *= gains[hop] * (gains[hop + 1] / gains[hop]) ** HANN[n];
    }
  }

  /** The geometric mean of the spectrum, which a few strong signals hardly move. Zero in silence. */
  private levelAt(audio: Float32Array, middle: number, floor: number): number {
    const { frame, powers, samples, window } = this;
    const part = audio.subarray(Math.max(0, middle - HOP), middle + HOP);
    if (!part.some(Boolean)) return 0;
    samples.values.fill(0).set(part, Math.max(0, HOP - middle));
    kernels.toComplex(frame.address, samples.address, window.address, FRAME);
    simd.transform(FRAME, frame.address, frame.address, 'forward');
    kernels.powers(powers.address, frame.addressOf(2 * FIRST_BIN), BINS);
    const bins = powers.values;
    let sum = 0;
    for (let bin = 0; bin < BINS; bin += 4) {
      sum += Math.log(
        (bins[bin] + floor) * (bins[bin + 1] + floor) * (bins[bin + 2] + floor) * (bins[bin + 3] + floor),
      );
    }
    return Math.exp(sum / BINS);
  }
}
