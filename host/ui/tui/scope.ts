import type { Band } from '../../../sdk/detection.ts';
import { clamp } from '../../../sdk/dsp/math.ts';
import { ANALOGUE } from '../../common/view/auto.ts';
import { widthOf } from '../../common/view/bands.ts';
import type { Line } from '../../common/view/frames.ts';
import { passband } from '../../common/view/listening.ts';
import { Contrast, project, ticks } from '../../common/view/scale.ts';
import type { State } from '../../common/view/state.ts';
import { INK, type Row, type Span, tintOf } from './cells.ts';
import { bars, halfBlocks } from './graphics.ts';

/** A screen has few rows, so each stands for this many of the waterfall's lines. */
const LINES_PER_ROW = 6;
const KEPT_ROWS = 200;
/** The page's palette, picked from the 256 by eye: the nearest colours to its dark blues are greys. */
const HEAT = [16, 16, 17, 17, 18, 19, 25, 31, 37, 43, 78, 149, 221, 215, 209, 224];
const LABEL_COLUMNS = 12;

/** The spectrum, its scale and the waterfall. */
export class TerminalScope {
  private rows: Line[] = [];
  private pending: Line[] = [];
  private contrast = new Contrast();

  add(line: Line): void {
    if (this.pending[0]?.lowHz !== line.lowHz || this.pending[0].levels.length !== line.levels.length)
      this.pending = [];
    this.contrast.follow(line);
    if (this.pending.push(line) < LINES_PER_ROW) return;
    const levels = line.levels.map(
      (_, at) => this.pending.reduce((sum, other) => sum + other.levels[at], 0) / LINES_PER_ROW,
    );
    this.rows = [{ ...line, levels }, ...this.rows.slice(0, KEPT_ROWS)];
    this.pending = [];
  }

  clear(): void {
    this.rows = [];
    this.contrast = new Contrast();
  }

  draw(state: State, view: Band, width: number, height: number): Row[] {
    const spectrumRows = Math.max(1, Math.floor((height - 2) * 0.42));
    const waterfallRows = Math.max(0, height - 2 - spectrumRows);
    const { low, high } = this.contrast;
    const shares = this.rows
      .slice(0, Math.max(1, 2 * waterfallRows))
      .map((line) => Array.from(project(line, view, new Uint8Array(width)), (level) => (level - low) / (high - low)));
    const heatAt = (x: number, y: number): number =>
      HEAT[clamp(Math.floor(HEAT.length * (shares[y]?.[x] ?? 0)), 0, HEAT.length - 1)];
    const columnOf = (hz: number): number => Math.floor((width * (hz - view.lowHz)) / widthOf(view));

    const holds = (x: number, hz: number, band: Band): boolean =>
      x >= columnOf(hz + band.lowHz) && x <= columnOf(hz + band.highHz);
    const tintAt = (x: number): number => {
      const owner = state.instances.find((instance) => instance.frequenciesHz.some((hz) => holds(x, hz, instance)));
      return owner ? tintOf(owner.id) : 30;
    };
    const { listening } = state;
    const dialAt = (x: number): number | undefined =>
      holds(x, listening.frequencyHz, passband(listening)) ? INK.bar : undefined;

    const { unit, marks } = ticks(view, width / LABEL_COLUMNS);
    const flags = state.instances.flatMap(({ id, plugin, frequenciesHz, labels }) => [
      ...frequenciesHz.map((hz): Placed => [columnOf(hz), `▾${plugin}`, tintOf(id)]),
      ...labels.map(({ text, frequencyHz }): Placed => [columnOf(frequencyHz), `╷${text}`, tintOf(id)]),
    ]);
    for (const { analogue, frequencyHz } of state.auto.analogue)
      flags.push([columnOf(frequencyHz), `╷${ANALOGUE[analogue].label}`, INK.muted]);
    const scale = marks.map(({ hz, label }): Placed => [columnOf(hz), `╵${label}`, INK.muted]);
    return [
      place(flags, width),
      ...bars(shares[0] ?? Array(width).fill(0), spectrumRows, tintAt, dialAt),
      place([[width - unit.length, unit, INK.muted], ...scale], width),
      ...halfBlocks(width, waterfallRows, heatAt),
    ];
  }
}

type Placed = [column: number, text: string, ink: number];

/** Puts words at their columns. One that would run into an earlier word is left out. */
function place(words: readonly Placed[], width: number): Row {
  const cells: (Span | undefined)[] = Array(width).fill(undefined);
  for (const [column, text, ink] of words) {
    const characters = [...text];
    const free = column >= 0 && column + characters.length <= width && characters.every((_, at) => !cells[column + at]);
    if (free) for (const [at, character] of characters.entries()) cells[column + at] = [character, ink];
  }
  return cells.map((cell) => cell ?? [' ']);
}
