/** The figures for Prometheus. Each is read when it is asked for. */
import { Counter, Gauge, Registry } from 'prom-client';
import { healthOf } from './health.ts';
import type { PluginTotals } from './tally.ts';
import type { Unattended } from './unattended.ts';

type Sample = [value: number, ...labels: string[]];

export function createRegistry(unattended: Unattended): Registry {
  const { session, tally } = unattended;
  const registry = new Registry();
  function add(name: string, help: string, labelNames: string[], read: () => Sample[]): void {
    const metric = new (name.endsWith('_total') ? Counter : Gauge)({
      ...{ name, help, labelNames, registers: [registry] },
      collect() {
        metric.reset();
        for (const [value, ...labels] of read()) metric.labels(...labels).inc(value);
      },
    });
  }
  const one = (name: string, help: string, read: () => number): void => add(name, help, [], () => [[read()]]);
  const byPlugin = (name: string, help: string, read: (totals: PluginTotals, id: string) => number): void =>
    add(name, help, ['plugin'], () => [...tally.plugins].map(([id, totals]) => [read(totals, id), id]));
  const byQueue = (name: string, help: string, key: 'waiting' | 'delivered'): void =>
    add(name, help, ['queue'], () => unattended.state.deliveries.map((queue) => [queue[key], queue.name]));

  one('skywave_healthy', '0 while /health is failing.', () => Number(healthOf(session, tally).status !== 'failing'));
  one('skywave_warnings', 'Troubles that still hold.', () => session.warnings.length);
  one('skywave_source_samples_total', 'Samples taken from the source.', () => tally.samples);
  one('skywave_source_lost_samples_total', 'Samples that the source has lost.', () => tally.lostSamples);
  byPlugin(
    'skywave_plugin_instances',
    'Instances that are loaded.',
    (_, id) => [...session.decoders].filter(({ spec }) => spec.pluginId === id).length,
  );
  byPlugin('skywave_plugin_lost_samples_total', 'Samples lost, at its own rate.', (totals) => totals.lostSamples);
  byPlugin('skywave_plugin_cpu_seconds_total', 'CPU time of its threads.', (totals) => totals.cpuSeconds);
  byPlugin('skywave_plugin_restarts_total', 'Restarts after a fault.', (totals) => totals.restarts);
  add('skywave_decodes_total', 'Events other than status.', ['plugin', 'type'], () =>
    [...tally.plugins].flatMap(([id, { decodes }]) =>
      Object.entries(decodes).map(([type, count]): Sample => [count, id, type]),
    ),
  );
  one('skywave_alerts_total', 'Alerts raised.', () => unattended.alerts.raised);
  byQueue('skywave_deliveries_waiting', 'Items that have yet to arrive.', 'waiting');
  byQueue('skywave_deliveries_total', 'Items that have arrived.', 'delivered');
  one(
    'skywave_sites_online',
    'Sites on the broker, with this one.',
    () => unattended.state.sites.filter(({ online }) => online).length,
  );
  one('process_cpu_seconds_total', 'CPU time of the host and its plugins.', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
  one('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
  one('process_start_time_seconds', 'When it started, since 1970.', () => Math.round(performance.timeOrigin / 1000));
  return registry;
}
