/** How much of each tone there was in the last bit's time, eight times a bit. */
import { TAU } from 'skywave/sdk';

/** A bit is 24 samples, in which the mark makes four turns and the space three. */
export const RATE_HZ = 12_500;
export const BIT_SAMPLES = 24;
export const TURNS = { mark: 4, space: 3 };
export const STEPS_PER_BIT = 8;
export const STEP_SAMPLES = BIT_SAMPLES / STEPS_PER_BIT;
/** Longer than a preamble. */
const KEPT_STEPS = 2048;

const WAVES = [TURNS.mark, TURNS.space].flatMap((turns) =>
  [Math.cos, Math.sin].map((wave) =>
    new Float32Array(BIT_SAMPLES).map((_, n) => wave((TAU * turns * n) / BIT_SAMPLES)),
  ),
);

export class Tones {
  steps = 0;
  private readonly window = new Float32Array(BIT_SAMPLES);
  private readonly marks = new Float32Array(KEPT_STEPS);
  private readonly spaces = new Float32Array(KEPT_STEPS);

  /** Takes one step's samples. */
  push(samples: Float32Array): void {
    const { window } = this;
    // Both tones repeat with the window, so it may simply go round.
    const first = (this.steps % STEPS_PER_BIT) * STEP_SAMPLES;
    for (let n = 0; n < STEP_SAMPLES; n++) window[first + n] = Number.isFinite(samples[n]) ? samples[n] : 0;
    const [markCos, markSin, spaceCos, spaceSin] = WAVES;
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let n = 0; n < BIT_SAMPLES; n++) {
      a += window[n] * markCos[n];
      b += window[n] * markSin[n];
      c += window[n] * spaceCos[n];
      d += window[n] * spaceSin[n];
    }
    this.marks[this.steps % KEPT_STEPS] = Math.sqrt(a * a + b * b);
    this.spaces[this.steps++ % KEPT_STEPS] = Math.sqrt(c * c + d * d);
  }

  mark(step: number): number {
    return this.marks[step & (KEPT_STEPS - 1)];
  }

  space(step: number): number {
    return this.spaces[step & (KEPT_STEPS - 1)];
  }
}
