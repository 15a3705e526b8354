import { median, SNR_BANDWIDTH_HZ, type Tape } from 'skywave/sdk';
import type { Settings } from './declarations.ts';
import { BANDWIDTH_HZ, DEFAULTS } from './format.ts';
import type { Geometry } from './geometry.ts';
import { iocByStrokes } from './ioc.ts';
import { fitCenterHz } from './levels.ts';
import { isMirrored, type Preamble, paperSign } from './polarity.ts';
import { keepDetail, type Levels, likeness, Video } from './video.ts';

const LIKENESS_CELLS = 450;
/** Two lines are alike above this correlation, which noise reaches once in a thousand lines. */
const ALIKE = 0.15;
export const TUNING_LINES = 16;
/** How far the tuning may move at once, as a share of the deviation. */
const [FIRST_STEP_SHARE, STEP_SHARE] = [0.3, 0.06];
const MIN_FIT = 0.15;
const REVIEWED_LINES = 600;

export interface Start {
  /** Only `phasing` tells where the edge is. */
  by: 'phasing' | 'picture' | 'user';
  /** Where the first line begins. */
  first: number;
  /** Where its start signal or phasing began. */
  keepFrom: number;
  lpm: number;
  /** Undefined without a start signal. */
  ioc?: number;
  preamble?: Preamble;
  /** Undefined if nothing shows the sideband. */
  mirrored?: boolean;
  /** In samples, and the share by which that may be out. */
  period: number;
  doubt: number;
  levels: Levels;
  /** The picture that the line limit ended here. */
  continues?: Measured;
}

/** Empty until the picture has been drawn. */
export interface Measured {
  geometry?: Geometry;
}

/** One picture while it is on the air: demodulates it line by line, and follows its tuning. */
export class Reception {
  readonly video: Video;
  readonly levels: Levels;
  /** The SNR of each line, in 2500 Hz. */
  readonly snrs: number[] = [];
  /** The centre in each run of `TUNING_LINES`; NaN where there was no picture to tell it by. */
  readonly centersHz: number[] = [];
  readonly measured: Measured = {};
  /** How many lines there were up to the last that was like those before it. */
  sureLines = 0;
  /** Both are from the start signal and the phasing, or else as the picture showed at the last `review`. */
  ioc: number;
  mirrored: boolean | undefined;
  private alikeLines = 0;
  private previous: Float32Array | undefined;

  constructor(
    private readonly iq: Tape,
    readonly start: Start,
    modulation: Settings['modulation'],
  ) {
    this.video = new Video(iq, start.first - start.period, modulation);
    this.levels = { ...start.levels };
    this.ioc = start.ioc ?? DEFAULTS.ioc;
    this.mirrored = start.mirrored;
  }

  get lines(): number {
    return this.snrs.length;
  }

  get snr(): number {
    return median(this.snrs.slice(0, this.sureLines || undefined));
  }

  startOf(line: number): number {
    return this.start.first + line * this.start.period;
  }

  /** Takes the next line, if it ends by the sample `end`. */
  takeLine(afc: boolean, end = this.iq.end - 2 * this.video.margin): boolean {
    const { video, levels, lines } = this;
    const [from, to] = [this.startOf(lines), this.startOf(lines + 1)];
    if (to > end) return false;
    this.snrs.push((video.advance(to, levels) * BANDWIDTH_HZ) / SNR_BANDWIDTH_HZ);
    const detail = keepDetail(video.rows([from], to - from, LIKENESS_CELLS).values, 12);
    this.alikeLines = this.previous && likeness(detail, this.previous) > ALIKE ? this.alikeLines + 1 : 0;
    if (this.alikeLines >= 2) this.sureLines = this.lines;
    this.previous = detail;
    if (this.lines % TUNING_LINES === 0) this.followTuning(afc && median(this.snrs.slice(-TUNING_LINES)) > 0.7);
    return true;
  }

  /** Judges what the start left open by the picture, whose lines lie as `geometry` says. */
  review({ period, starts }: Geometry): void {
    const { start, video, levels } = this;
    const lines = starts.slice(0, Math.min(this.sureLines, REVIEWED_LINES));
    if (lines.length === 0) return;
    const paper = paperSign(video.frequency, lines[0], lines[lines.length - 1] + period, levels);
    if (start.preamble) this.mirrored = isMirrored(start.preamble, paper);
    this.ioc = start.ioc ?? iocByStrokes(video, lines, period, levels, paper);
  }

  private followTuning(wanted: boolean): void {
    const { levels, lines } = this;
    const [from, to] = [this.startOf(lines - TUNING_LINES), this.startOf(lines)];
    // A wider look would take a photograph's darkest or lightest grey for black or white.
    const settled = this.start.by === 'phasing' || this.centersHz.some(Number.isFinite);
    const reachHz = (settled ? STEP_SHARE : FIRST_STEP_SHARE) * levels.deviationHz;
    const found = wanted && fitCenterHz(this.video.frequency, from, to, levels.deviationHz, levels.centerHz, reachHz);
    const sure = found && found.fit > MIN_FIT;
    if (sure) levels.centerHz = found.centerHz;
    this.centersHz.push(sure ? levels.centerHz : Number.NaN);
  }
}
