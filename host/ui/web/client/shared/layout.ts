/** How this browser has arranged the receiver: the panels' order and size, and the split with the waterfall. */

import { computed, signal } from '@preact/signals';
import { z } from 'zod/mini';
import type { InstanceState } from '../../../../common/view/state.ts';
import { state } from './store.ts';
import { storedJson } from './stored.ts';

const MAX_PLACES = 200;
const SAME_SIGNAL_HZ = 300;
export const DEFAULT_SCOPE_SHARE = 0.4;

/** A panel is known again by its plugin and frequency, or after tuning by its number. */
const place = z.object({
  id: z.number(),
  plugin: z.string(),
  frequencyHz: z.number(),
  size: z.enum(['collapsed', 'usual', 'full']),
});
const stored = z.object({ version: z.literal(1), scopeShare: z.number(), places: z.array(place) });
type Place = z.infer<typeof place>;
type Layout = z.infer<typeof stored>;

export const layout = storedJson<Layout>(
  'layout',
  { version: 1, scopeShare: DEFAULT_SCOPE_SHARE, places: [] },
  stored.parse,
);

export function changeLayout(changes: Partial<Layout>): void {
  layout.value = { ...layout.value, ...changes };
}

function placeOf({ id, plugin, frequenciesHz }: InstanceState): Place | undefined {
  const own = layout.value.places.filter((one) => one.plugin === plugin);
  const near = own.filter(({ frequencyHz }) => Math.abs(frequencyHz - frequenciesHz[0]) < SAME_SIGNAL_HZ);
  const numbered = (places: Place[]): Place | undefined => places.find((one) => one.id === id);
  return numbered(near) ?? near[0] ?? numbered(own);
}

export const sizeOf = (instance: InstanceState): Place['size'] => placeOf(instance)?.size ?? 'usual';

/** The running decoders in their order. New ones come last. */
export const arranged = computed(() => {
  const rank = (instance: InstanceState): number =>
    layout.value.places.indexOf(placeOf(instance) as Place) + 1 || MAX_PLACES + instance.id;
  return state.value.instances.toSorted((a, b) => rank(a) - rank(b));
});

export const fullPage = computed(() => arranged.value.find((instance) => sizeOf(instance) === 'full'));

function arrange(order: readonly InstanceState[], size = sizeOf): void {
  const present = new Set(order.map(placeOf));
  // A decoder that comes back must not take over the page by itself.
  const absent = layout.value.places.filter((one) => !present.has(one) && one.size !== 'full');
  const places = order.map((one) => ({
    id: one.id,
    plugin: one.plugin,
    frequencyHz: one.frequenciesHz[0],
    size: size(one),
  }));
  changeLayout({ places: [...places, ...absent].slice(0, MAX_PLACES) });
}

export function resize(id: number, size: Place['size']): void {
  arrange(arranged.value, (one) => (one.id === id ? size : sizeOf(one) === 'full' ? 'usual' : sizeOf(one)));
}

export function move(id: number, toIndex: number): void {
  const others = arranged.value.filter((one) => one.id !== id);
  arrange(others.toSpliced(Math.max(0, toIndex), 0, ...arranged.value.filter((one) => one.id === id)));
}

/** The panel that was last asked for. It scrolls into view when it sees this, even if it is yet to be drawn. */
export const broughtUp = signal<{ id: number; focus: boolean } | undefined>(undefined);

export function bringUp(id: number, focus = false): void {
  const instance = arranged.value.find((one) => one.id === id);
  if (fullPage.value) resize(id, 'full');
  else if (instance && sizeOf(instance) === 'collapsed') resize(id, 'usual');
  broughtUp.value = { id, focus };
}
