import { median, Scroll, toDb } from 'skywave/sdk';
import type { AptContext, Settings } from './declarations.ts';
import { scanLines, syncLevels, toCounts } from './develop.ts';
import { enhance } from './enhance.ts';
import { FRAME_LINES, LINE_WORDS, SENSOR_NAMES } from './format.ts';
import type { Pass } from './pass.ts';
import { readTelemetry, type Telemetry } from './telemetry.ts';

const LEVEL_LINES = 9;
/** Any run of this many lines holds one whole telemetry frame. */
const TELEMETRY_LINES = 2 * FRAME_LINES;

/** The picture as it comes, top down whichever way the satellite goes, and the readings beside it. */
export class Display {
  private scroll: Scroll | undefined;
  private telemetry: Telemetry | undefined;
  private levels: { middle: number; lowShare: number }[] = [];
  private rows = 0;

  constructor(
    private readonly panel: AptContext['panel'],
    private readonly pass: Pass,
  ) {
    this.name(undefined);
  }

  /** Everything is painted afresh with the next line. */
  clear(): void {
    this.scroll = undefined;
    this.rows = 0;
  }

  update(settings: Settings): void {
    const { panel, pass } = this;
    const { lines, subcarrier } = pass;
    if (!this.telemetry && lines.length % 40 === 0)
      this.name(readTelemetry(scanLines(subcarrier.video, lines.slice(-TELEMETRY_LINES))));
    this.scroll ??= new Scroll(panel.picture, LINE_WORDS, settings.palette === 'grey' ? 1 : 3);
    for (; this.rows < lines.length; this.rows++) {
      const row = scanLines(subcarrier.video, [lines[this.rows]]);
      const { middles, lowShare } = syncLevels(row);
      this.levels = [...this.levels, { middle: middles[0], lowShare }].slice(-LEVEL_LINES);
      toCounts(
        row.values,
        median(this.levels.map((one) => one.middle)),
        median(this.levels.map((one) => one.lowShare)),
      );
      this.scroll.paint(
        this.rows,
        enhance(row, this.telemetry, { ...settings, contrast: 'calibrated', reverse: false }).pixels,
      );
    }
    panel.locked.set(pass.locked);
    panel.lines.set(lines.length);
    panel.snr.set(toDb(lines[lines.length - 1].snr));
  }

  name(telemetry: Telemetry | undefined): void {
    this.telemetry = telemetry?.sides.every(({ sensor }) => sensor) ? telemetry : undefined;
    for (const [side, readout] of [this.panel.channelA, this.panel.channelB].entries()) {
      const sensor = telemetry?.sides[side].sensor;
      readout.set(sensor ? `${sensor}, ${SENSOR_NAMES[sensor]}` : null);
    }
  }
}
