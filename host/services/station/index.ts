import { existsSync } from 'node:fs';
import { UsageError } from '../../../sdk/errors.ts';
import type { Session } from '../../receiver/session/session.ts';
import { systemClock } from './common/clock.ts';
import { stationPathFor } from './common/files.ts';
import { StationFile } from './settings/file.ts';
import { Unattended } from './unattended.ts';

export async function openUnattended(
  session: Session,
  { station, center, load, dial }: { station?: string; center?: string; load?: string[]; dial?: string },
  clock = systemClock,
): Promise<Unattended> {
  if (station !== undefined && !existsSync(station)) throw new UsageError(`--station ${station}: no such file`);
  const file = new StationFile(stationPathFor(station), session.catalog);
  const retuned = center !== undefined || load !== undefined || dial !== undefined;
  const unattended = new Unattended(session, file, { clock, retuned });
  await unattended.prepare();
  return unattended;
}
