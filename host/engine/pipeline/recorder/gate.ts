import { toDb } from '../../../../sdk/dsp/math.ts';

const HYSTERESIS_DB = 3;
/** The gate stays open through a pause of this length. */
const HANG_SECONDS = 2;
/** Long enough that noise alone reads steadily. */
const STEP_SECONDS = 0.05;

/** A squelch for recording. */
export class Gate {
  open = false;
  private energy = 0;
  private seconds = 0;
  private quietSeconds = 0;

  constructor(private readonly squelchDb: number) {}

  /** `power` is the mean over these seconds, 1 being a full-scale carrier. */
  push(power: number, seconds: number): void {
    this.energy += power * seconds;
    this.seconds += seconds;
    if (this.seconds < STEP_SECONDS) return;
    const loud = toDb(this.energy / this.seconds) > this.squelchDb - (this.open ? HYSTERESIS_DB : 0);
    this.quietSeconds = loud ? 0 : this.quietSeconds + this.seconds;
    this.open = loud || (this.open && this.quietSeconds < HANG_SECONDS);
    this.energy = this.seconds = 0;
  }
}
