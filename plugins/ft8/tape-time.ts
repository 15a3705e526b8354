/** Between positions on the tapes, which count lost samples, and the host's samples and times, which do not. */
import { type Clock, GapCounter } from 'skywave/sdk';
import { RATE_HZ } from './modes.ts';

export class TapeTime extends GapCounter {
  constructor(private readonly clock: Clock) {
    super();
  }

  /** Whether the source knows UTC. */
  get dated(): boolean {
    return this.clock.utcMsAt(0) !== undefined;
  }

  /** Negative for a slot that began before the first sample, so that its messages have the slot's time. */
  override sampleAt(position: number): number {
    return position < 0 ? position : super.sampleAt(position);
  }

  /** Position 0 as the clock has it at `now`, in seconds: of UTC if that is known, and else of the source. */
  epochSeconds(now: number): number {
    const sample = this.sampleAt(now);
    const utcMs = this.clock.utcMsAt(sample);
    return (utcMs === undefined ? this.clock.secondsAt(sample) : utcMs / 1000) - now / RATE_HZ;
  }
}
