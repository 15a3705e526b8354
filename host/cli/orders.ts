/** From `--load` and `--set` to what a station loads. */
import { UsageError } from '../../sdk/errors.ts';
import { findKey } from '../../sdk/harness/setting-values.ts';
import { parseQuantity } from '../../sdk/units.ts';
import type { Catalog } from '../runtime/catalog.ts';
import type { Order } from '../station/slot.ts';
import { withFilesKept } from '../store/user-files.ts';
import { readSettings } from './options.ts';

export function readOrder(typed: string, catalog: Catalog): Order {
  const [id, ...rest] = typed.split('@');
  const frequencyHz = rest.length > 0 ? parseQuantity(rest.join('@')) : undefined;
  if (rest.length > 0 && frequencyHz === undefined) {
    throw new UsageError(`--load takes ID or ID@FREQ, with a frequency such as 518k, not ${JSON.stringify(typed)}`);
  }
  return { pluginId: catalog.get(id).manifest.id, frequencyHz };
}

/** `ID.KEY` goes to that plugin, and a bare `KEY` to each one that has it. */
export function withSettings(orders: Order[], pairs: string[] | undefined, catalog: Catalog): Order[] {
  for (const [typed, value] of Object.entries(readSettings(pairs))) {
    const [, id, key] = /^(?:([^.]*)\.)?(.*)$/s.exec(typed) ?? [];
    const named = orders.filter(({ pluginId }) => id === undefined || pluginId === id.toLowerCase());
    if (named.length === 0)
      throw new UsageError(`--set ${typed}: ${id ?? 'a plugin'} is not loaded; add it with --load`);
    const having = named.filter(({ pluginId }) => findKey(catalog.get(pluginId).manifest.settings, key));
    // Where none has it, loading the first gives the error that lists its settings.
    for (const order of having.length > 0 ? having : named) {
      const declared = catalog.get(order.pluginId).manifest.settings;
      order.settings = { ...order.settings, ...withFilesKept(declared, { [key]: value }) };
    }
  }
  return orders;
}
