import { UsageError } from '../../../sdk/errors.ts';
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import type { Channel, ListedChannel } from '../../common/view/unattended.ts';
import type { Unit } from './common/frequency.ts';
import { writeChannel } from './common/modes.ts';
import type { StationFile } from './settings/file.ts';
import type { StationSettings } from './settings/model.ts';

/** The file is read on the thread that moves the samples. */
const MAX_OWN = 3000;

const identityOf = ({ name, frequencyHz, mode, settings }: Channel): string =>
  JSON.stringify([name, Math.round(frequencyHz), mode, Object.entries(settings).sort()]);

/** The user's own, and then the plugins' presets. */
export function listChannels(settings: StationSettings, manifests: readonly Manifest[]): ListedChannel[] {
  const presets = (settings.presets ? manifests : []).flatMap(({ id, presets }) =>
    presets.map(({ name, frequencyHz, settings = {} }) => ({
      name,
      frequencyHz,
      mode: id,
      settings: settings as SettingsRecord,
      index: null,
    })),
  );
  return [...settings.frequencies, ...presets];
}

export async function addChannels(channels: readonly Channel[], file: StationFile): Promise<void> {
  if (file.settings.frequencies.length + channels.length > MAX_OWN)
    throw new UsageError(`with these ${channels.length}, the list would have over ${MAX_OWN} entries of your own`);
  if (channels.length > 0) await file.edit({ section: 'frequencies', add: channels.map(writeChannel) });
}

/** Adds the channels of a CSV file that the list does not have. One bad row and nothing is added. */
export async function importChannels(
  bytes: Buffer,
  file: StationFile,
  manifests: readonly Manifest[],
  unit?: Unit,
): Promise<{ added: number; known: number; notes: string[] }> {
  const { channels, notes } = await (await import('./frequency-csv.ts')).readFrequencyCsv(bytes, file.catalog, unit);
  await file.refresh();
  const known = new Set(listChannels(file.settings, manifests).map(identityOf));
  const fresh = channels.filter((channel) => !known.has(identityOf(channel)) && known.add(identityOf(channel)));
  await addChannels(fresh, file);
  return { added: fresh.length, known: channels.length - fresh.length, notes };
}
