import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import { extractChannels } from '../../sdk/channel/extract.ts';
import { findSignals, type Signal } from '../../sdk/dsp/strongest.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import { radioBand } from '../../sdk/input.ts';
import type { Engine } from '../engine/engine.ts';
import { BandSpectrum } from '../engine/spectrum.ts';
import type { Plan } from '../runtime/instance.ts';
import { Job } from '../runtime/job.ts';
import type { Source } from '../sources/source.ts';
import { History } from './history.ts';
import { coverage, isDemodulated } from './placement.ts';

const WINDOW_SECONDS = 8;
const MOST_WINDOW_BYTES = 1 << 27;
/** Windows overlap by this share, so that a signal which begins late in one is whole in the next. */
const OVERLAP = 0.4;
const MOST_CANDIDATES = 24;
const CONFIRMED = 0.5;
/** Signals are looked for in slices of this share of the plugin's band. */
const SLICE = 1 / 8;
/** A signal that was refused twice is asked about again in one window of this many, or when its level changes. */
const REFUSED_EVERY = 8;
const CHANGED_DB = 3;

export interface Find {
  frequencyHz: number;
  settings?: Partial<SettingsRecord>;
}

/**
 * Finds a plugin's signal where the user named no frequency and the source is wider than the plugin's channel.
 * It puts the strongest signals outside that channel to the plugin's `detect`, a window of samples at a time.
 */
export class Seeker {
  /** What an instance on a find is given first, so that it misses nothing. */
  readonly history: History;
  private readonly spectrum: BandSpectrum;
  private refused: (Signal & { times: number })[] = [];
  private windows = 0;

  static isNeeded(source: Source, { plugin, input, searching }: Plan): boolean {
    const band = radioBand(input);
    const { lowHz, highHz } = coverage(source);
    const wider = highHz - lowHz > 1.25 * (band.highHz - band.lowHz);
    return searching && wider && plugin.manifest.detects && !isDemodulated(source, input);
  }

  constructor(
    private readonly source: Source,
    private readonly engine: Engine,
    private readonly plan: Plan,
  ) {
    this.history = new History(source);
    this.spectrum = new BandSpectrum(engine.channelizer, 10);
    engine.taps.add(this.spectrum);
  }

  /** True when it is time to `look`. */
  push(samples: RawSamples): boolean {
    this.history.push(samples);
    return this.history.seconds >= WINDOW_SECONDS || this.history.bytes >= MOST_WINDOW_BYTES;
  }

  async look(): Promise<Find[]> {
    const { plugin, input, settings } = this.plan;
    const band = radioBand(input);
    const sliceHz = SLICE * (band.highHz - band.lowHz);
    const middleHz = (band.lowHz + band.highHz) / 2;
    const centerHz = this.source.centerHz ?? 0;
    const heardAlready = (offsetHz: number, marginHz: number): boolean =>
      Math.abs(centerHz + offsetHz - this.plan.frequenciesHz[0]) < (band.highHz - band.lowHz) / 2 - marginHz;

    const signals = findSignals(this.spectrum.collect(), { widthHz: sliceHz, marginDb: 2 }, MOST_CANDIDATES);
    const isElsewhere = ({ frequencyHz }: Signal): boolean => !heardAlready(frequencyHz - middleHz, sliceHz);
    // In audio, what is weaker than the signal in the voice channel is mostly its own harmonics.
    const firstHeard = this.source.kind === 'audio' ? signals.findIndex((signal) => !isElsewhere(signal)) : -1;
    const candidates = firstHeard < 0 ? signals.filter(isElsewhere) : signals.slice(0, firstHeard);
    const offsetsHz = this.worthAsking(candidates, sliceHz).map(({ frequencyHz }) => frequencyHz - middleHz);

    const finds: Find[] = [];
    if (offsetsHz.length > 0) {
      const clips = extractChannels(this.source, this.history.chunks(), input, offsetsHz);
      const detections = await new Job(plugin.compiled, 'detect', { settings, clips }).result;
      for (const [at, detection] of detections.entries()) {
        if (!detection || !(detection.confidence > CONFIRMED)) continue;
        const offsetHz = offsetsHz[at] + detection.offsetHz;
        const known = finds.some(({ frequencyHz }) => Math.abs(frequencyHz - centerHz - offsetHz) < sliceHz / 2);
        if (Number.isFinite(offsetHz) && !known && !heardAlready(offsetHz, sliceHz / 2)) {
          finds.push({ frequencyHz: Math.round(centerHz + offsetHz), settings: detection.settings });
        }
      }
    }
    if (finds.length === 0) this.history.keep(OVERLAP);
    return finds;
  }

  close(): void {
    this.engine.taps.delete(this.spectrum);
  }

  /** Spurs and other modes are there in every window, and asking about each costs a thread's start. */
  private worthAsking(candidates: Signal[], sliceHz: number): Signal[] {
    this.refused = candidates.map((signal) => {
      const same = ({ frequencyHz, levelDb }: Signal): boolean =>
        Math.abs(frequencyHz - signal.frequencyHz) < sliceHz / 8 && Math.abs(levelDb - signal.levelDb) < CHANGED_DB;
      return { ...signal, times: (this.refused.find(same)?.times ?? 0) + 1 };
    });
    const askAll = ++this.windows % REFUSED_EVERY === 0;
    return this.refused.filter(({ times }) => askAll || times <= 2);
  }
}
