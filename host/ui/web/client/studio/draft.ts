/** The picture in the editor, and its undo. It is this browser's own, and comes back after a reload. */

import { computed, signal } from '@preact/signals';
import { type Layer, PLAIN_SCENE, type Scene } from '../../../../common/view/studio.ts';
import type { Ready } from '../../../../common/view/studio-schemas.ts';
import { storedJson } from '../shared/stored.ts';
import { senders } from './state.ts';

const MAX_STEPS = 100;
const SAVE_MS = 300;

/** The format's version is in its key. */
const saved = storedJson<Ready>('skywave-draft-1', { plugin: '', scene: PLAIN_SCENE }, (written) => written as Ready);

const history = signal({
  past: [] as Ready[],
  present: saved.value,
  future: [] as Ready[],
});
/** The gesture that made the last step, which its next changes join. */
let gesture: string | undefined;
let saving: ReturnType<typeof setTimeout> | undefined;

export const selected = signal<number | undefined>(undefined);
export const brush = signal({ on: false, colour: '#ff3030', width: 0.02 });
export const canUndo = computed(() => history.value.past.length > 0);
export const canRedo = computed(() => history.value.future.length > 0);

export const sender = computed(() => {
  const all = senders('picture');
  return all.find(({ id }) => id === history.value.present.plugin) ?? all.at(0);
});

/** The draft, with a plugin and a format that exist. */
export const draft = computed((): Ready => {
  const { present } = history.value;
  const { id: plugin = '', sending } = sender.value ?? {};
  const format = sending?.formats.find(({ name }) => name === present.format) ?? sending?.formats[0];
  return {
    plugin,
    format: format?.name,
    settings: plugin === present.plugin ? present.settings : undefined,
    scene: present.scene,
  };
});

function show(next: typeof history.value): void {
  history.value = next;
  if (!next.present.scene.layers[selected.value ?? -1]) selected.value = undefined;
  clearTimeout(saving);
  saving = setTimeout(() => {
    saved.value = next.present;
  }, SAVE_MS);
}

/** Changes of the same `name` in a row are undone as one, until `endGesture`. */
export function change(changes: Partial<Ready>, name?: string): void {
  const { past, present } = history.value;
  const joins = name !== undefined && name === gesture;
  gesture = name;
  show({
    past: joins ? past : [...past, present].slice(-MAX_STEPS),
    present: { ...draft.value, ...changes },
    future: [],
  });
}

export function endGesture(): void {
  gesture = undefined;
}

export const changeScene = (changes: Partial<Scene>, name?: string): void =>
  change({ scene: { ...draft.value.scene, ...changes } }, name);

export function changeLayer(index: number, changes: object, name?: string): void {
  const layers = draft.value.scene.layers.map((layer, at) => (at === index ? { ...layer, ...changes } : layer));
  changeScene({ layers }, name);
}

export function addLayer(layer: Layer, name?: string): number {
  const { layers } = draft.value.scene;
  changeScene({ layers: [...layers, layer] }, name);
  selected.value = layers.length;
  return layers.length;
}

export function removeLayer(index: number): void {
  selected.value = undefined;
  changeScene({ layers: draft.value.scene.layers.filter((_, at) => at !== index) });
}

export function undo(): void {
  const { past, present, future } = history.value;
  endGesture();
  if (past.length > 0) show({ past: past.slice(0, -1), present: past[past.length - 1], future: [present, ...future] });
}

export function redo(): void {
  const { past, present, future } = history.value;
  endGesture();
  if (future.length > 0) show({ past: [...past, present], present: future[0], future: future.slice(1) });
}
