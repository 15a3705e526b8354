/** A device's frequency: its bands, the gaps between them, and the input that shortwave needs. */
import { type Band, clamp, type Radio, type Sink, type Tuning, UsageError } from 'skywave/sdk';
import type { Controls } from './controls.ts';
import type { Channel, Library, Range } from './library.ts';
import type { Shortwave } from './quirks.ts';

const DEFAULT_CENTER_HZ = 100e6;

const inMegahertz = (hz: number): string => `${hz / 1e6} MHz`;

export class Tuner {
  readonly range: Radio['range'];
  private readonly bands: Band[];
  /** Where the driver's own range begins. */
  private readonly tunerLowHz: number;
  private centerHz = DEFAULT_CENTER_HZ;
  private settings: Tuning['settings'] = {};

  constructor(
    private readonly library: Library,
    private readonly channel: Channel,
    private readonly controls: Controls,
    private readonly shortwave: Shortwave | undefined,
  ) {
    const ranges = library.list<Range>('Range', 'getFrequencyRange', ...channel);
    this.bands = ranges.map(({ minimum, maximum }) => ({ lowHz: minimum, highHz: maximum }));
    this.tunerLowHz = Math.min(...ranges.map(({ minimum }) => minimum));
    if (shortwave) this.bands.push({ lowHz: 0, highHz: shortwave.highHz });
    if (this.bands.length === 0) return;
    this.range = {
      lowHz: Math.min(...this.bands.map(({ lowHz }) => lowHz)),
      highHz: Math.max(...this.bands.map(({ highHz }) => highHz)),
      usualHz: this.nearest(library.calls.getFrequency(...channel) || DEFAULT_CENTER_HZ),
    };
  }

  /** A centre in a gap is moved and not refused, since it may be a remembered one. */
  start({ centerHz: wantedHz, settings }: Tuning, sink: Sink): number | undefined {
    this.settings = settings;
    if (!this.range) return void this.configure(settings);
    const gap = this.gapAt(wantedHz);
    const centerHz = gap ? this.nearest(wantedHz) : wantedHz;
    if (gap) sink.note(`${gap}, and starts at ${inMegahertz(centerHz)}`);
    if (centerHz < this.tunerLowHz && this.shortwave?.note) sink.note(this.shortwave.note);
    return this.tune(centerHz);
  }

  tune(centerHz: number): number {
    const gap = this.gapAt(centerHz);
    if (gap) throw new UsageError(gap);
    this.centerHz = centerHz;
    this.configure(this.settings);
    this.library.checked('setFrequency', ...this.channel, centerHz, null);
    return this.library.calls.getFrequency(...this.channel) || centerHz;
  }

  /** The shortwave input is switched in below the tuner, unless the user has chosen one. */
  configure(settings: Tuning['settings']): void {
    const input = this.centerHz < this.tunerLowHz ? this.shortwave?.input : undefined;
    this.controls.apply(input && settings[input.key] === input.off ? { ...settings, [input.key]: input.on } : settings);
    this.settings = settings;
  }

  private nearest(wantedHz: number): number {
    const choices = this.bands.map(({ lowHz, highHz }) => clamp(wantedHz, lowHz, highHz));
    return choices.reduce((best, hz) => (Math.abs(hz - wantedHz) < Math.abs(best - wantedHz) ? hz : best));
  }

  /** Describes the gap between two bands that this frequency lies in, if it does. */
  private gapAt(frequencyHz: number): string | undefined {
    const below = this.bands.map(({ highHz }) => highHz).filter((hz) => hz < frequencyHz);
    const above = this.bands.map(({ lowHz }) => lowHz).filter((hz) => hz > frequencyHz);
    if (this.nearest(frequencyHz) === frequencyHz || below.length === 0 || above.length === 0) return undefined;
    return `it receives nothing between ${inMegahertz(Math.max(...below))} and ${inMegahertz(Math.min(...above))}`;
  }
}
