import type { Iq } from 'skywave/sdk';
import { ClickCanceller } from './clicks.ts';
import { FIRST_STEP, MARGIN, Slice, turn } from './slice.ts';
import { BIN_NOISE_HZ, FRAME_SECONDS, FRAME_STEPS, type Spectra } from './spectra.ts';
import { measureSurroundings } from './surroundings.ts';
import type { Tuner } from './tuner.ts';

/** What lies this far under the station is its backwave, or an artefact of compression. */
const FAINTEST = 0.003;
const QUIET_SHARE = 0.2;
const QUIET_MARGIN = 2.5;
const MAX_OVER_DENSITY = 4;

/** One frame of one station. */
export interface Cut {
  /** A whole slice, and for each of its steps the power that a neighbour's clicks may have left. */
  steps: Iq;
  leftOver: Float32Array;
  /** For the frame's own steps, the power in and around the channel. */
  surroundings: Float32Array;
  /** The noise's power in one hertz, and the width that the filter has for it. */
  density: number;
  noiseHz: number;
  /** Power in the spaces beyond this density is not noise, but a mark that was missed, or an echo. */
  maxDensity: number;
  /** Power under this is no mark, however little noise there is. */
  faintest: number;
  /** The oscillator that moved the station to zero hertz, and its phase at `FIRST_STEP`. */
  offsetHz: number;
  turns: number;
  /** Whether there may be a tone at all. */
  present: boolean;
}

/** Cuts one station out of the spectra as complex steps, and measures the noise in them. */
export class Channel {
  private readonly slice: Slice;
  private readonly clicks: ClickCanceller;
  private readonly powers = new Float32Array(FRAME_STEPS + 2 * MARGIN);
  /** The density, smoothed. */
  private floor = 0;
  private turns = 0;

  constructor(private readonly spectra: Spectra) {
    this.slice = new Slice(spectra);
    this.clicks = new ClickCanceller(spectra);
  }

  cut(frame: number, tuner: Tuner, widthHz: number): Cut {
    const { slice, powers, turns } = this;
    const { offsetHz, present } = tuner;
    const steps = slice.cut(frame, offsetHz, widthHz);
    this.clicks.clean(slice, frame, offsetHz, widthHz, this.floor);
    turn(steps, -turns);
    this.turns = (turns + offsetHz * FRAME_SECONDS) % 1;
    for (let n = 0, at = 2 * (FIRST_STEP - MARGIN); n < powers.length; n++, at += 2) {
      powers[n] = steps[at] ** 2 + steps[at + 1] ** 2;
    }
    // Beside a strong station the spectrum shows its own keying sidebands; the noise is then heard between its marks.
    const quiet = powers.sort()[Math.floor(QUIET_SHARE * powers.length)] / QUIET_SHARE / slice.noiseHz;
    // Where the sound is cut off, the last of the noise must not pass for marks.
    const density = Math.max(this.floor / 2, Math.min(tuner.noise / BIN_NOISE_HZ, QUIET_MARGIN * quiet + 1e-26));
    this.floor += 0.1 * (Math.min(density, 3 * this.floor || Infinity) - this.floor) * (this.floor ? 1 : 10);
    return {
      steps: steps.slice(),
      leftOver: this.clicks.leftOver.slice(),
      surroundings: measureSurroundings(this.spectra, frame, offsetHz),
      density,
      maxDensity: MAX_OVER_DENSITY * density,
      noiseHz: slice.noiseHz,
      faintest: FAINTEST * tuner.peak,
      offsetHz,
      turns,
      present,
    };
  }
}
