import { DEVIATION_HZ } from './format.ts';

const MIN_STEP_HZ = 400;
/** Frames to wait after asking for a retune, which is longer than the host takes. */
const SETTLING_FRAMES = 3;

/** Keeps the channel on the carrier, whose mistuning is the mean of the FM detector's output. */
export class Doppler {
  private waiting = 0;
  private asked: { fromHz: number; errorHz: number } | undefined;
  /** Whether retuning changes the error. Unknown until the first retune. */
  private helps: boolean | undefined;

  constructor(
    private readonly frequenciesHz: readonly number[],
    private readonly tune: (frequencyHz: number) => void,
  ) {}

  /** Takes half a second of a signal that is known to be the satellite's. */
  follow(sound: Float32Array): void {
    if (this.helps === false || this.waiting-- > 0) return;
    const errorHz = errorHzOf(sound);
    const asked = this.asked;
    if (asked) this.helps ??= Math.abs(errorHz / asked.errorHz - 1) > 0.2;
    if (asked && !this.helps) {
      // A radio has demodulated this source, and the mean is only its bias.
      if (this.frequenciesHz[0] !== asked.fromHz) this.tune(asked.fromHz);
    } else if (Math.abs(errorHz) > MIN_STEP_HZ) {
      this.asked = { fromHz: this.frequenciesHz[0], errorHz };
      this.waiting = SETTLING_FRAMES;
      this.tune(Math.round(this.frequenciesHz[0] + errorHz));
    }
  }
}

export function errorHzOf(sound: Float32Array): number {
  let sum = 0;
  for (let n = 0; n < sound.length; n++) sum += sound[n];
  return (DEVIATION_HZ * sum) / sound.length;
}
