import type { Iq } from './samples.ts';

const STRETCH_SECONDS = 0.002;
/** Gaussian noise passes this many times its mean power once in twenty thousand samples. */
const LIMIT = 10;
/** A stretch is searched for static if it has this many times the usual power. */
const SUSPECT = 3;
/** The usual power in a frame is this quantile of its stretches' powers. */
const POWER_QUANTILE = 0.7;
/** What lasts this many stretches to either end of a frame may be a signal coming or going. */
const LASTING_STRETCHES = 3;
/** Cutting a neighbour's keyed tone would spread it over the channel. */
const TONE_COHERENCE = 0.95;

/** Whether the phase steps evenly from each sample to the next. */
function isTone(frame: Iq, start: number, end: number): boolean {
  let [re, im, energy] = [0, 0, 0];
  for (let at = start + 2; at < end; at += 2) {
    re += frame[at] * frame[at - 2] + frame[at + 1] * frame[at - 1];
    im += frame[at + 1] * frame[at - 2] - frame[at] * frame[at - 1];
    energy += (frame[at] ** 2 + frame[at + 1] ** 2 + frame[at - 2] ** 2 + frame[at - 1] ** 2) / 2;
  }
  return Math.hypot(re, im) > TONE_COHERENCE * energy;
}

/**
 * Silences crashes of static while they are still short: behind a narrow filter each would cover whole bits.
 * Each frame is judged alone. Frames of about 50 ms suit it, and up to 15 ms of one can go.
 */
export class Blanker {
  private readonly stretchFloats: number;
  private powers = new Float32Array(0);
  private sorted = new Float32Array(0);

  constructor(rateHz: number) {
    this.stretchFloats = 2 * Math.ceil(STRETCH_SECONDS * rateHz);
  }

  /** Works in place. Samples that are NaN or infinite are silenced too, as they would stay in every filter for good. */
  clean(frame: Iq): void {
    this.measure(frame);
    const { powers, stretchFloats } = this;
    const usual = this.usualPower();
    for (let stretch = 0; stretch < powers.length; stretch++) {
      if (powers[stretch] <= SUSPECT * usual) continue;
      const end = Math.min(frame.length, (stretch + 1) * stretchFloats);
      if (isTone(frame, stretch * stretchFloats, end)) continue;
      for (let at = stretch * stretchFloats; at < end; at += 2) {
        if (frame[at] ** 2 + frame[at + 1] ** 2 > LIMIT * usual) frame[at] = frame[at + 1] = 0;
      }
    }
  }

  private measure(frame: Iq): void {
    const { stretchFloats } = this;
    const count = Math.ceil(frame.length / stretchFloats);
    if (count !== this.powers.length) [this.powers, this.sorted] = [new Float32Array(count), new Float32Array(count)];
    for (let stretch = 0; stretch < count; stretch++) {
      const start = stretch * stretchFloats;
      const end = Math.min(frame.length, start + stretchFloats);
      let energy = 0;
      for (let at = start; at < end; at++) {
        if (Number.isFinite(frame[at])) energy += frame[at] * frame[at];
        else frame[at] = 0;
      }
      this.powers[stretch] = (2 * energy) / (end - start);
    }
  }

  private usualPower(): number {
    const { powers, sorted } = this;
    const last = powers.length - 1;
    let first = Infinity;
    let final = Infinity;
    for (let stretch = 0; stretch < LASTING_STRETCHES && stretch <= last; stretch++) {
      first = Math.min(first, powers[stretch]);
      final = Math.min(final, powers[last - stretch]);
    }
    const lasting = Math.max(first, final);
    let most = 0;
    for (let stretch = 0; stretch <= last; stretch++) most = Math.max(most, powers[stretch]);
    // Most frames have nothing suspect, and are spared the sort.
    if (most <= SUSPECT * lasting) return lasting;
    sorted.set(powers);
    return Math.max(sorted.sort()[Math.floor(POWER_QUANTILE * last)], lasting);
  }
}
