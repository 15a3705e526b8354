/** What a channel's mode may be, and its settings. */

import { UsageError } from '../../../../sdk/errors.ts';
import { findKey, formatValue, resolveSettings, type SettingsRecord } from '../../../../sdk/harness/setting-values.ts';
import { LISTENING_MODES } from '../../../common/view/listening.ts';
import type { Written } from '../../../common/view/station-fields.ts';
import { AUTO, type Channel } from '../../../common/view/unattended.ts';
import type { Catalog } from '../../../engine/plugins/catalog.ts';
import { writeFrequency } from './frequency.ts';

const OTHER_NAMES = new Map([
  ['nfm', 'fm'],
  ['nbfm', 'fm'],
  ['fmn', 'fm'],
]);

/** A plugin by its id or title, `auto`, or a way of listening. */
export function readMode(text: string, { plugins, ids }: Catalog): string {
  const word = text.normalize('NFKC').trim().toLowerCase();
  const plain = [AUTO, ...LISTENING_MODES].filter((mode) => !plugins.has(mode));
  const titled = [...plugins.values()].find(({ manifest }) => manifest.title.toLowerCase() === word);
  const mode = plugins.has(word) || plain.includes(word) ? word : (titled?.manifest.id ?? OTHER_NAMES.get(word));
  if (!mode) throw new UsageError(`there is no mode ${JSON.stringify(text)}; there are: ${ids}, ${plain.join(', ')}`);
  return mode;
}

/** The same, or a plugin's alias, with the settings that this stands for as they would be typed. */
export function readModeOrAlias(text: string, catalog: Catalog): [mode: string, settings: Record<string, string>] {
  try {
    return [readMode(text, catalog), {}];
  } catch (error) {
    // Lists have both "Olivia 8/250" and "MFSK-16".
    const aliased = ['-', ''].map((joint) => catalog.findMode(text.trim().replace(/[\s/_-]+/g, joint))).find(Boolean);
    if (!aliased) throw error;
    return [aliased.plugin.manifest.id, settingsAsText(aliased.settings as SettingsRecord)];
  }
}

/** The settings that are given, checked, under their declared keys. */
export function readModeSettings(mode: string, given: Record<string, string>, catalog: Catalog): SettingsRecord {
  const declared = catalog.plugins.get(mode)?.manifest.settings ?? {};
  const pairs = Object.entries(given).map(([typed, text]) => {
    const key = findKey(declared, typed) ?? typed;
    // 1,200 stays as it is, and is refused: its comma may mark thousands.
    const isDecimal = declared[key]?.kind === 'number' && !/^[1-9]\d{0,2},\d{3}\b/.test(text);
    return [key, isDecimal ? text.replace(',', '.') : text];
  });
  const values = resolveSettings(mode, declared, Object.fromEntries(pairs));
  return Object.fromEntries(pairs.map(([key]) => [key, values[key]]));
}

/** Reads `baud=50 shift=450`, with spaces, commas or semicolons between, and quotes around a value that has those. */
export function splitSettings(text: string): Record<string, string> {
  const pair = /\s*([\w-]+)\s*[=:]\s*(?:"((?:[^"]|"")*)"|(.*?))(?:[\s,;]+(?=[\w-]+\s*[=:])|[\s,;]*$)/gsy;
  const pairs = [...text.matchAll(pair)];
  if (text.trim() && pairs.length === 0)
    throw new UsageError(`write settings as KEY=VALUE KEY=VALUE, not ${JSON.stringify(text)}`);
  return Object.fromEntries(pairs.map(([, key, quoted, bare]) => [key, quoted?.replaceAll('""', '"') ?? bare]));
}

const settingsAsText = (settings: SettingsRecord): Record<string, string> =>
  Object.fromEntries(Object.entries(settings).map(([key, value]) => [key, formatValue(value)]));

export const joinSettings = (settings: SettingsRecord): string =>
  Object.entries(settingsAsText(settings))
    .map(([key, text]) => `${key}=${/^[\w.+-]+$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`}`)
    .join(' ');

/** A channel as the settings file has it. */
export const writeChannel = ({ name, frequencyHz, mode, settings }: Channel): Written => ({
  name,
  frequency: writeFrequency(frequencyHz),
  mode,
  settings: settingsAsText(settings),
});
