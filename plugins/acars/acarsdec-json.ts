/** A block in the JSON of acarsdec, which acars_router, acarshub and airframes.io take. They join blocks themselves. */
import { rounded } from 'skywave/sdk';
import type { Heard } from './joiner.ts';
import { readOooi } from './oooi.ts';
import { megahertz } from './views.ts';

const APP = { name: 'skywave', ver: '1' };

export function acarsdecJson(block: Heard, stationId: string): string {
  const { utcMs, seconds, blockId, registration, downlink, label, text } = block;
  const oooi = downlink ? readOooi(label, text) : {};
  const digits = (time?: string): string | undefined => time?.replace(':', '');
  const record = {
    timestamp: rounded(utcMs === undefined ? seconds : utcMs / 1000, 3),
    station_id: stationId || undefined,
    channel: block.channel,
    freq: Number(megahertz(block) ?? 0),
    level: rounded(block.levelDb, 1),
    error: block.flippedBits,
    mode: block.mode,
    label,
    ...((blockId || downlink) && { block_id: blockId, ack: block.ack ?? false, tail: registration }),
    flight: block.flight,
    msgno: block.number,
    text: text || undefined,
    // Despite its name, it says that more follows.
    end: block.more || undefined,
    depa: oooi.origin,
    dsta: oooi.destination,
    eta: digits(oooi.eta),
    gtout: digits(oooi.out),
    gtin: digits(oooi.in),
    wloff: digits(oooi.off),
    wlin: digits(oooi.on),
    app: APP,
  };
  return `${JSON.stringify(record)}\n`;
}
