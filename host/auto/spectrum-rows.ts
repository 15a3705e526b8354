import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import type { Source } from '../common/source.ts';
import type { Engine, Tap } from '../engine/dsp/engine.ts';
import { BandSpectrum } from '../engine/dsp/spectrum.ts';

const ROW_SECONDS = 0.5;
/** Rows that nobody collects are forgotten. */
const MAX_ROWS = 32;

/** The mean of some frames, in the source's frequencies. */
export interface Row extends Spectrum {
  frames: number;
  startSeconds: number;
  endSeconds: number;
}

/** The spectrum of each half second, from the channelizer's own FFT. */
export class SpectrumRows implements Tap {
  collected: Row[] = [];
  /** The mean of the rows that were last collected. */
  mean: Spectrum & { frames: number };
  private readonly spectrum: BandSpectrum;
  private rows: Row[] = [];
  private readonly spare: Float32Array[] = [];

  constructor(
    private readonly source: Source,
    private readonly engine: Engine,
  ) {
    this.spectrum = new BandSpectrum(engine.channelizer, Infinity);
    this.mean = { power: new Float32Array(this.spectrum.bins), startHz: 0, binHz: engine.channelizer.binHz, frames: 0 };
    engine.taps.add(this);
  }

  /** The rows of the last few seconds. */
  get latest(): Row[] {
    return [...this.collected, ...this.rows];
  }

  take(): void {
    this.spectrum.take();
    if (this.spectrum.frames * this.engine.channelizer.blockSeconds > 0.9 * ROW_SECONDS) this.endRow();
  }

  /** The rows since the last call, valid until the next. */
  collect(): Row[] {
    if (this.spectrum.frames > 0) this.endRow();
    const { rows } = this;
    if (rows.length === 0) return rows;
    this.spare.push(...this.collected.map(({ power }) => power));
    this.collected = rows;
    this.rows = [];
    const frames = rows.reduce((sum, row) => sum + row.frames, 0);
    this.mean = { ...this.mean, startHz: rows[0].startHz, frames };
    this.mean.power.fill(0);
    for (const row of rows) addScaled(this.mean.power, row.power, row.frames / frames);
    return rows;
  }

  reset(): void {
    this.rows = [];
    this.collected = [];
    this.spectrum.reset();
  }

  close(): void {
    this.engine.taps.delete(this);
  }

  private endRow(): void {
    const { blocks, blockSeconds, binHz } = this.engine.channelizer;
    const { frames, bins, startHz } = this.spectrum;
    const old = this.rows.length >= MAX_ROWS ? this.rows.shift()?.power : this.spare.pop();
    const power = old ?? new Float32Array(bins);
    power.set(this.spectrum.collect().power);
    this.rows.push({
      ...{ power, binHz, frames, startHz: startHz + (this.source.centerHz ?? 0) },
      startSeconds: (blocks - frames) * blockSeconds,
      endSeconds: blocks * blockSeconds,
    });
  }
}

function addScaled(sum: Float32Array, values: Float32Array, scale: number): void {
  for (let at = 0; at < sum.length; at++) sum[at] += scale * values[at];
}
