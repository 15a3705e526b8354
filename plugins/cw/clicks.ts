import { clamp } from 'skywave/sdk';
import { FIRST_STEP, SLICE_STEPS, Slice } from './slice.ts';
import { BIN_HZ, FRAME_STEPS, type Spectra } from './spectra.ts';

const NEAREST_BINS = Math.round(50 / BIN_HZ);
const FARTHEST_BINS = Math.round(500 / BIN_HZ);
/** A neighbour's clicks matter once its power, over its distance squared, is this many times the noise in a hertz. */
const TROUBLESOME = 2;
const CARRIER_WIDTH_HZ = 50;
/** The share of a click's power that is expected to be left. */
const LEFT_OVER = 0.03;
const MEMORY = 0.9;

/**
 * Takes out the key clicks of a strong neighbour. Keying is amplitude modulation, so its sidebands mirror each other
 * about its carrier: what falls on this station can be read on the far side.
 *
 *   click = (carrier / |carrier|)² · conj(mirror)
 */
export class ClickCanceller {
  /** For each step, the power of what may be left. */
  readonly leftOver = new Float32Array(SLICE_STEPS);
  private readonly carrier: Slice;
  private readonly mirror: Slice;
  /** Running sums for how far the mirror has come true; chirp, or a third station there, makes it less. */
  private agreed = 0;
  private expected = 0;

  constructor(private readonly spectra: Spectra) {
    this.carrier = new Slice(spectra);
    this.mirror = new Slice(spectra);
  }

  /** In place, on a slice just cut. `density` is the noise's power in one hertz. */
  clean({ steps, noiseHz }: Slice, frame: number, offsetHz: number, widthHz: number, density: number): void {
    this.leftOver.fill(0);
    const neighbourHz = this.findNeighbour(frame, offsetHz, density);
    if (neighbourHz === undefined) return;
    const clicks = this.predict(frame, offsetHz, neighbourHz, widthHz);
    this.agreed *= MEMORY;
    this.expected *= MEMORY;
    for (let at = 2 * FIRST_STEP; at < 2 * (FIRST_STEP + FRAME_STEPS); at++) {
      this.agreed += steps[at] * clicks[at];
      this.expected += clicks[at] * clicks[at];
    }
    const share = clamp((1.15 * this.agreed) / (this.expected + 1e-30), 0, 1);
    const noise = density * noiseHz;
    for (let n = 1, at = 2; n < SLICE_STEPS - 1; n++, at += 2) {
      let power = 0;
      for (let near = at - 2; near < at + 4; near++) power += (clicks[near] * clicks[near]) / 3;
      // Between clicks the mirror holds only noise, which would be added.
      const gain = share * Math.max(0, 1 - (1.5 * noise) / (power + 1e-30));
      steps[at] -= gain * clicks[at];
      steps[at + 1] -= gain * clicks[at + 1];
      this.leftOver[n] = gain * (LEFT_OVER * power + noise);
    }
  }

  private findNeighbour(frame: number, offsetHz: number, density: number): number | undefined {
    const { spectra } = this;
    const { power } = spectra.at(frame);
    const own = spectra.binOf(offsetHz);
    let worst = TROUBLESOME * density * BIN_HZ ** 2;
    let found: number | undefined;
    for (let away = -FARTHEST_BINS; away <= FARTHEST_BINS; away++) {
      const mirror = own + 2 * away;
      if (Math.abs(away) < NEAREST_BINS || mirror < SLICE_STEPS || mirror >= spectra.size - SLICE_STEPS) continue;
      const there = power[own + away];
      if (there > worst * away * away && there > 4 * power[own]) [worst, found] = [there / (away * away), own + away];
    }
    return found === undefined ? undefined : spectra.offsetOf(found);
  }

  private predict(frame: number, offsetHz: number, neighbourHz: number, widthHz: number): Float32Array {
    const carrier = this.carrier.cut(frame, neighbourHz, CARRIER_WIDTH_HZ);
    const clicks = this.mirror.cut(frame, 2 * neighbourHz - offsetHz, widthHz);
    for (let at = 0; at < clicks.length; at += 2) {
      const power = carrier[at] ** 2 + carrier[at + 1] ** 2 + 1e-30;
      const cos = (carrier[at] ** 2 - carrier[at + 1] ** 2) / power;
      const sin = (2 * carrier[at] * carrier[at + 1]) / power;
      const re = clicks[at];
      clicks[at] = cos * re + sin * clicks[at + 1];
      clicks[at + 1] = sin * re - cos * clicks[at + 1];
    }
    return clicks;
  }
}
