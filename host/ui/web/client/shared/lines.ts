import { LINES_PER_SECOND, type Line } from '../../../../common/view/frames.ts';

const KEPT_LINES = 1200;
/** Slow sources send their lines in bursts; up to this many wait, to be shown evenly. */
const MAX_WAITING = 8;

/** The waterfall's lines. They are kept as data, so that a pan or a zoom redraws the past as well. */
class Lines {
  /** Oldest first. */
  readonly shown: Line[] = [];
  /** Counts the lines that have ever been shown. */
  count = 0;
  /** Changes when the lines so far are void. */
  generation = 0;
  private readonly waiting: Line[] = [];
  private dueMs = 0;

  add(line: Line): void {
    this.waiting.push(line);
    while (this.waiting.length > (line.past ? 0 : MAX_WAITING)) this.showNext();
  }

  /** Call once a frame. */
  advance(nowMs: number): void {
    if (nowMs < this.dueMs || this.waiting.length === 0) return;
    const periodMs = 1000 / LINES_PER_SECOND;
    this.dueMs =
      Math.max(this.dueMs, nowMs - periodMs) + periodMs * (this.waiting.length > MAX_WAITING / 2 ? 0.8 : 1.02);
    this.showNext();
  }

  clear(): void {
    this.shown.length = 0;
    this.waiting.length = 0;
    this.generation++;
  }

  private showNext(): void {
    this.shown.push(...this.waiting.splice(0, 1));
    if (this.shown.length > KEPT_LINES) this.shown.shift();
    this.count++;
  }
}

export const lines = new Lines();
