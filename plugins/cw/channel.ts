import { clamp, TAU } from 'skywave/sdk';
import { ClickCanceller } from './clicks.ts';
import { FIRST_STEP, SLICE_STEPS, Slice } from './slice.ts';
import { BIN_NOISE_HZ, FRAME_SECONDS, FRAME_STEPS, type Spectra, STEP_HZ } from './spectra.ts';
import { measureSurroundings } from './surroundings.ts';
import type { Tuner } from './tuner.ts';

/** Steps to each side of the frame's middle half that are still clear of the transform's wrap. */
const MARGIN = 10;
/** No step is trusted beyond this SNR: above it, edges, echoes and flutter matter more than noise. */
const MAX_STEP_SNR = 8;
const ENVELOPE_DECAY = 0.9;
/** What lies this far under the station is its backwave, or an artefact of compression. */
const FAINTEST = 0.003;
/** The phase is steadied from this SNR in five steps, and fully from twice that. */
const STEADYING_SNR = 10;
const MAX_CHIRP_HZ = 30;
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
  /** Each step's power in and around the channel. */
  readonly surroundings = new Float32Array(FRAME_STEPS);
  readonly slice: Slice;
  private readonly clicks: ClickCanceller;
  private readonly powers = new Float32Array(SLICE_STEPS);
  private readonly sorted = new Float32Array(FRAME_STEPS + 2 * MARGIN);
  /** The density, smoothed. */
  private floor = 0;
  private turns = 0;
  private wander = 0;
  private envelope = 0;

  constructor(private readonly spectra: Spectra) {
    this.slice = new Slice(spectra);
    this.clicks = new ClickCanceller(spectra);
  }

  read(frame: number, tuner: Tuner, widthHz: number): void {
    const { slice, powers, sorted } = this;
    const { offsetHz } = tuner;
    const steps = slice.cut(frame, offsetHz, widthHz);
    this.clicks.clean(slice, frame, offsetHz, widthHz, this.floor);
    slice.turn(-this.turns);
    this.turns = (this.turns + offsetHz * FRAME_SECONDS) % 1;
    measureSurroundings(this.spectra, frame, offsetHz, this.surroundings);
    for (let n = 0; n < SLICE_STEPS; n++) powers[n] = steps[2 * n] ** 2 + steps[2 * n + 1] ** 2;
    // Beside a strong station the spectrum shows its own keying sidebands; the noise is then heard between its marks.
    sorted.set(powers.subarray(FIRST_STEP - MARGIN, FIRST_STEP + FRAME_STEPS + MARGIN));
    const quiet = sorted.sort()[Math.floor(QUIET_SHARE * sorted.length)] / QUIET_SHARE / slice.noiseHz;
    // Where the sound is cut off, the last of the noise must not pass for marks.
    this.density = Math.max(this.floor / 2, Math.min(tuner.noise / BIN_NOISE_HZ, QUIET_MARGIN * quiet + 1e-26));
    this.floor += 0.1 * (Math.min(this.density, 3 * this.floor || Infinity) - this.floor) * (this.floor ? 1 : 10);
    const variance = this.density * STEP_HZ + FAINTEST * tuner.peak;
    this.weigh(variance);
    this.steady(variance);
  }

  private weigh(variance: number): void {
    const { powers, weights } = this;
    const excess = (n: number): number => (powers[n - 1] + powers[n] + powers[n + 1]) / 3 - 3 * variance;
    let coming = 0;
    for (let n = FRAME_STEPS + MARGIN - 1; n >= 0; n--) {
      coming = Math.max(coming * ENVELOPE_DECAY, excess(FIRST_STEP + n));
      if (n < FRAME_STEPS) weights[n] = coming;
    }
    for (let n = 0; n < FRAME_STEPS; n++) {
      this.envelope = Math.max(this.envelope * ENVELOPE_DECAY, excess(FIRST_STEP + n));
      weights[n] =
        1 / (variance + this.clicks.leftOver[FIRST_STEP + n] + Math.max(this.envelope, weights[n]) / MAX_STEP_SNR);
    }
  }

  /** Where the signal is strong enough to show its phase, takes out chirp and Doppler, so that marks add up whole. */
  private steady(variance: number): void {
    const { steps } = this.slice;
    const maxTurn = (TAU * MAX_CHIRP_HZ) / STEP_HZ;
    for (let n = 0, at = 2 * FIRST_STEP; n < FRAME_STEPS; n++, at += 2) {
      const sharedRe = steps[at - 4] + steps[at - 2] + steps[at] + steps[at + 2];
      const sharedIm = steps[at - 3] + steps[at - 1] + steps[at + 1] + steps[at + 3];
      const beforeRe = sharedRe + steps[at - 6];
      const beforeIm = sharedIm + steps[at - 5];
      const nowRe = sharedRe + steps[at + 4];
      const nowIm = sharedIm + steps[at + 5];
      const snr = Math.min(beforeRe ** 2 + beforeIm ** 2, nowRe ** 2 + nowIm ** 2) / (5 * variance);
      if (snr > STEADYING_SNR) {
        const turn = Math.atan2(nowIm * beforeRe - nowRe * beforeIm, nowRe * beforeRe + nowIm * beforeIm);
        this.wander = (this.wander + Math.min(1, snr / STEADYING_SNR - 1) * clamp(turn, -maxTurn, maxTurn)) % TAU;
      }
      const cos = Math.cos(this.wander);
      const sin = Math.sin(this.wander);
      this.re[n] = steps[at] * cos + steps[at + 1] * sin;
      this.im[n] = steps[at + 1] * cos - steps[at] * sin;
    }
  }
}
