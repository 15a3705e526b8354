import type { LoadedDecoder } from '../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';

/** A panel that has not been reported for longer was not running meanwhile. */
const MAX_REPORT_SECONDS = 10;

export interface PluginTotals {
  lostSamples: number;
  cpuSeconds: number;
  restarts: number;
  /** The count of decodes, by the event's type. */
  decodes: Record<string, number>;
}

/** Totals since the start, over all sources. They are by plugin, since instances come and go. */
export class Tally {
  samples = 0;
  lostSamples = 0;
  /** When samples last came, on the steady clock. */
  lastSamplesMs = performance.now();
  private readonly totals = new Map<string, PluginTotals>();
  private readonly counted = new Map<LoadedDecoder, { lostSamples: number; reportMs: number }>();
  private pipeline: Pipeline | undefined;

  get plugins(): ReadonlyMap<string, PluginTotals> {
    this.collect();
    return this.totals;
  }

  follow(pipeline: Pipeline): void {
    this.pipeline = pipeline;
    this.lastSamplesMs = performance.now();
    const width = pipeline.source.kind === 'iq' ? 2 : 1;
    pipeline.on('samples', ([track]) => {
      this.samples += track.length / width;
      this.lastSamplesMs = performance.now();
    });
    pipeline.on('break', ({ lostSamples = 0, afresh }) => {
      if (!afresh) this.lostSamples += lostSamples;
    });
    pipeline.on('decoders', () => this.collect());
    pipeline.on('event', ({ type }, decoder) => {
      const { decodes } = this.of(decoder);
      if (type !== 'status') decodes[type] = (decodes[type] ?? 0) + 1;
    });
    pipeline.on('report', (report, decoder) => {
      const counted = this.counted.get(decoder);
      if (report.type === 'started' && decoder.instance.lastFault) this.of(decoder).restarts++;
      if (!counted) return;
      const seconds = Math.min(MAX_REPORT_SECONDS, (performance.now() - counted.reportMs) / 1000);
      if (report.type === 'panel') this.of(decoder).cpuSeconds += seconds * (report.cpuShare || 0);
      counted.reportMs = performance.now();
    });
  }

  private of({ spec: { pluginId } }: LoadedDecoder): PluginTotals {
    const totals = this.totals.get(pluginId) ?? { lostSamples: 0, cpuSeconds: 0, restarts: 0, decodes: {} };
    this.totals.set(pluginId, totals);
    return totals;
  }

  private collect(): void {
    const running = this.pipeline?.decoders ?? new Set();
    for (const decoder of running)
      if (!this.counted.has(decoder)) this.counted.set(decoder, { lostSamples: 0, reportMs: performance.now() });
    for (const [decoder, counted] of this.counted) {
      this.of(decoder).lostSamples += decoder.instance.lostSamples - counted.lostSamples;
      counted.lostSamples = decoder.instance.lostSamples;
      if (!running.has(decoder)) this.counted.delete(decoder);
    }
  }
}
