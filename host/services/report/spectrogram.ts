import type { Band } from '../../../sdk/detection.ts';
import { clamp, quantile, toDb } from '../../../sdk/dsp/math.ts';
import type { Picture } from '../../../sdk/events.ts';
import { heat } from '../../common/view/scale.ts';
import type { Engine, Tap } from '../../engine/dsp/engine.ts';
import { BandSpectrum } from '../../engine/dsp/spectrum.ts';

const MAX_COLUMNS = 1024;
const MAX_CELLS = 4096;
const MAX_ROWS = 1024;
const BELOW_NOISE_DB = 5;
const MIN_RANGE_DB = 35;
const MAX_RANGE_DB = 70;

const PALETTE = Array.from({ length: 256 }, (_, at) => heat(at / 255));

/** A whole source as one picture. However long that is, the memory stays: columns are joined in pairs as it grows. */
export class Spectrogram implements Tap {
  private readonly spectrum: BandSpectrum;
  private readonly binsPerCell: number;
  private columns: Float32Array[] = [];
  private blocksPerColumn = 1;
  private blocks = 0;

  constructor(private readonly engine: Engine) {
    this.spectrum = new BandSpectrum(engine.channelizer, Infinity);
    this.binsPerCell = Math.ceil(this.spectrum.bins / MAX_CELLS);
    engine.taps.add(this);
  }

  /** What its columns span. */
  get seconds(): number {
    return (this.columns.length * this.blocksPerColumn + this.blocks) * this.engine.channelizer.blockSeconds;
  }

  take(): void {
    this.spectrum.take();
    this.advance(1);
  }

  skip(seconds: number): void {
    this.advance(Math.round(seconds / this.engine.channelizer.blockSeconds));
  }

  /** Time runs to the right, and frequency up. `band` is in offsets from the source's centre. */
  draw(band: Band): Picture {
    const columns = this.blocks > 0 || this.columns.length === 0 ? [...this.columns, this.nextColumn()] : this.columns;
    const cellHz = this.binsPerCell * this.engine.channelizer.binHz;
    const [from, to] = [band.lowHz, band.highHz].map((hz) => Math.round((hz - this.spectrum.startHz) / cellHz));
    const [width, height] = [columns.length, Math.max(1, Math.min(MAX_ROWS, to - from))];
    const levelsDb = new Float32Array(width * height);
    for (const [x, column] of columns.entries()) {
      for (let row = 0; row < height; row++) {
        const [first, next] = [row, row + 1].map((edge) => from + Math.floor((edge * (to - from)) / height));
        levelsDb[(height - 1 - row) * width + x] = toDb(Math.max(0, ...column.subarray(first, next)));
      }
    }
    const topDb = quantile(levelsDb, 0.9999);
    const lowDb = Math.max(quantile(levelsDb, 0.4) - BELOW_NOISE_DB, topDb - MAX_RANGE_DB);
    const rangeDb = Math.max(MIN_RANGE_DB, topDb - lowDb);
    const pixels = new Uint8Array(3 * levelsDb.length);
    for (const [at, db] of levelsDb.entries())
      pixels.set(PALETTE[clamp(Math.round((255 * (db - lowDb)) / rangeDb), 0, 255) || 0], 3 * at);
    return { width, height, channels: 3, pixels };
  }

  private advance(blocks: number): void {
    for (this.blocks += blocks; this.blocks >= this.blocksPerColumn; ) {
      this.blocks -= this.blocksPerColumn;
      if (this.columns.push(this.nextColumn()) < MAX_COLUMNS) continue;
      const pairs = this.columns.flatMap((column, at) => (at % 2 ? [] : [[column, this.columns[at + 1]]]));
      this.columns = pairs.map(([one, other]) => one.map((power, cell) => (power + other[cell]) / 2));
      this.blocksPerColumn *= 2;
    }
  }

  private nextColumn(): Float32Array {
    const { power } = this.spectrum.collect();
    const cells = new Float32Array(Math.ceil(power.length / this.binsPerCell));
    for (let bin = 0; bin < power.length; bin++) cells[Math.floor(bin / this.binsPerCell)] += power[bin];
    return cells;
  }
}
