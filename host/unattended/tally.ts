import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';

/** A panel that has not been reported for longer was not running meanwhile. */
const LONGEST_REPORT_SECONDS = 10;

export interface PluginTotals {
  lostSamples: number;
  cpuSeconds: number;
  restarts: number;
  /** By the event's type. */
  decodes: Record<string, number>;
}

/** Totals since the start, over all sources. They are by plugin, since instances come and go. */
export class Tally {
  samples = 0;
  lostSamples = 0;
  /** On the steady clock. */
  lastSamplesMs = performance.now();
  private readonly totals = new Map<string, PluginTotals>();
  private readonly counted = new Map<Slot, { lostSamples: number; reportMs: number }>();
  private station: Station | undefined;

  get plugins(): ReadonlyMap<string, PluginTotals> {
    this.collect();
    return this.totals;
  }

  follow(station: Station): void {
    this.station = station;
    this.lastSamplesMs = performance.now();
    const width = station.source.kind === 'iq' ? 2 : 1;
    station.on('samples', ([track]) => {
      this.samples += track.length / width;
      this.lastSamplesMs = performance.now();
    });
    station.on('break', ({ lostSamples = 0, afresh }) => {
      if (!afresh) this.lostSamples += lostSamples;
    });
    station.on('slots', () => this.collect());
    station.on('event', ({ type }, slot) => {
      const { decodes } = this.of(slot);
      if (type !== 'status') decodes[type] = (decodes[type] ?? 0) + 1;
    });
    station.on('report', (report, slot) => {
      const counted = this.counted.get(slot);
      if (report.type === 'started' && slot.instance.lastFault) this.of(slot).restarts++;
      if (!counted) return;
      const seconds = Math.min(LONGEST_REPORT_SECONDS, (performance.now() - counted.reportMs) / 1000);
      if (report.type === 'panel') this.of(slot).cpuSeconds += seconds * (report.cpuShare || 0);
      counted.reportMs = performance.now();
    });
  }

  private of({ order: { pluginId } }: Slot): PluginTotals {
    const totals = this.totals.get(pluginId) ?? { lostSamples: 0, cpuSeconds: 0, restarts: 0, decodes: {} };
    this.totals.set(pluginId, totals);
    return totals;
  }

  private collect(): void {
    const running = this.station?.slots ?? new Set();
    for (const slot of running)
      if (!this.counted.has(slot)) this.counted.set(slot, { lostSamples: 0, reportMs: performance.now() });
    for (const [slot, counted] of this.counted) {
      this.of(slot).lostSamples += slot.instance.lostSamples - counted.lostSamples;
      counted.lostSamples = slot.instance.lostSamples;
      if (!running.has(slot)) this.counted.delete(slot);
    }
  }
}
