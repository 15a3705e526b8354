import type { Channelizer } from '../../../sdk/channel/channelizer.ts';
import { span } from '../../../sdk/channel/span.ts';
import type { Band } from '../../../sdk/detection.ts';
import { clamp } from '../../../sdk/dsp/math.ts';
import { LINES_PER_SECOND, type Line, MIN_VIEW_HZ, type View } from '../../common/view/frames.ts';
import type { Tap } from './engine.ts';
import { type PowerBins, poolLine } from './line.ts';
import { BandSpectrum } from './spectrum.ts';
import { Zoom } from './zoom.ts';

const OVERVIEW_POINTS = 2048;
const KEPT_LINES = 24 * LINES_PER_SECOND;
/** More than any screen shows. */
const MAX_GAP_LINES = 2000;
const NO_LEVELS = new Uint8Array(2);

export type Viewer = (line: Line) => void;

interface Subscription {
  asked: View;
  /** The view, in offsets from the source's centre. */
  view: View;
  /** Without a zoom, the view is served from the channelizer's FFT. */
  zoom?: Zoom;
}

/** Lines of the spectrum for any number of viewers, each with its own stretch of the band. */
export class Waterfall implements Tap {
  /** The latest lines of the whole band, oldest first, for a viewer that comes late. */
  readonly past: Line[] = [];
  private readonly subscriptions = new Map<Viewer, Subscription>();
  private readonly zooms = new Set<Zoom>();
  private readonly spectrum: BandSpectrum;
  /** Above 1 the channelizer's FFT comes too seldom, and every viewer needs a zoom. */
  private readonly linesPerBlock: number;
  private owedLines = 0;
  private owedGapLines = 0;

  constructor(
    private readonly source: Channelizer,
    private centerHz: number,
  ) {
    this.linesPerBlock = source.blockSeconds * LINES_PER_SECOND;
    this.spectrum = new BandSpectrum(source, 2 * LINES_PER_SECOND);
    const keep: Viewer = (line) => {
      if (this.past.push({ ...line, past: true }) > KEPT_LINES) this.past.shift();
    };
    this.watch(keep, { lowHz: -Infinity, highHz: Infinity, points: OVERVIEW_POINTS });
  }

  /** Adds a viewer, or moves it. The view is fitted into the band. */
  watch(viewer: Viewer, asked: View): void {
    const { source } = this;
    const band = span(source);
    const lowHz = clamp(asked.lowHz - this.centerHz, band.lowHz, band.highHz - MIN_VIEW_HZ);
    const highHz = clamp(asked.highHz - this.centerHz, lowHz + MIN_VIEW_HZ, band.highHz);
    const subscription: Subscription = { asked, view: { lowHz, highHz, points: asked.points } };
    if (this.linesPerBlock > 1 || (highHz - lowHz) / asked.points < source.binHz / 2) {
      const zoom: Zoom =
        [...this.zooms].find((other) => other.serves(subscription.view)) ??
        new Zoom(source, subscription.view, (spectrum) => this.serve(spectrum, zoom));
      subscription.zoom = zoom;
      this.zooms.add(zoom);
    }
    this.subscriptions.set(viewer, subscription);
    this.dropIdleZooms();
  }

  /** Call this after the source has moved. */
  recenter(centerHz: number): void {
    this.centerHz = centerHz;
    for (const [viewer, { asked }] of this.subscriptions) this.watch(viewer, asked);
  }

  leave(viewer: Viewer): void {
    this.subscriptions.delete(viewer);
    this.dropIdleZooms();
  }

  take(): void {
    const { source, spectrum } = this;
    for (const zoom of this.zooms) zoom.take();
    if (this.linesPerBlock > 1) return;
    spectrum.take();
    this.owedLines += this.linesPerBlock;
    if (this.owedLines < 1) return;
    this.owedLines--;
    const { sum: address, bins, startHz, peakScale: scale } = spectrum;
    this.serve({ address, bins, startHz, binHz: source.binHz, scale }, undefined);
    spectrum.reset();
  }

  /** Empty lines keep the waterfall in step with time, so that a place in it still tells how long ago that was. */
  idle(seconds: number): void {
    this.owedGapLines = Math.min(this.owedGapLines + seconds * LINES_PER_SECOND, MAX_GAP_LINES);
    for (; this.owedGapLines >= 1; this.owedGapLines--)
      for (const [viewer, { view }] of this.subscriptions) this.send(viewer, view, NO_LEVELS);
  }

  private send(viewer: Viewer, { lowHz, highHz }: Band, levels: Uint8Array): void {
    viewer({ lowHz: lowHz + this.centerHz, highHz: highHz + this.centerHz, past: false, levels });
  }

  private serve(spectrum: PowerBins, zoom: Zoom | undefined): void {
    for (const [viewer, subscription] of this.subscriptions) {
      if (subscription.zoom !== zoom) continue;
      const line = poolLine(spectrum, subscription.view);
      this.send(viewer, line, line.levels);
    }
  }

  private dropIdleZooms(): void {
    const used = new Set([...this.subscriptions.values()].map(({ zoom }) => zoom));
    for (const zoom of this.zooms) if (!used.has(zoom)) this.zooms.delete(zoom);
  }
}
