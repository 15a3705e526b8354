/** The presets that a user has added to a plugin's own, and those of its own that the user has deleted. */
import { UsageError } from '../../../sdk/errors.ts';
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import { findKey, resolveSettings } from '../../../sdk/harness/setting-values.ts';
import { NotFound } from '../../common/errors.ts';
import type { OwnPresets, SettingsFile } from '../store/settings.ts';

const MAX_ADDED = 500;

const ownOf = ({ values: { presets } }: SettingsFile, id: string): OwnPresets =>
  Object.hasOwn(presets, id) ? presets[id] : { added: [], deleted: [] };

export function withOwnPresets(manifest: Manifest, settings: SettingsFile): Manifest {
  const { added, deleted } = ownOf(settings, manifest.id);
  const gone = new Set([...deleted, ...added.map(({ name }) => name)]);
  return { ...manifest, presets: [...manifest.presets.filter(({ name }) => !gone.has(name)), ...added] };
}

/** Adds a preset, in place of any of the same name. */
export function addPreset(manifest: Manifest, settings: SettingsFile, preset: OwnPresets['added'][number]): void {
  const { id, settings: declared } = manifest;
  const values = resolveSettings(id, declared, preset.settings ?? {});
  const keys = Object.keys(preset.settings ?? {}).map((typed) => findKey(declared, typed) as string);
  const { added, deleted } = ownOf(settings, id);
  const others = added.filter(({ name }) => name !== preset.name);
  if (others.length >= MAX_ADDED) throw new UsageError(`${id} has ${MAX_ADDED} presets of yours already`);
  const checked = { ...preset, settings: Object.fromEntries(keys.map((key) => [key, values[key]])) };
  settings.values.presets[id] = { added: [...others, checked], deleted };
}

export function deletePreset(manifest: Manifest, settings: SettingsFile, name: string): void {
  const isNamed = (preset: { name: string }): boolean => preset.name === name;
  if (!withOwnPresets(manifest, settings).presets.some(isNamed))
    throw new NotFound(`${manifest.id} has no preset ${JSON.stringify(name)}`);
  const { added, deleted } = ownOf(settings, manifest.id);
  settings.values.presets[manifest.id] = {
    added: added.filter((preset) => !isNamed(preset)),
    deleted: manifest.presets.some(isNamed) ? [...new Set([...deleted, name])] : deleted,
  };
}
