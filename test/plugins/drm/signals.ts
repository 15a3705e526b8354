import { joinBlocks, toDb } from 'skywave/sdk';
import { type Impairments, impair, Random, type Recording } from 'skywave/sdk/testing';
import { cellMap } from '../../../plugins/drm/cells.ts';
import { joinBytes } from '../../../plugins/drm/coding/bits.ts';
import type { BlockCode } from '../../../plugins/drm/coding/multilevel.ts';
import { MODES, type ModeName } from '../../../plugins/drm/modes.ts';
import { buildFrames, modulate, type SuperFrame } from '../../../plugins/drm/modulator.ts';
import { DrmReceiver, type Reception } from '../../../plugins/drm/receiver.ts';
import { mscCode, multiplexEntity } from '../../../plugins/drm/service/multiplex.ts';
import { type Entity, entityBytes } from '../../../plugins/drm/service/sdc.ts';

export const IQ = { kind: 'iq', rateHz: 48_000 } as const;
export const SERVICE = { shortId: 0, id: 0xabc123, language: 5, isData: false, descriptor: 1, scrambled: false };
export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

type Options = Partial<
  SuperFrame['channel'] & { mode: ModeName; protection: number; a: number; entities: Entity[]; seed: number }
>;
export type Sent = ReturnType<typeof send>;

/** Super frames with one stream of random bytes that fills them. Their SDC holds its description, and `entities`. */
export function randomSuperFrames(count: number, options: Options = {}): SuperFrame[] {
  const { mode = 'B', occupancy = 3, mscQam = 64, sdcQam = 4, longInterleaver = true, protection = 1, a = 0 } = options;
  const { entities = [], seed = 1 } = options;
  const random = new Random(seed);
  const multiplex = { protectionA: 0, protectionB: protection, streams: [{ a, b: 0 }] };
  const bytes = (mscCode(cellMap(MODES[mode], occupancy).muxCells, mscQam, multiplex) as BlockCode).bits >> 3;
  multiplex.streams[0].b = bytes - a;
  return Array.from({ length: count }, () => ({
    channel: { occupancy, longInterleaver, mscQam, sdcQam },
    countdown: 0,
    services: Array(3).fill(SERVICE),
    sdc: joinBytes(...[multiplexEntity(multiplex), ...entities].map(entityBytes)),
    multiplex,
    streams: [0, 1, 2].map(() => [new Uint8Array(bytes).map(() => random.below(256))]),
  }));
}

export function send(superFrames: SuperFrame[], mode: ModeName = 'B') {
  const frames = [...buildFrames(MODES[mode], superFrames)];
  const payloads = superFrames.flatMap(({ streams }) => streams.map(([bytes]) => hex(bytes)));
  return { ...IQ, samples: joinBlocks(frames.map(modulate)), frames, payloads, map: frames[0].map };
}

export const broadcast = (seconds: number, options: Options = {}) =>
  send(randomSuperFrames(Math.round(seconds / 1.2), options), options.mode);

/** As `impair`, but with the SNR in the signal's own bandwidth. */
export function through(sent: Sent, { snrDb, ...impairments }: Partial<Impairments>) {
  const in2500Hz = snrDb === undefined ? undefined : snrDb + toDb(sent.map.widthHz / 2500);
  return impair(sent, { seed: 1, ...impairments, snrDb: in2500Hz });
}

export const mirrored = (recording: Recording) => ({
  ...recording,
  samples: recording.samples.map((value, at) => (at & 1 ? -value : value)),
});

/** `payloads` are the first stream's logical frames, with undefined for those that were lost. */
export function receive({ samples }: Recording) {
  const receptions: Reception[] = [];
  const receiver = new DrmReceiver(13_000, { take: (reception) => receptions.push(reception), lost() {} });
  receiver.push(samples);
  receiver.end();
  const frames = receptions.flatMap(({ multiplexFrames }) => multiplexFrames);
  return { receptions, frames, payloads: frames.map(({ streams }) => streams && hex(streams[0])) };
}

/** The share of frames that did not arrive exactly, leaving out the time to lock and the interleaver's last. */
export function frameLoss(sent: Sent, payloads: (string | undefined)[], skipped = 6) {
  const got = new Set(payloads);
  const due = sent.payloads.slice(skipped, -6);
  return due.filter((payload) => !got.has(payload)).length / due.length;
}

export function part({ kind, rateHz, samples }: Recording, fromSeconds: number, toSeconds = Infinity) {
  const [from, to] = [fromSeconds, toSeconds].map((seconds) => 2 * Math.round(seconds * rateHz));
  return { kind, rateHz, samples: samples.subarray(from, to) };
}
