import { clamp, envelopeSnr, FmVideo, LineClock, listeningWidthHz, SNR_BANDWIDTH_HZ } from 'skywave/sdk';
import { type Baseband, CENTER_HZ, NARROW_HZ, RATE_HZ, SAMPLES_PER_MS } from './baseband.ts';
import type { Mode } from './layout.ts';
import { MAX_CLOCK_ERROR } from './rhythm.ts';
import { findSync, syncOffsetHz, syncSnr } from './sync.ts';

const REACH = 1.5 * SAMPLES_PER_MS;
export const MIN_LINES = 6;
const SNR_PIECE = 25 * SAMPLES_PER_MS;

export interface Start {
  mode: Mode;
  /** The end of the first line's sync, or where a line with none begins. */
  anchor: number;
  /** In samples. Default: the mode's own. */
  period?: number;
  offsetHz: number;
  /** A `header` tells that the first line is the top one. */
  by: 'header' | 'rhythm' | 'user';
}

export interface HeardLine {
  /** The offset, as it was followed. */
  offsetHz: number;
  /** The SNR in 2500 Hz. */
  snr: number;
  /** True if the line's sync was missed while another picture's was there. */
  drowned: boolean;
}

/** One picture while it is on the air: follows its sync and its tuning, and demodulates it line by line. */
export class Reception {
  mode: Mode;
  offsetHz: number;
  readonly clock: LineClock;
  readonly video: FmVideo;
  readonly lines: HeardLine[] = [];
  /** The first sample that belongs to it. */
  readonly firstSample: number;
  /** How many lines there were up to the last that surely held signal. */
  sureLines = 0;
  /** The latest line is the one that showed it to be a picture. */
  becameSure = false;

  constructor(
    readonly baseband: Baseband,
    readonly start: Start,
  ) {
    const { mode, anchor, period = mode.lineMs * SAMPLES_PER_MS } = start;
    this.mode = mode;
    this.offsetHz = start.offsetHz;
    this.clock = new LineClock({ time: anchor, period, periodDoubt: MAX_CLOCK_ERROR, reach: REACH });
    this.firstSample = Math.round(anchor - mode.anchorMs * SAMPLES_PER_MS);
    this.video = new FmVideo(baseband.wide, RATE_HZ, this.firstSample - Math.round(period));
  }

  /** Where its last sure line ends; 0 while it has none. */
  get sureEnd(): number {
    return this.sureLines > 0 ? this.endOf(this.sureLines - 1) : 0;
  }

  get lostSamples(): number {
    return (this.lines.length - this.sureLines) * this.clock.period;
  }

  /** Whether its sync was there a moment ago. */
  get locked(): boolean {
    return this.sureLines > 0 && this.lines.length - this.sureLines < 3;
  }

  endOf(line: number): number {
    return this.clock.timeOf(line) + this.clock.period * (1 - this.mode.anchorMs / this.mode.lineMs);
  }

  linesBefore(sample: number): number {
    return this.lines.findLastIndex((_, line) => this.endOf(line) - this.clock.period / 2 < sample) + 1;
  }

  /** Of the first `heard` lines, those that make the picture: none, if its sync was seldom seen. */
  linesWorthKeeping(heard: number): number {
    const { mode, start, sureLines, clock } = this;
    if (mode.syncMs > 0 && clock.sightings.length < Math.max(MIN_LINES, Math.min(30, 0.5 * sureLines))) return 0;
    if (this.lines.slice(0, sureLines).filter(({ drowned }) => drowned).length > 0.4 * sureLines) return 0;
    // A picture whose header was heard runs to its known end, even if that has faded.
    const whole = start.by === 'header' && heard >= mode.lines && sureLines > 0.8 * mode.lines;
    return whole ? heard : Math.min(heard, sureLines);
  }

  /** Whether the picture can have another line. If found by its rhythm, it may prove to be a taller `allowed` mode. */
  hasRoom(allowed: readonly Mode[]): boolean {
    const { mode, lines, start } = this;
    if (start.by !== 'rhythm') return lines.length < mode.lines;
    if (lines.length < mode.lines + (mode.phasingLines ?? 0)) return true;
    const taller = allowed.find((other) => other.lineMs === mode.lineMs && other.lines > mode.lines);
    if (taller && this.sureLines > mode.lines + 3) this.mode = taller;
    return taller !== undefined && this.locked;
  }

  /** Whether a rhythm that was found is this picture's own, out of a fade or retuned. */
  goesOnAs({ mode, anchor, offsetHz }: Start): boolean {
    if (Math.abs(mode.lineMs / this.mode.lineMs - 1) > 0.002) return false;
    if (this.start.by === 'user' && this.sureLines === 0) return false;
    const lines = (anchor - this.clock.timeOf(this.lines.length)) / this.clock.period;
    return Math.abs(lines - Math.round(lines)) * mode.lineMs < 5 || Math.abs(offsetHz - this.offsetHz) < 40;
  }

  /** Whether this reception would take the lines of a picture in the given mode for its own. */
  wouldMistake({ lineMs, syncMs }: Mode): boolean {
    const ratio = Math.max(lineMs / this.mode.lineMs, this.mode.lineMs / lineMs);
    return syncMs === 0 || this.mode.syncMs === 0 || Math.abs(ratio / Math.round(ratio) - 1) < 2 * MAX_CLOCK_ERROR;
  }

  /** Takes the next line, if the signal holds it. With `last`, no more will come, and most of a line will do. */
  takeLine(rivalLocked: boolean, last?: number): boolean {
    const { baseband, clock, mode, video } = this;
    const line = this.lines.length;
    const needed = Math.max(this.endOf(line), clock.timeOf(line) + clock.period / 2) + 2 * video.margin;
    if (last === undefined ? needed > baseband.end : this.endOf(line) - 0.1 * clock.period > last) return false;

    const search = (from: number, to: number) => findSync(baseband, mode, this.offsetHz, from, to);
    const sync = mode.syncMs > 0 ? clock.follow(line, search) : undefined;
    if (sync) {
      const errorHz = syncOffsetHz(baseband, mode, sync.time, this.offsetHz) - this.offsetHz;
      this.offsetHz += clamp(clock.period / RATE_HZ / 2, 0.1, 0.4) * clamp(errorHz, -40, 40);
    }
    const to = Math.round(this.endOf(line));
    const from = Math.round(to - clock.period);
    // Fine detail ruffles the envelope as noise does, and a sync has none.
    const inSync = sync ? syncSnr(baseband, mode, sync.time) / 2 : 0;
    const snrOf = (tape: Baseband['wide']): number => Math.max(inSync, envelopeSnr(tape.read(from, to), SNR_PIECE));
    const deviationHz = (mode.whiteHz - mode.blackHz) / 2;
    const centerHz = mode.blackHz + deviationHz + this.offsetHz - CENTER_HZ;
    video.demodulate(to + REACH, centerHz, listeningWidthHz(snrOf(baseband.wide), deviationHz));
    const snr = (snrOf(baseband.narrow) * NARROW_HZ) / SNR_BANDWIDTH_HZ;
    this.lines.push({ offsetHz: this.offsetHz, snr, drowned: rivalLocked && !sync });
    this.countSureLines();
    return true;
  }

  private countSureLines(): void {
    const { lines, sureLines } = this;
    if (this.mode.syncMs > 0) this.sureLines = this.clock.lastSureLine + 1;
    else if (lines.slice(-3).every(({ snr }) => snr > 1.2)) this.sureLines = lines.length;
    this.becameSure = sureLines < MIN_LINES && this.sureLines >= MIN_LINES;
  }
}
