import type { Iq } from 'skywave/sdk';

const STRETCH_SAMPLES = 10;
/** Gaussian noise passes this many times its mean power once in twenty thousand samples. */
const LIMIT = 10;
const USUAL_SHARE = 0.7;

function meanPowers(frame: Iq, powers: Float32Array): void {
  for (let stretch = 0; stretch < powers.length; stretch++) {
    let energy = 0;
    for (let at = 2 * stretch * STRETCH_SAMPLES, end = at + 2 * STRETCH_SAMPLES; at < end; at++) {
      energy += frame[at] * frame[at];
    }
    powers[stretch] = energy / STRETCH_SAMPLES;
  }
}

/** Silences crashes of static while they are still short: behind the narrow filters each would cover whole bits. */
export class Blanker {
  private readonly powers: Float32Array;
  private readonly sorted: Float32Array;

  constructor(frameSamples: number) {
    this.powers = new Float32Array(Math.floor(frameSamples / STRETCH_SAMPLES));
    this.sorted = this.powers.slice();
  }

  /** Changes the frame in place. */
  clean(frame: Iq): void {
    const { powers, sorted } = this;
    meanPowers(frame, powers);
    sorted.set(powers);
    sorted.sort();
    const last = powers.length - 1;
    // What lasts to either end of the frame may be a signal coming or going.
    const lasting = Math.max(
      Math.min(powers[0], powers[1], powers[2]),
      Math.min(powers[last], powers[last - 1], powers[last - 2]),
    );
    const usual = Math.max(sorted[Math.floor(USUAL_SHARE * last)], lasting);
    for (let stretch = 0; stretch <= last; stretch++) {
      if (powers[stretch] <= 3 * usual) continue;
      for (let at = 2 * stretch * STRETCH_SAMPLES, end = at + 2 * STRETCH_SAMPLES; at < end; at += 2) {
        if (frame[at] ** 2 + frame[at + 1] ** 2 > LIMIT * usual) frame.fill(0, at, at + 2);
      }
    }
    // One sample that is not a number would stay in every filter for good.
    if (!Number.isFinite(sorted[last])) frame.fill(0);
  }
}
