/** Chooses which signal's text to print, when several are decoded at once. */

/** A piece of one signal's text. */
export interface Heard {
  text: string;
  /** When it began and ended, in samples. */
  sample: number;
  endSample: number;
  offsetHz: number;
  /** The signal's strength, averaged over some seconds. */
  levelDb: number;
}

export interface ChooserOptions<Piece extends Heard> {
  rateHz: number;
  /** Prefer what is nearest to zero hertz to what is strongest. */
  nearest: boolean;
  /** `isNew` marks the first piece after a change of signal. */
  print(piece: Piece, isNew: boolean): void;
}

/** A rival must be this much better, so that two equal stations do not trade places. */
const TAKEOVER_DB = 6;
/** Text trails its signal, so a station counts as silent only after this long. */
const SILENT_SECONDS = 4;
const FORGETTING_DB_PER_SECOND = 1.5;
/** Stations that answer each other are no further apart. */
const PARTNER_HZ = 150;
const BACKLOG_SECONDS = 12;

/**
 * Stays with a station while it sends, passes at once to one that answers it, and moves to a stronger one, or to any
 * after a silence. What the new station sent in the last seconds is printed too, so its first word is not lost.
 */
export class StationSelector<Source, Piece extends Heard = Heard> {
  chosen: Source | undefined;
  private last: Piece | undefined;
  private readonly backlogs = new Map<Source, Piece[]>();

  constructor(private readonly options: ChooserOptions<Piece>) {}

  offer(source: Source, piece: Piece): void {
    if (source !== this.chosen) {
      this.backlogs.set(source, [...(this.backlogs.get(source) ?? []), piece]);
      return;
    }
    for (const [other, backlog] of this.backlogs) {
      if (this.answers(backlog) && backlog[backlog.length - 1].endSample <= piece.sample) this.choose(other, backlog);
    }
    this.print(source, piece);
  }

  /** Call a few times a second with the count of samples so far. */
  advance(sample: number): void {
    const { rateHz } = this.options;
    let best: [Source, Piece[]] | undefined;
    const silentSeconds = (sample - (this.last?.endSample ?? 0)) / rateHz - SILENT_SECONDS;
    let bar = this.last ? this.merit(this.last) + TAKEOVER_DB : -Infinity;
    bar -= FORGETTING_DB_PER_SECOND * Math.max(0, silentSeconds);
    for (const [source, backlog] of this.backlogs) {
      const latest = backlog[backlog.length - 1];
      const merit = silentSeconds > 0 && this.answers(backlog) ? Infinity : this.merit(latest);
      const isCurrent = latest.endSample > (this.last?.endSample ?? 0) - SILENT_SECONDS * rateHz;
      if (merit > bar && isCurrent) [best, bar] = [[source, backlog], merit];
      else while (backlog.length > 0 && backlog[0].endSample < sample - BACKLOG_SECONDS * rateHz) backlog.shift();
      if (backlog.length === 0) this.backlogs.delete(source);
    }
    if (best && best[1].length > 0) this.choose(...best);
  }

  /** After the last piece before a break: prints an answer that is still waiting, and forgets every signal. */
  end(sample: number): void {
    this.advance(sample);
    for (const [source, backlog] of this.backlogs) if (this.answers(backlog)) this.choose(source, backlog);
    this.chosen = this.last = undefined;
    this.backlogs.clear();
  }

  private merit({ levelDb, offsetHz }: Piece): number {
    return this.options.nearest ? (levelDb - Math.abs(offsetHz)) / 3 : levelDb;
  }

  /** Whether these pieces come from close by, and began only when the chosen station had stopped. */
  private answers([first]: Piece[]): boolean {
    const { last } = this;
    return !!last && first.endSample > last.endSample && Math.abs(first.offsetHz - last.offsetHz) < PARTNER_HZ;
  }

  private choose(source: Source, backlog: Piece[]): void {
    this.backlogs.delete(source);
    for (const piece of backlog) this.print(source, piece);
  }

  private print(source: Source, piece: Piece): void {
    const isNew = source !== this.chosen;
    this.chosen = source;
    this.last = piece;
    this.options.print(piece, isNew);
  }
}
