/** When each line of a picture begins, from sync pulses that may fade, and may jump when samples are lost. */

/** A possible sync pulse. A `strength` of 1 is the least that noise seldom reaches. */
export interface SyncPeak {
  time: number;
  strength: number;
}

/** Finds the best pulse between two times. */
export type SyncSearch = (from: number, to: number) => SyncPeak;

export interface LineClockOptions {
  /** The time of line 0, as far as is known. All times are in one unit, such as samples. */
  time: number;
  period: number;
  /** The share by which the period may be wrong. */
  periodDoubt: number;
  /** A pulse this near its place is on time. */
  reach: number;
  /** Only so many of the latest pulses steer it, so that it can follow Doppler. Default: all. */
  memory?: number;
  /** A pulse this strong is believed alone, wherever it lies. Default: only several in a row are. */
  sureStrength?: number;
}

interface Sighting {
  line: number;
  time: number;
}

/** Lines with no jump between them. */
interface Stretch {
  firstLine: number;
  sightings: Sighting[];
  /** The middle of its sightings, through which its line runs. */
  middle: Sighting;
  /** True if the clock began with a pulse of `sureStrength`. */
  sure?: boolean;
}

const JUMP_SIGHTINGS = 4;
const JUMP_WITHIN_LINES = 7;

export class LineClock {
  period: number;
  private readonly stretches: Stretch[];
  private strays: Sighting[] = [];
  /** How well the period is known, as the inverse of its variance in units of that of a sighting. */
  private certainty = 0;

  constructor(private readonly options: LineClockOptions) {
    this.period = options.period;
    this.stretches = [{ firstLine: -Infinity, sightings: [], middle: { line: 0, time: options.time } }];
    this.refit();
  }

  get sightings(): readonly Sighting[] {
    return this.stretches.flatMap(({ sightings }) => sightings);
  }

  /** The last line whose pulse was seen with others shortly before it, as noise's would not be; or −1. */
  get lastSureLine(): number {
    for (const { sightings } of this.stretches.toReversed()) {
      const last = sightings.findLast(({ line }, at) => at >= 2 && line - sightings[at - 2].line <= 4);
      if (last) return last.line;
    }
    return -1;
  }

  timeOf(line: number): number {
    const { middle } = this.stretches.findLast(({ firstLine }) => firstLine <= line) ?? this.stretches[0];
    return middle.time + (line - middle.line) * this.period;
  }

  /** Looks for the pulse of the next line, up to half a period from its place. Gives it if it is on time. */
  follow(line: number, search: SyncSearch): SyncPeak | undefined {
    const stretch = this.stretches[this.stretches.length - 1];
    const expected = this.timeOf(line);
    const doubt = Math.abs(line - stretch.middle.line) / Math.sqrt(this.certainty);
    const reach = Math.min(this.period / 8, this.options.reach * (1 + doubt));
    const near = search(expected - 3 * reach, expected + 3 * reach);
    if (near.strength >= 1 && Math.abs(near.time - expected) <= reach) {
      stretch.sightings.push({ line, time: near.time });
      this.refit();
      return near;
    }
    const anywhere = search(expected - this.period / 2, expected + this.period / 2);
    const sighting = { line, time: anywhere.time };
    if (anywhere.strength >= (this.options.sureStrength ?? Infinity)) {
      this.stretches.push({ firstLine: line, sightings: [sighting], middle: sighting, sure: true });
      this.strays = [];
      return anywhere;
    }
    return anywhere.strength >= 1 && this.jumpsTo(sighting) ? anywhere : undefined;
  }

  private jumpsTo(latest: Sighting): boolean {
    const { period, periodDoubt, reach } = this.options;
    this.strays = [...this.strays.filter(({ line }) => latest.line - line < JUMP_WITHIN_LINES), latest];
    const old = this.stretches[this.stretches.length - 1];
    for (const first of this.strays.slice(0, 1 - JUMP_SIGHTINGS)) {
      const lines = latest.line - first.line;
      const step = (latest.time - first.time) / lines;
      if (Math.abs(step - period) > periodDoubt * period + reach / lines) continue;
      const inRow = ({ line, time }: Sighting): boolean =>
        Math.abs(first.time + (line - first.line) * step - time) < reach;
      const sightings = this.strays.filter((stray) => stray.line >= first.line && inRow(stray));
      const rivals = old.sightings.filter(({ line }) => line >= first.line).length;
      if (sightings.length < JUMP_SIGHTINGS + rivals) continue;
      old.sightings.length -= rivals;
      // A stretch with so few sightings was a wrong guess, and the new one takes its lines too.
      const guessed = !old.sure && old.sightings.length < JUMP_SIGHTINGS;
      if (guessed) this.stretches.pop();
      this.stretches.push({ firstLine: guessed ? old.firstLine : first.line, sightings, middle: latest });
      this.strays = [];
      this.refit();
      return true;
    }
    return false;
  }

  /** Least squares with one slope for all stretches, drawn towards the nominal period while they are short. */
  private refit(): void {
    const { period, periodDoubt, reach, memory = Infinity } = this.options;
    let spread = (reach / (periodDoubt * period)) ** 2;
    let moment = spread * period;
    for (const stretch of this.stretches) {
      const sightings = stretch.sightings.slice(-memory);
      if (sightings.length === 0) continue;
      const middle = { line: 0, time: 0 };
      for (const { line, time } of sightings) {
        middle.line += line / sightings.length;
        middle.time += time / sightings.length;
      }
      for (const { line, time } of sightings) {
        spread += (line - middle.line) ** 2;
        moment += (line - middle.line) * (time - middle.time);
      }
      stretch.middle = middle;
    }
    this.certainty = spread;
    this.period = moment / spread;
  }
}
