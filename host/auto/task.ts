/** What a recording is read for, by the command and by the library. */
import { type GivenSettings, resolveSettings } from '../../sdk/harness/setting-values.ts';
import type { Catalog } from '../runtime/catalog.ts';
import { checkedFrequency } from '../station/placement.ts';
import type { Order } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { withFilesKept } from '../store/user-files.ts';
import { type AutoOptions, autoOf } from './auto.ts';

/** One plugin, or auto. */
export type Task = { order: Order } | { auto: AutoOptions };

/** A wrong id or setting is refused before any recording is opened. */
export function checkedOrder(
  catalog: Catalog,
  typedId: string,
  given: GivenSettings,
): Required<Pick<Order, 'pluginId' | 'settings'>> {
  const { id, settings: declared } = catalog.get(typedId).manifest;
  const settings = withFilesKept(declared, given);
  resolveSettings(id, declared, settings);
  return { pluginId: id, settings };
}

export async function assign(station: Station, task: Task, frequencyHz: number | undefined): Promise<void> {
  const auto = autoOf(station);
  if ('order' in task) await station.load({ ...task.order, frequencyHz });
  else {
    const focusHz = frequencyHz === undefined ? undefined : checkedFrequency(station.source, frequencyHz);
    await auto.turn({ ...task.auto, focusHz });
  }
}
