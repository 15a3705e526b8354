import type { Band } from '../../../../../sdk/detection.ts';
import { clamp } from '../../../../../sdk/dsp/math.ts';
import { widthOf } from '../../../../common/view/bands.ts';
import { dbOf, isGap, type Line, levelOf } from '../../../../common/view/frames.ts';
import { Contrast, heat, project, roundStep, ticks } from '../../../../common/view/scale.ts';
import { lines } from '../shared/lines.ts';

/** The trace averages about this many lines. */
const TRACE_LINES = 6;
const TICK_PIXELS = 110;
const GRID_PIXELS = 26;
const AXIS_PIXELS = 22;
const FONT = '11px "Inter Variable", sans-serif';
const GRID = 'rgb(140 170 220 / 9%)';
const LABEL = '#8b9ab5';
const TRACE = '#6fe3d6';

/** The waterfall's colours, as little-endian pixels. */
const PALETTE = Uint32Array.from({ length: 256 }, (_, at) =>
  heat(at / 255).reduceRight((pixel, part) => (pixel << 8) | part, 255),
);

/** The two greys that hatch a time with no samples. */
const HATCH = [0xff2c2220, 0xff463834];
const HATCH_PIXELS = 8;

function fit(canvas: HTMLCanvasElement, width: number, height: number): boolean {
  if (canvas.width === width && canvas.height === height) return false;
  Object.assign(canvas, { width, height });
  return true;
}

/** Draws the spectrum and the waterfall. */
export class Painter {
  private contrast = new Contrast();
  private columns = new Uint8Array(0);
  private trace = new Float32Array(0);
  private paintedCount = 0;
  private paintedView: Band | undefined;
  private paintedGeneration = -1;
  /** Each line keeps the contrast that it was first drawn with: zooming changes the noise in a point. */
  private readonly scales = new WeakMap<Line, [low: number, high: number]>();

  constructor(
    private readonly spectrum: HTMLCanvasElement,
    private readonly waterfall: HTMLCanvasElement,
  ) {}

  paint(view: Band, points: number): void {
    const { spectrum, waterfall } = this;
    const rows = waterfall.clientHeight;
    if (rows === 0) return;
    const [width, height] = [spectrum.clientWidth, spectrum.clientHeight].map((side) =>
      Math.round(side * devicePixelRatio),
    );
    const resized = [fit(waterfall, points, rows), fit(spectrum, width, height)].includes(true);
    if (lines.generation !== this.paintedGeneration) this.contrast = new Contrast();
    const whole = resized || view !== this.paintedView || lines.generation !== this.paintedGeneration;
    const count = Math.min(rows, whole ? rows : lines.count - this.paintedCount);
    if (count === 0) return;
    this.paintedCount = lines.count;
    this.paintedView = view;
    this.paintedGeneration = lines.generation;
    if (whole) {
      this.columns = new Uint8Array(points);
      this.trace = new Float32Array(points);
    }
    this.paintRows(view, count);
    this.paintSpectrum(view);
  }

  private paintRows(view: Band, count: number): void {
    const { waterfall, columns, trace, contrast } = this;
    const context = waterfall.getContext('2d') as CanvasRenderingContext2D;
    const image = context.createImageData(columns.length, count);
    const pixels = new Uint32Array(image.data.buffer).fill(PALETTE[0]);
    const fresh = lines.shown.slice(-count);
    for (const [at, line] of fresh.entries()) {
      const row = fresh.length - 1 - at;
      if (isGap(line)) {
        for (let x = 0; x < columns.length; x++)
          pixels[row * columns.length + x] = HATCH[Math.floor((x + lines.count - row) / HATCH_PIXELS) & 1];
        trace.fill(0);
        continue;
      }
      project(line, view, columns);
      if (!this.scales.has(line) || Number.isNaN(contrast.noise)) contrast.follow(line);
      const [low, high] = this.scales.get(line) ?? [contrast.low, contrast.high];
      this.scales.set(line, [low, high]);
      const gain = 255 / (high - low);
      for (let x = 0; x < columns.length; x++)
        pixels[row * columns.length + x] = PALETTE[clamp((columns[x] - low) * gain, 0, 255) | 0];
      if (row > 3 * TRACE_LINES) continue;
      for (let x = 0; x < columns.length; x++)
        trace[x] += (columns[x] - trace[x]) / (trace[x] && columns[x] ? TRACE_LINES : 1);
    }
    context.drawImage(waterfall, 0, count);
    context.putImageData(image, 0, 0);
  }

  private paintSpectrum(view: Band): void {
    const { spectrum, trace, contrast } = this;
    const context = spectrum.getContext('2d') as CanvasRenderingContext2D;
    const width = spectrum.clientWidth;
    const height = spectrum.clientHeight - AXIS_PIXELS;
    const bottom = contrast.low - 6;
    const top = Math.max(contrast.high, contrast.peak) + 0.35 * (contrast.high - bottom);
    const yOf = (level: number): number => height * Math.min(1, (top - level) / (top - bottom));
    context.resetTransform();
    context.scale(devicePixelRatio, devicePixelRatio);
    context.clearRect(0, 0, width, height + AXIS_PIXELS);
    context.font = FONT;

    const { unit, marks } = ticks(view, Math.max(6, width / TICK_PIXELS));
    context.textAlign = 'center';
    for (const { hz, label } of marks) {
      const x = Math.round((width * (hz - view.lowHz)) / widthOf(view));
      context.fillStyle = GRID;
      context.fillRect(x, 0, 1, height);
      context.fillStyle = LABEL;
      context.fillRect(x, height, 1, 4);
      if (x > 20 && x < width - 56) context.fillText(label, x, height + 16);
    }
    context.textAlign = 'right';
    context.fillText(unit, width - 8, height + 16);
    if (Number.isNaN(bottom)) return;

    context.beginPath();
    context.moveTo(-2, height);
    for (const [at, level] of trace.entries()) context.lineTo(((at + 0.5) * width) / trace.length, yOf(level));
    context.lineTo(width + 2, height);
    const glow = context.createLinearGradient(0, 0, 0, height);
    glow.addColorStop(0, 'rgb(95 224 208 / 55%)');
    glow.addColorStop(1, 'rgb(40 110 200 / 14%)');
    Object.assign(context, { fillStyle: glow, strokeStyle: TRACE, lineWidth: 1, lineJoin: 'round', textAlign: 'left' });
    context.fill();
    context.stroke();

    const stepDb = roundStep((dbOf(top) - dbOf(bottom)) * (GRID_PIXELS / height));
    for (let db = stepDb * Math.ceil(dbOf(bottom) / stepDb); db < Math.min(5, dbOf(top)); db += stepDb) {
      const y = Math.round(yOf(levelOf(db)));
      context.fillStyle = GRID;
      context.fillRect(0, y, width, 1);
      context.fillStyle = LABEL;
      if (y > 16) context.fillText(`${db}`.replace('-', '−'), 6, y - 3);
    }
  }
}
