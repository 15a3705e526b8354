import { UsageError } from '../../sdk/errors.ts';
import { findKey } from '../../sdk/harness/setting-values.ts';
import { parseQuantity } from '../../sdk/units.ts';
import { causeOf } from '../errors.ts';
import { inDataFolder } from '../paths.ts';
import { Catalog } from '../runtime/catalog.ts';
import { watchCatalog } from '../runtime/watch.ts';
import { DEMO, openSource } from '../sources/index.ts';
import type { Order } from '../station/slot.ts';
import { Station } from '../station/station.ts';
import { type CommonFlags, type RecordingFlags, readSettings, recordingOptions } from './options.ts';
import { present, warnOfBroken } from './present.ts';
import { terminal } from './terminal.ts';

export interface ListenFlags extends CommonFlags, RecordingFlags {
  load?: string[];
  set?: string[];
  duration?: number;
  headless?: boolean;
  json?: boolean;
  out?: string;
}

function readOrder(typed: string, catalog: Catalog): Order {
  const [id, ...rest] = typed.split('@');
  const frequencyHz = rest.length > 0 ? parseQuantity(rest.join('@')) : undefined;
  if (rest.length > 0 && frequencyHz === undefined) {
    throw new UsageError(`--load takes ID or ID@FREQ, with a frequency such as 518k, not ${JSON.stringify(typed)}`);
  }
  return { pluginId: catalog.get(id).manifest.id, frequencyHz };
}

/** `ID.KEY` goes to that plugin, and a bare `KEY` to each one that has it. */
function withSettings(orders: Order[], pairs: string[] | undefined, catalog: Catalog): Order[] {
  for (const [typed, value] of Object.entries(readSettings(pairs))) {
    const [, id, key] = /^(?:([^.]*)\.)?(.*)$/s.exec(typed) ?? [];
    const named = orders.filter(({ pluginId }) => id === undefined || pluginId === id.toLowerCase());
    if (named.length === 0)
      throw new UsageError(`--set ${typed}: ${id ?? 'a plugin'} is not loaded; add it with --load`);
    const having = named.filter(({ pluginId }) => findKey(catalog.get(pluginId).manifest.settings, key));
    // Where none has it, loading the first gives the error that lists its settings.
    for (const order of having.length > 0 ? having : named) order.settings = { ...order.settings, [key]: value };
  }
  return orders;
}

export async function listen(sourceName: string | undefined, flags: ListenFlags): Promise<number> {
  const catalog = await Catalog.open(flags.plugins);
  let orders = (flags.load ?? []).map((typed) => readOrder(typed, catalog));
  warnOfBroken(catalog);
  const name = sourceName ?? DEMO;
  if (orders.length === 0 && name !== DEMO)
    throw new UsageError(`name a plugin with --load; there are: ${catalog.ids}`);

  const source = await openSource(name, { ...recordingOptions(flags), readAhead: true }, catalog);
  if (orders.length === 0 && 'stations' in source) {
    orders = source.stations.map(({ plugin, frequencyHz, settings }) => ({
      pluginId: plugin.manifest.id,
      frequencyHz,
      settings,
    }));
  }
  const outFolder = flags.out ?? inDataFolder('received');
  const station = new Station(source, catalog, { outFolder, durationSeconds: flags.duration });
  let told = catalog.broken;
  const onScanned = async (): Promise<void> => {
    warnOfBroken(catalog, told);
    told = catalog.broken;
    await station.followCatalog();
  };
  const watch = await watchCatalog(catalog, onScanned, (error) =>
    terminal.note(`skywave: watching plugins: ${causeOf(error)}`),
  );
  try {
    for (const order of withSettings(orders, flags.set, catalog)) await station.load(order);
    const tuneWith = (hz: number): string => `--load ${orders[0]?.pluginId ?? 'ID'}@${hz}`;
    const { exitCode } = await present(station, { json: flags.json, tuneWith });
    // A fault that a restart or a reload has put behind it is no failure of the listening.
    const slots = [...station.slots];
    return slots.length > 0 && slots.every(({ instance }) => instance.abandoned) ? exitCode : 0;
  } finally {
    await watch.close();
    source.close();
  }
}
