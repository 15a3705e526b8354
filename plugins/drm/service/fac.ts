/** The fast access channel: each frame's 72 bits on how the rest is sent, and on one of the services. */

import { packBits, unpackBits } from 'skywave/sdk/coding';
import type { Cells } from '../cells.ts';
import { CRC_8, pack, unpack } from '../coding/bits.ts';
import { BlockCode } from '../coding/multilevel.ts';
import type { Mode } from '../modes.ts';

// biome-ignore format: a table
const LAYOUT = {
  enhancement: 1, identity: 2, modeE: 1, occupancy: 3, short: 1, msc: 2, sdc: 1, services: 4, countdown: 3, spare: 2,
  id: 24, shortId: 2, scrambled: 1, language: 4, data: 1, descriptor: 5, rest: 7,
};
/** The second and third are hierarchical. */
const MSC_QAMS = [64, 0, 0, 16] as const;
const ONE_AUDIO_SERVICE = 4;
const CODE = new BlockCode(65, ['3/5'], { tailless: true });

export interface Channel {
  occupancy: number;
  longInterleaver: boolean;
  /** Zero for hierarchical modulation. */
  mscQam: 0 | 16 | 64;
  sdcQam: 4 | 16;
}

export interface ServiceFacts {
  shortId: number;
  id: number;
  language: number;
  isData: boolean;
  /** The programme type, or a data service's application. */
  descriptor: number;
  scrambled: boolean;
}

export interface Fac {
  /** In the super frame, from 0. */
  frame: number;
  /** The super frames until the configuration changes, this one included; else 0. */
  countdown: number;
  channel: Channel;
  service: ServiceFacts;
}

export const facBytes = (cells: Cells): Uint8Array => packBits(CODE.decode(cells).bits);

export function readFac(bytes: Uint8Array, mode: Mode): Fac | undefined {
  const fields = unpack(LAYOUT, bytes);
  const { occupancy, shortId, id, language, descriptor, countdown } = fields;
  if (!CRC_8.holds(bytes) || fields.enhancement || fields.modeE || !mode.carriers[occupancy]) return undefined;
  return {
    frame: fields.identity % 3,
    countdown,
    channel: { occupancy, longInterleaver: !fields.short, mscQam: MSC_QAMS[fields.msc], sdcQam: fields.sdc ? 4 : 16 },
    service: { shortId, id, language, descriptor, isData: fields.data === 1, scrambled: fields.scrambled === 1 },
  };
}

export function facCells({ frame, countdown, channel, service }: Fac): Float32Array {
  const bytes = pack(LAYOUT, {
    ...service,
    identity: frame,
    countdown,
    occupancy: channel.occupancy,
    short: Number(!channel.longInterleaver),
    msc: MSC_QAMS.indexOf(channel.mscQam),
    sdc: Number(channel.sdcQam === 4),
    services: ONE_AUDIO_SERVICE,
    data: Number(service.isData),
    scrambled: Number(service.scrambled),
  });
  return CODE.encode(unpackBits(CRC_8.append(bytes)));
}
