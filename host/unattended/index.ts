import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../sdk/errors.ts';
import type { ListenFlags } from '../cli/listen.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { systemClock } from './clock.ts';
import { usualStationPath } from './files.ts';
import { StationFile } from './settings/file.ts';
import { Unattended } from './unattended.ts';

export async function openUnattended(
  receiver: Receiver,
  { station, center, load, dial }: Pick<ListenFlags, 'station' | 'center' | 'load' | 'dial'>,
  clock = systemClock,
): Promise<Unattended> {
  if (station !== undefined && !existsSync(station)) throw new UsageError(`--station ${station}: no such file`);
  const file = new StationFile(resolve(station ?? usualStationPath()), receiver.options.catalog);
  const retuned = center !== undefined || load !== undefined || dial !== undefined;
  const unattended = new Unattended(receiver, file, { clock, retuned });
  await unattended.prepare();
  return unattended;
}
