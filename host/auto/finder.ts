import type { Band } from '../../sdk/detection.ts';
import { fromDb, quantile, toDb } from '../../sdk/dsp/math.ts';
import type { Spectrum } from '../../sdk/dsp/power-spectrum.ts';
import type { Engine, Tap } from '../engine/engine.ts';
import { BandSpectrum } from '../engine/spectrum.ts';
import type { Source } from '../sources/source.ts';
import { likeness, middleOf, widthOf } from '../view/bands.ts';
import { addNew, type Bump, findBumps } from './bumps.ts';
import { withoutGhosts } from './ghosts.ts';

/** Something on the air, followed from look to look. Frequencies are the source's. */
export interface Signal extends Bump {
  id: number;
  track: number;
  startSeconds: number;
  /** When it was last seen. */
  endSeconds: number;
  /** When it last came or went, as a whole. */
  stirredSeconds: number;
}

const ROW_SECONDS = 0.5;
/** Rows that nobody collects are forgotten. */
const MOST_ROWS = 32;
/** A burst that is lost in the mean of a look still shows in one row, if it is this wide. */
const BURST_BOX_HZ = 400;
/** A signal that has been away for longer is a new one. */
const PAUSE_SECONDS = 8;
const KEPT_SECONDS = 24;
const SAME_SIGNAL = 0.45;
/** So is one that has grown by this much, since another may have come up on it. */
const RISE_DB = 12;
const STIR_DB = 3;
const STIR_SLICES = 7;
const MOST_SIGNALS = 400;

interface Row {
  power: Float32Array;
  frames: number;
  startSeconds: number;
  endSeconds: number;
}

let signalsSeen = 0;

/** Follows the signals of one track: steady, keyed or in bursts. */
export class Finder implements Tap {
  /** Those that were there lately, and are still worth a question. */
  signals: Signal[] = [];
  /** Those of them that have at most paused. */
  present: Signal[] = [];
  private readonly spectrum: BandSpectrum;
  private readonly rows: Row[] = [];
  private readonly spare: Float32Array[] = [];
  /** Of the last look. */
  private mean: Spectrum;

  constructor(
    private readonly source: Source,
    private readonly engine: Engine,
    readonly track: number,
  ) {
    this.spectrum = new BandSpectrum(engine.channelizer, Infinity);
    this.mean = { power: new Float32Array(this.spectrum.bins), startHz: 0, binHz: engine.channelizer.binHz };
    engine.taps.add(this);
  }

  take(): void {
    this.spectrum.take();
    if (this.spectrum.frames * this.engine.channelizer.blockSeconds > 0.9 * ROW_SECONDS) this.endRow();
  }

  /** Brings `signals` up to date with all that has come since the last call. */
  look(): Signal[] {
    const { source } = this;
    if (this.spectrum.frames > 0) this.endRow();
    const rows = this.rows.splice(0);
    if (rows.length === 0) return this.signals;
    const frames = rows.reduce((sum, row) => sum + row.frames, 0);
    const mean = { ...this.mean, startHz: this.spectrum.startHz + (source.centerHz ?? 0) };
    this.mean = mean;
    mean.power.fill(0);
    for (const row of rows) addScaled(mean.power, row.power, row.frames / frames);

    const bumps = findBumps(mean, frames);
    const bursts = rows.flatMap(({ power, frames }) =>
      findBumps({ ...mean, power }, frames, BURST_BOX_HZ).map((bump) => ({ ...bump, brief: true })),
    );
    // What shows in the mean as well would only be seen again in pieces.
    const isSteady = (burst: Bump): boolean => bumps.some((bump) => likeness(bump, burst) > SAME_SIGNAL / 2);
    addNew(bumps, bursts.filter((burst) => !isSteady(burst)).sort(strongestFirst));
    const real = withoutGhosts(bumps.sort(strongestFirst), source).slice(0, MOST_SIGNALS);
    this.follow(real, rows);
    this.spare.push(...rows.map(({ power }) => power));
    return this.signals;
  }

  /** The share of a signal's power, at the last look, that lies in these bands. */
  shareWithin(signal: Signal, bands: readonly Band[]): number {
    const { power, startHz, binHz } = this.mean;
    const [from, to] = this.binsOf(signal);
    let [all, within] = [0, 0];
    for (let at = from; at < to; at++) {
      const [hz, excess] = [startHz + at * binHz, power[at] - signal.floor];
      all += excess;
      if (bands.some(({ lowHz, highHz }) => hz >= lowHz && hz <= highHz)) within += excess;
    }
    return all > 0 ? within / all : 0;
  }

  /** The source has moved or jumped. */
  reset(): void {
    this.signals = [];
    this.present = [];
    this.rows.length = 0;
    this.spectrum.reset();
  }

  close(): void {
    this.engine.taps.delete(this);
  }

  private endRow(): void {
    const { blocks, blockSeconds } = this.engine.channelizer;
    const { frames, bins } = this.spectrum;
    const old = this.rows.length >= MOST_ROWS ? this.rows.shift()?.power : this.spare.pop();
    const power = old ?? new Float32Array(bins);
    power.set(this.spectrum.collect().power);
    this.rows.push({
      power,
      frames,
      startSeconds: (blocks - frames) * blockSeconds,
      endSeconds: blocks * blockSeconds,
    });
  }

  private binsOf({ lowHz, highHz }: Band): [from: number, to: number] {
    const { power, startHz, binHz } = this.mean;
    return [
      Math.max(0, Math.ceil((lowHz - startHz) / binHz)),
      Math.min(power.length, Math.ceil((highHz - startHz) / binHz)),
    ];
  }

  /** The rows in which a bump is there. */
  private rowsOf(bump: Bump, rows: Row[]): Row[] {
    const [from, to] = this.binsOf(bump);
    const least = (to - from) * bump.floor + fromDb(bump.levelDb) / 4;
    const present = rows.filter(({ power }) => sumOf(power, from, to) > least);
    return present.length > 0 ? present : rows;
  }

  /** A keyed signal on a plateau of noise changes one slice of that, and a burst changes them all. */
  private stirs(bump: Bump, rows: Row[]): boolean {
    const [from, to] = this.binsOf(bump);
    const edgeOf = (slice: number): number => from + Math.floor((slice * (to - from)) / STIR_SLICES);
    const levels = rows.map(({ power }) => {
      const ratios = Float32Array.from({ length: STIR_SLICES }, (_, slice) => {
        const [first, end] = [edgeOf(slice), edgeOf(slice + 1) + 1];
        return sumOf(power, first, end) / sumOf(this.mean.power, first, end);
      });
      return quantile(ratios, 0.5);
    });
    return toDb(Math.max(...levels) / Math.min(...levels)) > STIR_DB;
  }

  private follow(bumps: (Bump & { brief?: true })[], rows: Row[]): void {
    const unmatched = new Set(this.present);
    const seen = bumps.map((bump): Signal => {
      const present = this.rowsOf(bump, rows);
      const { endSeconds } = present[present.length - 1];
      const known = [...unmatched].find((signal) => isSame(signal, bump));
      // Its strength is that of the time in which it was there.
      const snrDb = bump.snrDb + (bump.brief ? 0 : toDb(rows.length / present.length));
      const latest = { ...bump, snrDb, endSeconds, stirredSeconds: endSeconds };
      if (!known) return { ...latest, id: ++signalsSeen, track: this.track, startSeconds: present[0].startSeconds };
      unmatched.delete(known);
      const isStill = known.endSeconds >= rows[0].startSeconds && !this.stirs(bump, rows);
      return Object.assign(known, latest, isStill && { stirredSeconds: known.stirredSeconds });
    });
    const nowSeconds = rows[rows.length - 1].endSeconds;
    const since = (seconds: number) => (signal: Signal) => signal.endSeconds > nowSeconds - seconds;
    this.signals = [...new Set([...seen, ...this.signals])].filter(since(KEPT_SECONDS));
    this.present = this.signals.filter(since(PAUSE_SECONDS));
  }
}

const strongestFirst = (one: Bump, other: Bump): number => other.levelDb - one.levelDb;

function sumOf(values: Float32Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < Math.min(to, values.length); at++) sum += values[at];
  return sum;
}

function addScaled(sum: Float32Array, values: Float32Array, scale: number): void {
  for (let at = 0; at < sum.length; at++) sum[at] += scale * values[at];
}

function isSame(known: Signal, bump: Bump): boolean {
  if (bump.levelDb > known.levelDb + RISE_DB) return false;
  const cellHz = Math.min(known.resolutionHz, bump.resolutionHz);
  const bothThin = Math.max(widthOf(known), widthOf(bump)) <= 12 * cellHz;
  return likeness(known, bump) > SAME_SIGNAL || (bothThin && Math.abs(middleOf(known) - middleOf(bump)) < 3 * cellHz);
}
