/** Asking every front end what is plugged in. */
import type { Device } from '../../../../sdk/front-end.ts';
import { causeOf } from '../../../common/errors.ts';
import type { Catalog } from '../../plugins/catalog.ts';
import type { InstalledFrontEnd } from '../../plugins/installed.ts';
import { FrontEndProcess } from './process.ts';

export interface FrontEndDevices {
  id: string;
  title: string;
  /** The form of `SOURCE`. */
  usage: string;
  devices: { source: string; name: string; outputOnly: boolean; problem?: string }[];
  /** Why it cannot look, and what mends that. */
  problem: string | null;
}

export async function listOne(frontEnd: InstalledFrontEnd, unasked = false): Promise<FrontEndDevices> {
  const { id, title, usage, lists } = frontEnd.manifest;
  const listing: FrontEndDevices = { id, title, usage: id + usage, devices: [], problem: null };
  if (!lists) return listing;
  const process = new FrontEndProcess(frontEnd);
  const describe = ({ address, name, outputOnly, problem }: Device): FrontEndDevices['devices'][number] => ({
    source: address ? `${id}:${address}` : id,
    name: `${name}`,
    outputOnly: !!outputOnly,
    ...(problem && { problem: `${problem}` }),
  });
  try {
    return { ...listing, devices: (await process.ask('list', { unasked })).map(describe) };
  } catch (error) {
    return { ...listing, problem: causeOf(error) };
  } finally {
    await process.close();
  }
}

/** Asks one front end at a time: two may reach for the same device. `unasked` leaves out sound cards and networks. */
export async function listDevices(catalog: Catalog, unasked = false): Promise<FrontEndDevices[]> {
  const listings: FrontEndDevices[] = [];
  for (const frontEnd of catalog.frontEnds.values())
    if (!(unasked && frontEnd.manifest.plays)) listings.push(await listOne(frontEnd, unasked));
  return listings.sort((a, b) => a.id.localeCompare(b.id));
}
