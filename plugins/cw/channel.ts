import { clamp, Fft, TAU } from 'skywave/sdk';
import { BIN_HZ, BIN_NOISE_HZ, FRAME_SECONDS, FRAME_STEPS, type Spectra, STEP_HZ } from './spectra.ts';
import type { Tuner } from './tuner.ts';

const SIZE = 2 * FRAME_STEPS;
const FIRST = FRAME_STEPS / 2;
/** Steps to each side of the frame's middle half that are still clear of the transform's wrap. */
const MARGIN = 10;
/** The filter falls from one to nothing over this share of its width. */
const SLOPE = 0.4;
/** No step is trusted beyond this SNR: above it, edges, echoes and flutter matter more than noise. */
const MOST_STEP_SNR = 8;
const ENVELOPE_DECAY = 0.9;
/** What lies this far under the station is its backwave, or an artefact of compression. */
const FAINTEST = 0.003;
/** The phase is steadied from this SNR in five steps, and fully from twice that. */
const STEADYING_SNR = 10;
const MOST_CHIRP_HZ = 30;
const QUIET_SHARE = 0.2;
const QUIET_MARGIN = 2.5;

/** Cuts one station out of the spectra as complex steps, and says how far each step can be trusted. */
export class Channel {
  /** The latest frame's steps. */
  readonly re = new Float32Array(FRAME_STEPS);
  readonly im = new Float32Array(FRAME_STEPS);
  /** The inverse of each step's variance. */
  readonly weights = new Float32Array(FRAME_STEPS);
  /** The noise's power in one hertz. */
  density = 0;
  /** The width that the filter has for noise. */
  noiseHz = 0;
  private readonly fft = new Fft(SIZE);
  private readonly steps = new Float32Array(2 * SIZE);
  private readonly powers = new Float32Array(SIZE);
  private readonly sorted = new Float32Array(FRAME_STEPS + 2 * MARGIN);
  private turns = 0;
  private wander = 0;
  private envelope = 0;

  constructor(private readonly spectra: Spectra) {}

  read(frame: number, tuner: Tuner, widthHz: number): void {
    this.cut(frame, tuner.offsetHz, widthHz);
    const { steps, powers, sorted } = this;
    for (let n = 0; n < SIZE; n++) powers[n] = steps[2 * n] ** 2 + steps[2 * n + 1] ** 2;
    // Beside a strong station the spectrum shows its own keying sidebands; the noise is then heard between its marks.
    sorted.set(powers.subarray(FIRST - MARGIN, FIRST + FRAME_STEPS + MARGIN));
    const quiet = sorted.sort()[Math.floor(QUIET_SHARE * sorted.length)] / QUIET_SHARE / this.noiseHz;
    this.density = Math.min(tuner.noise / BIN_NOISE_HZ, QUIET_MARGIN * quiet + 1e-26);
    const variance = this.density * STEP_HZ + FAINTEST * tuner.peak;
    this.weigh(variance);
    this.steady(variance);
  }

  private cut(frame: number, offsetHz: number, widthHz: number): void {
    const { spectra, steps } = this;
    const { bins } = spectra.at(frame);
    const center = spectra.binOf(offsetHz);
    const restHz = offsetHz - spectra.offsetOf(center);
    this.noiseHz = 0;
    for (let away = -SIZE / 2; away < SIZE / 2; away++) {
      const rise = clamp(0.5 + (0.5 - Math.abs(away * BIN_HZ - restHz) / widthHz) / SLOPE, 0, 1);
      const gain = rise * rise * (3 - 2 * rise);
      const to = 2 * (away & (SIZE - 1));
      steps[to] = gain * bins[2 * (center + away)];
      steps[to + 1] = gain * bins[2 * (center + away) + 1];
      this.noiseHz += gain * gain * BIN_HZ;
    }
    this.fft.inverse(steps);
    // The slice has no phase at the frame's start, a quarter of it before the first step; the oscillator runs on.
    for (let n = 0; n < SIZE; n++) {
      const angle = TAU * ((center % 4) / 4 - this.turns - (restHz * (n - FIRST)) / STEP_HZ);
      const cos = Math.cos(angle);
      const sin = Math.sin(angle);
      const re = steps[2 * n];
      steps[2 * n] = re * cos - steps[2 * n + 1] * sin;
      steps[2 * n + 1] = re * sin + steps[2 * n + 1] * cos;
    }
    this.turns = (this.turns + offsetHz * FRAME_SECONDS) % 1;
  }

  private weigh(variance: number): void {
    const { powers, weights } = this;
    const excess = (n: number): number => (powers[n - 1] + powers[n] + powers[n + 1]) / 3 - 3 * variance;
    let coming = 0;
    for (let n = FRAME_STEPS + MARGIN - 1; n >= 0; n--) {
      coming = Math.max(coming * ENVELOPE_DECAY, excess(FIRST + n));
      if (n < FRAME_STEPS) weights[n] = coming;
    }
    for (let n = 0; n < FRAME_STEPS; n++) {
      this.envelope = Math.max(this.envelope * ENVELOPE_DECAY, excess(FIRST + n));
      weights[n] = 1 / (variance + Math.max(this.envelope, weights[n]) / MOST_STEP_SNR);
    }
  }

  /** Where the signal is strong enough to show its phase, takes out chirp and Doppler, so that marks add up whole. */
  private steady(variance: number): void {
    const { steps } = this;
    const mostTurn = (TAU * MOST_CHIRP_HZ) / STEP_HZ;
    for (let n = 0, at = 2 * FIRST; n < FRAME_STEPS; n++, at += 2) {
      const sharedRe = steps[at - 4] + steps[at - 2] + steps[at] + steps[at + 2];
      const sharedIm = steps[at - 3] + steps[at - 1] + steps[at + 1] + steps[at + 3];
      const beforeRe = sharedRe + steps[at - 6];
      const beforeIm = sharedIm + steps[at - 5];
      const nowRe = sharedRe + steps[at + 4];
      const nowIm = sharedIm + steps[at + 5];
      const snr = Math.min(beforeRe ** 2 + beforeIm ** 2, nowRe ** 2 + nowIm ** 2) / (5 * variance);
      if (snr > STEADYING_SNR) {
        const turn = Math.atan2(nowIm * beforeRe - nowRe * beforeIm, nowRe * beforeRe + nowIm * beforeIm);
        this.wander = (this.wander + Math.min(1, snr / STEADYING_SNR - 1) * clamp(turn, -mostTurn, mostTurn)) % TAU;
      }
      const cos = Math.cos(this.wander);
      const sin = Math.sin(this.wander);
      this.re[n] = steps[at] * cos + steps[at + 1] * sin;
      this.im[n] = steps[at + 1] * cos - steps[at] * sin;
    }
  }
}
