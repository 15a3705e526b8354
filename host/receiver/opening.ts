/** What a source is opened with: what the user says, what was remembered, and what the last source leaves. */

import type { Band } from '../../sdk/detection.ts';
import { resolveSettings } from '../../sdk/harness/setting-values.ts';
import type { Aim } from '../radios/radio.ts';
import { type Catalog, inputFor } from '../runtime/catalog.ts';
import { DEMO } from '../sources/index.ts';
import type { SourceOptions } from '../sources/options.ts';
import type { Source } from '../sources/source.ts';
import { covers } from '../station/placement.ts';
import type { Order } from '../station/slot.ts';
import { bandsFor } from '../station/steering.ts';
import type { Setup } from '../store/settings.ts';
import type { PlayerState } from '../view/state.ts';
import type { RecordWish } from './deck.ts';
import { type Play, toOrder } from './play.ts';

export interface Opening {
  key: string;
  /** Default: as it was last opened. */
  options?: SourceOptions;
  /** Given what would be loaded otherwise, the plugins to load. An error in any of these fails the opening. */
  orders?(usual: Order[]): Order[];
  /** Default: as it was last, on this source or else on the one before. */
  auto?: boolean;
  /** The first plugin that the user has named with a frequency, to which a rig is turned. */
  named?: Order;
  /** How a file is played from its first sample on. */
  player?: Partial<PlayerState>;
  recording?: RecordWish;
}

/** The plugins that a source loads unless others are named. */
export interface Usual {
  orders: Order[];
  /** They come from another source, and their frequencies may mean nothing on this one. */
  carried: boolean;
}

const distinct = (orders: Order[]): Order[] => [
  ...new Map(orders.map((order) => [JSON.stringify(order), order])).values(),
];

/** From one radio to another the plugins stay as they are. Else a source has its own, if it was used before. */
export function usualFor(key: string, saved: Setup | undefined, before: Play | undefined, isRadio: boolean): Usual {
  const { source } = before?.station ?? {};
  const onAir = source?.centerHz !== undefined && before?.key !== DEMO;
  const swapping = isRadio && source?.radio && onAir && before?.key !== key && before?.orders.length;
  if (saved && !swapping) return { orders: saved.plugins.map(toOrder), carried: false };
  const orders = (before?.orders ?? []).map(({ pluginId, frequencyHz, settings, corrects }) =>
    before?.key === DEMO ? { pluginId } : { pluginId, settings, ...(onAir && { frequencyHz, corrects }) },
  );
  return { orders: distinct(orders), carried: true };
}

/** A plugin whose frequency the source does not hold looks for its signal instead. */
export const fitted = (orders: Order[], source: Source): Order[] =>
  distinct(
    orders.map((order) => {
      const held = source.centerHz !== undefined && covers(source, order.frequencyHz ?? Number.NaN);
      return held ? order : { ...order, frequencyHz: undefined };
    }),
  );

/** What these orders want of the air, named frequencies first. One that cannot be loaded will say so itself. */
export async function wantedBands(orders: readonly Order[], catalog: Catalog): Promise<Band[]> {
  const named = orders.filter(({ frequencyHz }) => frequencyHz !== undefined);
  const bands = [...new Set([...named, ...orders])].map(async (order) => {
    const plugin = catalog.get(order.pluginId);
    const { manifest } = plugin;
    const settings = resolveSettings(manifest.id, manifest.settings, order.settings ?? {});
    return bandsFor(order, manifest, await inputFor(plugin, settings));
  });
  return (await Promise.allSettled(bands)).flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
}

export async function aimFor(
  { orders }: Opening,
  usual: Usual,
  saved: Setup | undefined,
  before: Play | undefined,
  catalog: Catalog,
): Promise<Aim> {
  const pinned = usual.carried ? usual.orders.filter(({ frequencyHz }) => frequencyHz !== undefined) : [];
  const left = usual.carried && before?.station.source.radio ? before.station.source.centerHz : undefined;
  return {
    wanted: await wantedBands(orders?.(structuredClone(usual.orders)) ?? pinned, catalog),
    centerHz: left ?? saved?.radio?.centerHz,
    settings: saved?.radio?.settings,
  };
}
