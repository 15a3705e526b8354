import { clamp, Fft, type Iq, TAU } from 'skywave/sdk';
import { BIN_HZ, FRAME_STEPS, type Spectra, STEP_HZ } from './spectra.ts';

export const SLICE_STEPS = 2 * FRAME_STEPS;
/** Where the frame's middle half begins. */
export const FIRST_STEP = FRAME_STEPS / 2;
/** Steps to each side of the frame's middle half that are still clear of the transform's wrap. */
export const MARGIN = 10;
/** The filter falls from one to nothing over this share of its width. */
const SLOPE = 0.4;

/** Turns the phase of the steps, in place. */
export function turn(steps: Iq, turns: number, turnsPerStep = 0): void {
  const stepCos = Math.cos(TAU * turnsPerStep);
  const stepSin = Math.sin(TAU * turnsPerStep);
  let cos = Math.cos(TAU * turns);
  let sin = Math.sin(TAU * turns);
  for (let at = 0; at < steps.length; at += 2) {
    const re = steps[at];
    steps[at] = re * cos - steps[at + 1] * sin;
    steps[at + 1] = re * sin + steps[at + 1] * cos;
    const next = cos * stepCos - sin * stepSin;
    sin = cos * stepSin + sin * stepCos;
    cos = next;
  }
}

/** A narrow part of one frame, moved to zero hertz and brought back to time. */
export class Slice {
  /** Complex. Those near either end are spoilt by the transform's wrap. */
  readonly steps = new Float32Array(2 * SLICE_STEPS);
  /** The width that the filter has for noise. */
  noiseHz = 0;
  private readonly fft = new Fft(SLICE_STEPS);

  constructor(private readonly spectra: Spectra) {}

  /** The oscillator that moves the slice has phase zero at `FIRST_STEP`. */
  cut(frame: number, offsetHz: number, widthHz: number): Float32Array {
    const { spectra, steps } = this;
    const { bins } = spectra.at(frame);
    const center = spectra.binOf(offsetHz);
    const restHz = offsetHz - spectra.offsetOf(center);
    this.noiseHz = 0;
    for (let away = -SLICE_STEPS / 2; away < SLICE_STEPS / 2; away++) {
      const rise = clamp(0.5 + (0.5 - Math.abs(away * BIN_HZ - restHz) / widthHz) / SLOPE, 0, 1);
      const gain = rise * rise * (3 - 2 * rise);
      const to = 2 * (away & (SLICE_STEPS - 1));
      steps[to] = gain * bins[2 * (center + away)];
      steps[to + 1] = gain * bins[2 * (center + away) + 1];
      this.noiseHz += gain * gain * BIN_HZ;
    }
    this.fft.inverse(steps);
    // Whole bins have no phase at the frame's start, which is a quarter of it earlier.
    turn(steps, (center % 4) / 4 + (restHz * FIRST_STEP) / STEP_HZ, -restHz / STEP_HZ);
    return steps;
  }
}
