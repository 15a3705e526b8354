/** Between positions on the tapes, which count lost samples, and the host's samples and times, which do not. */
import type { Clock } from 'skywave/sdk';
import { RATE_HZ } from './modes.ts';

const MOST_GAPS = 100;

export class TapeTime {
  /** Where each gap began, and how many samples had been lost before it and with it. */
  private readonly gaps = [{ at: -Infinity, lostBefore: 0, lost: 0 }];

  constructor(private readonly clock: Clock) {}

  /** Whether the source knows UTC. */
  get dated(): boolean {
    return this.clock.utcMsAt(0) !== undefined;
  }

  gap(position: number, lostSamples: number): void {
    const { gaps } = this;
    const lostBefore = gaps[gaps.length - 1].lost;
    if (gaps.push({ at: position, lostBefore, lost: lostBefore + lostSamples }) > MOST_GAPS) gaps.shift();
  }

  /** The host's count of samples at a position; within a gap, at its end. */
  sampleAt(position: number): number {
    const { at, lostBefore, lost } = this.gaps.findLast((gap) => gap.at <= position) ?? this.gaps[0];
    return Math.max(at - lostBefore, position - lost);
  }

  /** Position 0 as the clock has it at `now`, in seconds: of UTC if that is known, and else of the source. */
  epochSeconds(now: number): number {
    const sample = this.sampleAt(now);
    const utcMs = this.clock.utcMsAt(sample);
    return (utcMs === undefined ? this.clock.secondsAt(sample) : utcMs / 1000) - now / RATE_HZ;
  }
}
