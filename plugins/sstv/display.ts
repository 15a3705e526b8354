import { clamp, toDb } from 'skywave/sdk';
import { SAMPLES_PER_MS } from './baseband.ts';
import { Canvas } from './canvas.ts';
import type { SstvContext } from './declarations.ts';
import { meanFrequencies } from './profile.ts';
import type { Reception } from './reception.ts';

const SCOPE_SAMPLES = 30 * SAMPLES_PER_MS;
const SCOPE_LINES = 4;
const MAX_HEARD = 100;

/** The sender's clock against ours: above 0 if it runs fast. */
export const clockPpm = ({ mode, clock }: Reception): number =>
  1e6 * ((mode.lineMs * SAMPLES_PER_MS) / clock.period - 1);

/** The panel: the picture as it comes, the readings, and who was heard. */
export class Display {
  private shown: { reception: Reception; canvas: Canvas } | undefined;
  private heard: { station: string; mode: string; time: string; count: number }[] = [];

  constructor(private readonly panel: SstvContext['panel']) {}

  /** Shows the latest line. */
  line(reception: Reception): void {
    const { panel } = this;
    const { mode, clock, lines, offsetHz, baseband } = reception;
    const line = lines.length - 1;
    let first = line;
    if (this.shown?.reception !== reception || this.shown.canvas.mode !== mode) {
      // The picture on show stays until another proves to be one, and its own sync has gone.
      const taken = this.shown?.reception !== reception && this.shown?.reception.locked;
      if (taken || !(reception.locked || reception.start.by === 'user')) return;
      this.shown = { reception, canvas: new Canvas(mode, true) };
      panel.picture.set(this.shown.canvas.picture);
      panel.mode.set(mode.name);
      first = 0;
    }
    const { canvas } = this.shown;
    for (let at = first; at <= line; at++) {
      const [top, bottom] = canvas.draw(
        reception.video,
        { anchor: clock.timeOf(at), offsetHz, line: at },
        clock.period,
      );
      canvas.paint('studio', top, bottom);
      if (bottom > top) panel.picture.painted(top, bottom - top);
    }
    panel.locked.set(reception.locked);
    panel.tuning.set(offsetHz);
    panel.snr.set(reception.locked ? toDb(lines[line].snr) : null);
    panel.slant.set(clockPpm(reception));
    if (line % SCOPE_LINES > 0) return;
    const anchors = Array.from({ length: Math.min(SCOPE_LINES, line + 1) }, (_, back) => clock.timeOf(line - back));
    const trace = meanFrequencies(baseband, anchors, -SCOPE_SAMPLES, SCOPE_SAMPLES);
    panel.sync.set(trace.map((hz) => clamp((hz - offsetHz - 1750) / 650, -1, 1)));
  }

  ended(reception: Reception): void {
    if (this.shown?.reception !== reception) return;
    this.shown = undefined;
    this.panel.locked.set(false);
  }

  station(station: string, mode: string, time: string): void {
    const count = 1 + (this.heard.find((row) => row.station === station)?.count ?? 0);
    const others = this.heard.filter((row) => row.station !== station);
    this.heard = [{ station, mode, time, count }, ...others].slice(0, MAX_HEARD);
    this.panel.heard.set(this.heard);
  }
}
