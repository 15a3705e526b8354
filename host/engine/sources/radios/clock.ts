/** The least lag within this much of the samples is taken as the clock's error: a delay passes, and an error stays. */
const WINDOW_SECONDS = 30;
const MAX_ERROR_MS = 250;
/** The same for a radio's own clock, which has no delay. */
const MAX_OWN_ERROR_MS = 1;
const MAX_TIME_MS = Date.UTC(3000, 0);

/** Keeps a radio's count of samples in step with its own clock if it has one, and else with the wall clock. */
export class SampleClock {
  /** The first sample, in milliseconds since 1970 UTC. */
  startMs: number;
  private samples = 0;
  private windowStart = 0;
  /** How late samples have come, at the least: in the last window, and in this one. */
  private minLagsMs = [0, Infinity];
  private hasOwnClock = false;

  /** The first block had `count` samples, and came at `arrivalMs`. */
  constructor(
    private readonly rateHz: number,
    count: number,
    arrivalMs: number,
  ) {
    this.startMs = Math.round(arrivalMs - (1000 * count) / rateHz);
  }

  /** The time of the next sample. */
  get nextMs(): number {
    return this.startMs + (1000 * this.samples) / this.rateHz;
  }

  /** How many samples are missing, if the next `count` came at `arrivalMs`. */
  missing(count: number, arrivalMs: number): number {
    const lateMs = arrivalMs - this.nextMs - Math.min(...this.minLagsMs);
    return Math.max(0, Math.round((lateMs * this.rateHz) / 1000) - count);
  }

  skip(count: number): void {
    this.samples += count;
    this.windowStart += count;
  }

  /** Takes the radio's own time for the next sample, and gives the step that this makes in milliseconds. */
  set(timeMs: number): number {
    if (!(timeMs > 0 && timeMs < MAX_TIME_MS)) return 0;
    this.hasOwnClock = true;
    const stepMs = timeMs - this.nextMs;
    if (Math.abs(stepMs) <= MAX_OWN_ERROR_MS) return 0;
    this.startMs += stepMs;
    this.minLagsMs = this.minLagsMs.map((lagMs) => lagMs - stepMs);
    return stepMs;
  }

  /** Counts a block. Where that shows the clock to be wrong, it is set, and the step is given in milliseconds. */
  take(count: number, arrivalMs: number, early: boolean): number {
    this.samples += count;
    const minMs = Math.min(this.minLagsMs[1], arrivalMs - this.nextMs);
    this.minLagsMs[1] = minMs;
    if (this.samples - this.windowStart < WINDOW_SECONDS * this.rateHz) return 0;
    const stepMs = Math.abs(minMs) > MAX_ERROR_MS && !early && !this.hasOwnClock ? Math.round(minMs) : 0;
    this.startMs += stepMs;
    this.windowStart = this.samples;
    this.minLagsMs = [minMs - stepMs, Infinity];
    return stepMs;
  }
}
