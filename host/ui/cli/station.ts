/** `skywave station`: the unattended station's settings, with no radio. */

import { existsSync, readFileSync } from 'node:fs';
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import { formatFrequency } from '../../../sdk/units.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { settingsPath } from '../../common/paths.ts';
import { jsonLine, printable } from '../../common/text.ts';
import { DAY_MS } from '../../common/utc.ts';
import { type AgendaItem, describeClash, describeSlot, timeOfDay } from '../../common/view/unattended.ts';
import { Catalog } from '../../engine/plugins/catalog.ts';
import { withOwnPresets } from '../../receiver/session/presets.ts';
import { SettingsFile } from '../../receiver/store/settings.ts';
import { stationPathFor } from '../../services/station/common/files.ts';
import { writeFrequencyCsv } from '../../services/station/frequency-csv.ts';
import { importChannels, listChannels } from '../../services/station/frequency-list.ts';
import { Sky } from '../../services/station/satellites/sky.ts';
import { agendaOf, turnsBetween } from '../../services/station/schedule/agenda.ts';
import { StationFile } from '../../services/station/settings/file.ts';
import type { CommonFlags } from './options.ts';
import { terminal } from './terminal.ts';

type StationFlags = CommonFlags & { station?: string };

async function open({ station, plugins }: StationFlags): Promise<{ file: StationFile; manifests: Manifest[] }> {
  const catalog = await Catalog.open(plugins);
  const file = new StationFile(stationPathFor(station), catalog, { keepsLastGood: false });
  await file.refresh();
  if (file.problem) throw new Failure(file.problem);
  const settings = new SettingsFile(settingsPath());
  return { file, manifests: [...catalog.plugins.values()].map(({ manifest }) => withOwnPresets(manifest, settings)) };
}

function describe(item: AgendaItem): string {
  const { startMs, endMs, mode, frequencyHz, highestDegrees, clashes } = item;
  const notes = [
    `${mode} at ${formatFrequency(frequencyHz)}`,
    ...(highestDegrees === undefined ? [] : [`up to ${Math.round(highestDegrees)}°`]),
    ...clashes.map((clash) => describeClash(item, clash)),
  ];
  return `${new Date(startMs).toISOString().slice(0, 10)} ${timeOfDay(startMs)}–${timeOfDay(endMs)}  ${describeSlot(item)}: ${notes.join('; ')}`;
}

export async function checkStation(flags: StationFlags & { from?: number; json?: boolean }): Promise<void> {
  const { file } = await open(flags);
  if (!existsSync(file.path))
    throw new Failure(`there is no ${file.path}: write it, or set the station up in the console`);
  const { from = Date.now(), json } = flags;
  const sky = new Sky(file);
  await sky.refresh();
  // With no radio at hand, nothing says that two frequencies fit into its band.
  const items = agendaOf(turnsBetween(file.settings.schedule, sky, from, from + DAY_MS), (channels) =>
    channels.every(({ frequencyHz }) => frequencyHz === channels[0].frequencyHz),
  );
  for (const item of items) terminal.out(`${json ? jsonLine(item) : printable(describe(item))}\n`);
  for (const warning of sky.warningsAt(from)) terminal.note(`skywave: ${warning}`);
  terminal.note(`${file.path} has no mistake.`);
}

export async function importFrequencies(path: string, flags: StationFlags): Promise<void> {
  const { file, manifests } = await open(flags);
  try {
    const { added, known, notes } = await importChannels(readFileSync(path), file, manifests);
    for (const note of notes) terminal.note(`${path}: ${note}`);
    terminal.note(`${added} added to ${file.path}; the list had ${known} already.`);
  } catch (error) {
    throw new Failure(`${path}: ${causeOf(error)}`);
  }
}

export async function exportFrequencies(flags: StationFlags): Promise<void> {
  const { file, manifests } = await open(flags);
  terminal.out(writeFrequencyCsv(listChannels(file.settings, manifests)));
}
