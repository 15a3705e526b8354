import {
  clamp,
  clipping,
  denoise,
  envelopeSnr,
  FmVideo,
  listeningWidthHz,
  type MultitoneStation,
  newPicture,
  newPlane,
  noiseFrom,
  type Picture,
  type Plane,
  PowerSpectrum,
  ROUGHNESS_STEP,
  rowOf,
  type Steps,
  scanRow,
} from 'skywave/sdk';
import { type Header, LEAD_SECONDS, secondsOf } from './header.ts';
import { flushLateness, flushSymbolsOf, timingAt } from './picture-timing.ts';
import type { Lock } from './sync.ts';
import type { Announcement } from './text.ts';
import { hzPerLevel } from './variants.ts';

/** The first pixel is timed by this many symbols before it. */
const TIMING_SYMBOLS = 64;
const MAX_CLOCK_ERROR = 0.002;
/** The text after a picture may seem to begin this much before its end. */
const SLACK_SYMBOLS = 24;
const PIECE_SECONDS = 0.25;
/** More than the video's filters read ahead. */
const LOOKAHEAD_SECONDS = 0.05;
/** The signal is gone when, twice in a row, a stretch of this length has had no more power in its band than beside it. */
const FADE_SECONDS = 5;
const MIN_CONTRAST = 1.25;

export interface PictureView {
  set(picture: Picture): void;
  painted(firstRow: number): void;
}

/** Receives one picture. */
export class PictureReader {
  /** Where on the tape the first pixel begins. */
  start: number;
  /** Whether the signal went before the picture's end. */
  gone = false;
  private readonly header: Header;
  private readonly centerHz: number;
  private readonly video: FmVideo;
  private readonly spectrum: PowerSpectrum;
  private readonly preview: Picture;
  /** The picture's length on the tape, by the sender's clock. */
  private samples: number;
  /** How far from its due place the picture's end is looked for. */
  private readonly reachSymbols: number;
  /** Where on the tape the timing of `start` was taken. */
  private readonly timedAt: number;
  private shownRows = 0;
  private heardTo: number;
  private checkedTo: number;

  constructor(
    private readonly station: MultitoneStation<Lock>,
    { header, textEnd }: Announcement,
    private readonly view: PictureView,
  ) {
    const { tape, rateHz, symbolSamples } = station.demodulator;
    const { keying } = station.lock.variant;
    // The flush ends in one steady tone, which tells no time.
    const steadySymbols = Math.floor((2 * keying.flushBits) / keying.lanes) - flushSymbolsOf(station);
    const timedFrom = textEnd - (steadySymbols + TIMING_SYMBOLS) * symbolSamples;
    const timing = timingAt(station, timedFrom, TIMING_SYMBOLS);
    this.timedAt = timedFrom + (TIMING_SYMBOLS * symbolSamples) / 2;
    this.header = header;
    this.centerHz = station.demodulator.centerHz + (timing?.shift ?? 0) * keying.baud;
    this.start = textEnd + (timing?.lateness ?? 0) + LEAD_SECONDS * rateHz;
    this.samples = secondsOf(header) * rateHz;
    this.reachSymbols = Math.ceil((MAX_CLOCK_ERROR * this.samples) / symbolSamples) + 1;
    this.heardTo = this.checkedTo = Math.floor(this.start);
    this.video = new FmVideo(tape, rateHz, this.heardTo - ROUGHNESS_STEP);
    this.spectrum = new PowerSpectrum({ rateHz, binHz: 16 });
    this.preview = newPicture(header.width, header.height, header.channels);
    view.set(this.preview);
  }

  /** Where the text goes on. */
  get end(): number {
    return this.start + this.samples;
  }

  /** Whether the tape holds all that `close` can use. */
  get complete(): boolean {
    const { tape, symbolSamples } = this.station.demodulator;
    return this.gone || tape.end > this.end + (this.reachSymbols + flushSymbolsOf(this.station) + 4) * symbolSamples;
  }

  advance(): void {
    const { tape, rateHz } = this.station.demodulator;
    const isThere = (): boolean => this.video.frequency.end + (PIECE_SECONDS + LOOKAHEAD_SECONDS) * rateHz <= tape.end;
    while (!this.gone && this.video.frequency.end < this.end + LOOKAHEAD_SECONDS * rateHz && isThere()) this.listen();
    for (; this.shownRows < this.rowsBefore(this.video.frequency.end); this.shownRows++) {
      const rows = this.scan(this.shownRows, 1).map(({ values }) => values);
      paint(this.preview, this.shownRows, rows);
      this.view.painted(this.shownRows);
    }
  }

  /** Takes the picture's true length from the flush after it. Gives how many rows were heard before `cutAt`. */
  close(cutAt = Infinity): number {
    const { tape, symbolSamples } = this.station.demodulator;
    const cut = cutAt < this.end - (this.reachSymbols + SLACK_SYMBOLS) * symbolSamples ? cutAt : Infinity;
    const last = Math.min(tape.end, cut, this.gone ? this.heardTo : Infinity);
    const lateness = last > this.end ? flushLateness(this.station, this.end, this.reachSymbols) : undefined;
    // Each timing holds in the middle of its symbols.
    const [before, after] = [this.start - this.timedAt, (flushSymbolsOf(this.station) * symbolSamples) / 2];
    const stretch = (lateness ?? 0) / (before + this.samples + after);
    this.start += stretch * before;
    this.samples *= 1 + stretch;
    while (this.video.frequency.end < Math.min(last, this.end) + ROUGHNESS_STEP) this.listen();
    return this.rowsBefore(last);
  }

  *develop(rows: number, reduceNoise: boolean): Steps<Picture> {
    const { width, channels } = this.header;
    const planes = this.scan(0, rows);
    const roughness = this.scan(0, rows, true);
    const picture = newPicture(width, rows, channels);
    for (const [colour, plane] of planes.entries())
      if (reduceNoise) yield* denoise(plane, noiseFrom(roughness[colour].values));
    paint(
      picture,
      0,
      planes.map(({ values }) => values),
    );
    return picture;
  }

  private rowsBefore(position: number): number {
    const { height } = this.header;
    return clamp(Math.floor(((position - this.start) / this.samples) * height), 0, height);
  }

  private listen(): void {
    const { tape, rateHz } = this.station.demodulator;
    const from = this.video.frequency.end;
    const to = from + PIECE_SECONDS * rateHz;
    const deviationHz = 128 * Math.abs(hzPerLevel(this.station.lock.variant));
    const piece = tape.read(from, to);
    const snr = envelopeSnr(piece, piece.length / 8);
    this.video.demodulate(to, this.centerHz, listeningWidthHz(snr, deviationHz));
    this.spectrum.push(piece);
    if (to < this.checkedTo + FADE_SECONDS * rateHz) return;
    if (this.contrast(deviationHz) > MIN_CONTRAST) this.heardTo = to;
    else this.gone ||= this.heardTo < this.checkedTo;
    this.checkedTo = to;
    this.spectrum.reset();
  }

  /** The power density in the signal's band over that on its quieter side. */
  private contrast(deviationHz: number): number {
    const { power, startHz, binHz } = this.spectrum;
    const densityIn = (low: number, high: number): number => {
      const binOf = (deviations: number): number =>
        clamp(Math.round((this.centerHz + deviations * deviationHz - startHz) / binHz), 0, power.length);
      const bins = power.subarray(binOf(low), binOf(high));
      return bins.length > 0 ? bins.reduce((sum, one) => sum + one) / bins.length : Infinity;
    };
    return densityIn(-1.1, 1.1) / (Math.min(densityIn(-2, -1.2), densityIn(1.2, 2)) + 1e-30);
  }

  /** A plane for each colour: the brightness of some rows, or else their roughness. */
  private scan(top: number, rows: number, ofRoughness = false): Plane[] {
    const { width, height, channels } = this.header;
    const span = this.samples / height / channels;
    const step = hzPerLevel(this.station.lock.variant);
    return Array.from({ length: channels }, (_, colour) => {
      const plane = newPlane(width, rows);
      for (let y = 0; y < rows; y++) {
        const [start, row] = [this.start + ((top + y) * channels + colour) * span, rowOf(plane, y)];
        if (ofRoughness) scanRow(this.video.roughness, start / ROUGHNESS_STEP, span / ROUGHNESS_STEP, row);
        else scanRow(this.video.frequency, start, span, row);
      }
      if (!ofRoughness) plane.values = plane.values.map((hz) => 128 + (hz - this.centerHz) / step);
      return plane;
    });
  }
}

function paint(picture: Picture, top: number, colours: Float32Array[]): void {
  const pixels = clipping(picture).subarray(top * picture.width * colours.length);
  for (const [colour, values] of colours.entries())
    for (let at = 0; at < values.length; at++) pixels[at * colours.length + colour] = values[at];
}
