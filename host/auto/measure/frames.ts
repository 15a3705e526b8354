/** Short spectra of a clip, one after another, and what shows in them: sidebands, or a second tone. */
import { Fft } from '../../../sdk/dsp/fft.ts';
import { quantile, TAU } from '../../../sdk/dsp/math.ts';
import type { Iq } from '../../../sdk/dsp/samples.ts';
import { type Baseband, powerOfTwo } from './clip-spectrum.ts';
import { correlation, mean } from './envelope.ts';

const MAX_BIN_HZ = 48;
/** Nearer bins hold the carrier itself. */
const FIRST_SIDEBAND_BIN = 2;
/** Frames this far apart share no samples, and so no noise. */
const APART_FRAMES = 2;

export interface Sidebands {
  /** From 0 for noise or unrelated neighbours, to 1 where each pair keeps its phase against the carrier. */
  coherence: number;
  /** 1 for amplitude modulation, and −1 for phase or frequency modulation. */
  inPhase: number;
  /** What is common to both sides, as a share of the carrier's power. */
  powerShare: number;
  /** The share of that in its strongest tone. */
  toneShare: number;
}

/** Frames have a Hann window and overlap by half. Frequencies are from the baseband's centre. */
export class Frames {
  private readonly frames: Iq[] = [];
  private readonly size: number;
  private readonly binHz: number;

  constructor({ samples, rateHz }: Baseband) {
    const size = powerOfTwo(rateHz / MAX_BIN_HZ);
    this.size = size;
    this.binHz = rateHz / size;
    const fft = new Fft(size);
    const window = new Float32Array(size).map((_, n) => (Math.sqrt(2 / 3) / size) * (1 - Math.cos((TAU * n) / size)));
    for (let first = 0; first + 2 * size <= samples.length; first += size) {
      const frame = samples.slice(first, first + 2 * size);
      for (let at = 0; at < frame.length; at++) frame[at] *= window[at >> 1];
      this.frames.push(fft.forward(frame));
    }
  }

  /**
   * Of a carrier at zero hertz. For each pair of bins, upper · lower · conj(carrier)² has a phase that holds from
   * frame to frame if both come from one modulation, whatever the path has done to either. A carrier that beats with
   * another shows no phase of its own, so it is taken to be steady.
   */
  sidebands(reachHz: number, isBeating: boolean): Sidebands {
    const { frames, size } = this;
    const bins = Math.min(size / 2, Math.floor(reachHz / this.binHz));
    // The other carrier is off the middle of its bin, and spreads further.
    const firstBin = FIRST_SIDEBAND_BIN + (isBeating ? 2 : 0);
    const earlier = new Float32Array(3 * APART_FRAMES * bins);
    const common = new Float32Array(bins);
    let [agreement, weight, inPhase, carrier] = [0, 0, 0, 0];
    for (const [index, frame] of frames.entries()) {
      const power = frame[0] ** 2 + frame[1] ** 2 || 1;
      const turnRe = isBeating ? 1 : (frame[0] ** 2 - frame[1] ** 2) / power;
      const turnIm = isBeating ? 0 : (-2 * frame[0] * frame[1]) / power;
      // The window spreads a third of a carrier into the bins beside it.
      carrier += 1.5 * power;
      for (let k = firstBin; k < bins; k++) {
        const lower = 2 * (size - k);
        const pairRe = frame[2 * k] * frame[lower] - frame[2 * k + 1] * frame[lower + 1];
        const pairIm = frame[2 * k] * frame[lower + 1] + frame[2 * k + 1] * frame[lower];
        const re = pairRe * turnRe - pairIm * turnIm;
        const im = pairRe * turnIm + pairIm * turnRe;
        const magnitude = Math.sqrt(re * re + im * im);
        const at = 3 * ((index % APART_FRAMES) * bins + k);
        agreement += re * earlier[at] + im * earlier[at + 1];
        weight += magnitude * earlier[at + 2];
        inPhase += re * earlier[at + 2];
        common[k] += magnitude;
        earlier[at] = re;
        earlier[at + 1] = im;
        earlier[at + 2] = magnitude;
      }
    }
    const floor = quantile(common, 0.3);
    const excess = common.map((value) => Math.max(0, value - floor));
    const total = bins * mean(excess);
    const tone = Math.max(...excess.map((value, k) => value + (excess[k - 1] ?? 0) + (excess[k + 1] ?? 0)));
    return {
      coherence: agreement / weight,
      inPhase: inPhase / weight,
      powerShare: (2 * total) / carrier,
      toneShare: tone / total,
    };
  }

  /** How far to both sides of zero hertz the mean spectrum is above this power in each hertz. */
  symmetricReachHz(density: number, maxHz: number): number {
    const isAbove = (k: number): boolean => mean(this.powersOfBins(k - 1, k + 1)) > 3 * density * this.binHz;
    let k = Math.floor(maxHz / this.binHz);
    while (k > FIRST_SIDEBAND_BIN && !(isAbove(k) && isAbove(-k))) k -= 2;
    return k * this.binHz;
  }

  /** Whether a tone within reach is on while the one at zero hertz is off, as in FSK. */
  hasAlternateTone(reachHz: number): boolean {
    const own = this.powersOfBins(0, 0).map(Math.sqrt);
    const reach = Math.min(this.size / 2 - 1, Math.ceil(reachHz / this.binHz));
    // The two tones begin and end together, so only changes from frame to frame are compared.
    const changes = (levels: Float32Array): Float32Array => levels.subarray(1).map((level, at) => level - levels[at]);
    const ownChanges = changes(own);
    for (let k = -reach; k <= reach; k++) {
      if (Math.abs(k) < FIRST_SIDEBAND_BIN) continue;
      if (correlation(ownChanges, changes(this.powersOfBins(k, k).map(Math.sqrt))) < -0.3) return true;
    }
    return false;
  }

  /** For each frame, the power in these bins. */
  private powersOfBins(first: number, last: number): Float32Array {
    const { frames, size } = this;
    const powers = new Float32Array(frames.length);
    for (let index = 0; index < frames.length; index++) {
      const frame = frames[index];
      for (let k = first; k <= last; k++) {
        const at = 2 * (k & (size - 1));
        powers[index] += frame[at] * frame[at] + frame[at + 1] * frame[at + 1];
      }
    }
    return powers;
  }
}
