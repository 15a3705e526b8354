import { LineClock } from 'skywave/sdk';
import { LINE, type Subcarrier } from './subcarrier.ts';
import { findSync, type Lock, SURE_STRENGTH } from './sync.ts';

/** Half a minute: over longer, Doppler bends the lines by more than a word. */
const MEMORY_LINES = 60;

export interface HeardLine {
  /** Where the line was thought to begin at the time, and how long to be. */
  time: number;
  period: number;
  /** Where its sync was seen; NaN if it was not. */
  seenAt: number;
  /** The subcarrier's, in 2500 Hz. */
  snr: number;
}

/** One pass of a satellite, line by line. */
export class Pass {
  readonly lines: HeardLine[] = [];
  /** How many lines there were up to the last one in which the subcarrier was present. */
  liveLines = 0;
  private readonly clock: LineClock;

  constructor(
    readonly subcarrier: Subcarrier,
    readonly first: Lock,
    readonly forced: boolean,
  ) {
    this.clock = new LineClock({
      ...first,
      periodDoubt: forced ? 0.01 : 300e-6,
      reach: 3,
      memory: MEMORY_LINES,
      sureStrength: SURE_STRENGTH,
    });
  }

  /** Whether sync was seen a moment ago. */
  get locked(): boolean {
    return this.lines.slice(-4).filter(({ seenAt }) => !Number.isNaN(seenAt)).length >= 2;
  }

  get end(): number {
    return this.clock.timeOf(this.lines.length);
  }

  /** Takes the next line, if it ends by the sample `end`. */
  takeLine(end = this.subcarrier.video.end - LINE / 8): boolean {
    const { clock, subcarrier, lines } = this;
    const line = lines.length;
    if (clock.timeOf(line + 1) > end) return false;
    const sync = clock.follow(line, (from, to) => findSync(subcarrier.video, clock.period, from, to));
    const [time, { period }] = [clock.timeOf(line), clock];
    // After a jump, the lines that showed it belong to the new place too.
    for (let back = Math.max(0, line - 8); back < line; back++) {
      if (Math.abs(lines[back].time - clock.timeOf(back)) > 3)
        lines[back] = { ...lines[back], time: clock.timeOf(back), seenAt: Number.NaN };
    }
    const snr = subcarrier.snrOf(time, time + period);
    lines.push({ time, period, seenAt: sync?.time ?? Number.NaN, snr });
    if (subcarrier.isPresent(time, time + period)) this.liveLines = lines.length;
    return true;
  }
}

/** The first line of the signal that a lock was found in, no earlier than `notBefore`. */
export function firstLine(subcarrier: Subcarrier, { time, period }: Lock, notBefore: number): Lock {
  let first = time + period * Math.max(0, Math.ceil((notBefore - 8 - time) / period));
  for (let at = first - period; at > notBefore - 8 && first - at < 6 * period; at -= period) {
    if (subcarrier.isPresent(at, at + period / 4)) first = at;
  }
  return { time: first, period };
}
