/**
 * Tones to likelihoods. A Kalman filter follows the path's complex gain from symbol to symbol, so that each tone is
 * judged by the phase and the strength that its neighbours lead one to expect.
 *
 *   g[k] = coherence · g[k−1] + innovation        z[k, tone] = noise + (g[k] if that tone was sent)
 */
import { levelsOf } from './levels.ts';
import { SYMBOLS, SYNC, TONES } from './protocol.ts';
import { ROWS_PER_SYMBOL } from './spectrogram.ts';
import type { Subband } from './spectrum.ts';
import { measureTones, type Trajectory, timeOf } from './trajectory.ts';

/** No symbol is taken to be cleaner than this. */
const MAX_SNR = 100;

export class Demodulator {
  private readonly tones = new Float32Array(2 * TONES * SYMBOLS);
  /** The reciprocal of the noise in each symbol and tone. */
  private readonly precisions = new Float32Array(TONES * SYMBOLS);
  /** For each symbol, the gain that the filter expected: its real part, its imaginary part and its variance. */
  private readonly expected = new Float64Array(3 * SYMBOLS);
  /** These bring the signal's mean power about each symbol to one. */
  private readonly scales = new Float32Array(SYMBOLS);

  constructor(
    private readonly band: Subband,
    /** The weights of the spectrogram's rows. */
    private readonly weights: Float32Array,
  ) {}

  /** Measures the noise in the tones that the sync pattern rules out, and the signal's power in the others. */
  calibrate(trajectory: Trajectory): void {
    const { tones, precisions, scales } = this;
    measureTones(tones, this.band, trajectory);
    const powers = new Float32Array(TONES * SYMBOLS);
    for (let at = 0; at < powers.length; at++) powers[at] = tones[2 * at] ** 2 + tones[2 * at + 1] ** 2;
    const trust = new Float32Array(SYMBOLS);
    for (let symbol = 0; symbol < SYMBOLS; symbol++)
      trust[symbol] = this.weights[Math.round(ROWS_PER_SYMBOL * timeOf(trajectory, symbol))] ?? 0;
    const { noises, signals } = levelsOf(powers, trust);
    for (let symbol = 0; symbol < SYMBOLS; symbol++) scales[symbol] = signals[symbol] ** -0.5;
    for (let at = 0; at < precisions.length; at++) precisions[at] = Math.min(MAX_SNR, signals[at >> 2] / noises[at]);
    this.normalise();
  }

  measure(trajectory: Trajectory): this {
    measureTones(this.tones, this.band, trajectory);
    this.normalise();
    return this;
  }

  /** In nats, how much likelier the tones are from a signal than from noise: with these data bits, or else with any. */
  evidence(coherence: number, bits?: Uint8Array): number {
    return this.filter(coherence, 1, bits);
  }

  /** The log-likelihood ratio of each data bit, by the gain that the symbols on both sides of it give. */
  softBits(coherence: number): Float32Array {
    const { expected, tones, precisions } = this;
    this.filter(coherence, -1);
    const later = expected.slice();
    this.filter(coherence, 1);
    return Float32Array.from(SYNC, (sync, symbol) => {
      const at = 3 * symbol;
      const variance = 1 / (1 / expected[at + 2] + 1 / later[at + 2] - 1);
      const re = variance * (expected[at] / expected[at + 2] + later[at] / later[at + 2]);
      const im = variance * (expected[at + 1] / expected[at + 2] + later[at + 1] / later[at + 2]);
      const likelihoodOf = (tone: number): number => {
        const doubt = 1 / (1 + precisions[tone] * variance);
        const miss = (tones[2 * tone] - re) ** 2 + (tones[2 * tone + 1] - im) ** 2;
        return precisions[tone] * (tones[2 * tone] ** 2 + tones[2 * tone + 1] ** 2 - doubt * miss) + Math.log(doubt);
      };
      return likelihoodOf(TONES * symbol + sync + 2) - likelihoodOf(TONES * symbol + sync);
    });
  }

  private normalise(): void {
    const { tones, scales } = this;
    for (let symbol = 0; symbol < SYMBOLS; symbol++) {
      const at = 2 * (TONES * symbol + SYNC[symbol]);
      tones[at] *= scales[symbol];
      tones[at + 1] *= scales[symbol];
      tones[at + 4] *= scales[symbol];
      tones[at + 5] *= scales[symbol];
    }
  }

  /** After each symbol the beliefs that its two tones lead to are merged into one Gaussian. */
  private filter(coherence: number, direction: 1 | -1, bits?: Uint8Array): number {
    const { tones, precisions, expected } = this;
    let re = 0;
    let im = 0;
    let variance = 1;
    let evidence = 0;
    for (let symbol = direction > 0 ? 0 : SYMBOLS - 1; symbol >= 0 && symbol < SYMBOLS; symbol += direction) {
      expected[3 * symbol] = re;
      expected[3 * symbol + 1] = im;
      expected[3 * symbol + 2] = variance;
      const a = TONES * symbol + SYNC[symbol] + (bits ? 2 * bits[symbol] : 0);
      const b = bits ? a : a + 2;
      const aDoubt = 1 / (1 + precisions[a] * variance);
      const bDoubt = 1 / (1 + precisions[b] * variance);
      const aRe = tones[2 * a] - re;
      const aIm = tones[2 * a + 1] - im;
      const bRe = tones[2 * b] - re;
      const bIm = tones[2 * b + 1] - im;
      const aFit = precisions[a] * (tones[2 * a] ** 2 + tones[2 * a + 1] ** 2 - aDoubt * (aRe * aRe + aIm * aIm));
      const bFit = precisions[b] * (tones[2 * b] ** 2 + tones[2 * b + 1] ** 2 - bDoubt * (bRe * bRe + bIm * bIm));
      const lesser = Math.exp(-Math.abs(aFit - bFit));
      const aOdds = aFit > bFit ? aDoubt : aDoubt * lesser;
      const odds = aOdds + (aFit > bFit ? bDoubt * lesser : bDoubt);
      evidence += Math.max(aFit, bFit) + Math.log(odds / 2);
      const aShare = aOdds / odds;
      const bShare = 1 - aShare;
      const apart = ((1 - aDoubt) * aRe - (1 - bDoubt) * bRe) ** 2 + ((1 - aDoubt) * aIm - (1 - bDoubt) * bIm) ** 2;
      const merged = Math.min(1, (aShare * aDoubt + bShare * bDoubt) * variance + aShare * bShare * apart);
      re = coherence * (re + aShare * (1 - aDoubt) * aRe + bShare * (1 - bDoubt) * bRe);
      im = coherence * (im + aShare * (1 - aDoubt) * aIm + bShare * (1 - bDoubt) * bIm);
      variance = 1 + coherence * coherence * (merged - 1);
    }
    return evidence;
  }
}
