/** ACARS traffic for the tests and the benchmark. */
import { fromDb, joinBlocks, Mixer, Resampler, toDb } from 'skywave/sdk';
import { type Impairments, impair, Random, type Recording, runPlugin } from 'skywave/sdk/testing';
import { type Block, blockBytes } from '../../../plugins/acars/block.ts';
import { blocksOf, burstOf, encodeBlocks } from '../../../plugins/acars/encoder.ts';
import acars from '../../../plugins/acars/index.ts';
import { BAUD, RATE_HZ } from '../../../plugins/acars/msk.ts';

export const AUDIO = { kind: 'audio', rateHz: RATE_HZ } as const;
export const SENDER = { registration: 'N0TEST', flight: 'XX0123', label: 'H1' };

export const snrDbAt = (ebN0Db: number): number => ebN0Db + toDb(BAUD / 2500);

/** Downlinks whose `length` characters, drawn from the first `alphabet` printable ones, follow the flight number. */
export function randomBlocks(count: number, seed: number, length = 100, alphabet = 64): Block[] {
  const random = new Random(seed);
  const text = (): string => String.fromCharCode(...Array.from({ length }, () => 32 + random.below(alphabet)));
  return Array.from({ length: count }, (_, at) => blocksOf(text(), { ...SENDER, flight: `XX${at}` }, at)[0]);
}

export const send = (blocks: readonly Block[], pauseSeconds = 0.1): Recording => ({
  ...AUDIO,
  samples: joinBlocks(encodeBlocks(blocks, pauseSeconds)),
});

/** How many of the messages heard are among the blocks in every field, and how many are not. */
export async function tally(blocks: readonly Block[], heard: Recording, options: Parameters<typeof runPlugin>[2] = {}) {
  const keyOf = (...parts: unknown[]): string => JSON.stringify(parts);
  const sent = new Set(
    blocks.map((one) =>
      keyOf(one.mode, one.registration, one.ack, one.label, one.blockId, one.number, one.flight, one.text),
    ),
  );
  const { messages } = await runPlugin(acars, heard, options);
  const right = messages.filter(({ fields: one }) =>
    sent.delete(keyOf(one.mode, one.station, one.ack, one.label, one.blockId, one.number, one.flight, one.text)),
  ).length;
  return { right, wrong: messages.length - right };
}

export const tallyAt = (blocks: readonly Block[], ebN0Db: number, impairments: Impairments) =>
  tally(blocks, impair(send(blocks), { ...impairments, snrDb: snrDbAt(ebN0Db) }));

/** A one-pole low-pass filter, as a receiver's de-emphasis is. */
export function lowPassed(recording: Recording, cornerHz: number): Recording {
  const follow = 1 - Math.exp((-2 * Math.PI * cornerHz) / recording.rateHz);
  let state = 0;
  return { ...recording, samples: recording.samples.map((value) => (state += follow * (value - state))) };
}

export interface Keyed {
  block: Block;
  offsetHz: number;
  atSeconds: number;
  /** The carrier's, against full scale. */
  levelDb: number;
}

/** AM transmitters that are keyed for a block each, over noise of this deviation in I and in Q. */
export function onAir(bursts: readonly Keyed[], rateHz: number, seconds: number, deviation: number): Recording {
  const random = new Random(bursts.length);
  const samples = new Float32Array(2 * Math.round(seconds * rateHz));
  for (let at = 0; at < samples.length; at++) samples[at] = deviation * random.gaussian();
  for (const { block, offsetHz, atSeconds, levelDb } of bursts) {
    const resampler = new Resampler({ kind: 'audio', inputRateHz: RATE_HZ, outputRateHz: rateHz });
    const gain = Math.sqrt(fromDb(levelDb));
    const keyed = burstOf(blockBytes(block)).map((value) => gain * (1 + value));
    const envelope = joinBlocks([resampler.process(keyed).slice(), resampler.flush()]);
    const iq = new Float32Array(2 * envelope.length);
    for (let n = 0; n < envelope.length; n++) iq[2 * n] = envelope[n];
    const moved = new Mixer(rateHz, offsetHz).process(iq);
    const start = 2 * Math.round(atSeconds * rateHz);
    for (let at = 0; at < moved.length; at++) samples[start + at] += moved[at];
  }
  return { kind: 'iq', rateHz, samples };
}

export const asCu8 = ({ samples }: Recording): Uint8Array =>
  new Uint8Array(new Uint8ClampedArray(samples.map((value) => 127.5 + 127.5 * value)).buffer);

export const BAND = { centerHz: 130_900_000, rateHz: 2_400_000 };
/** Four of them are 25 kHz from one another. */
export const EIGHT_MHZ = [130.025, 130.425, 130.45, 131.125, 131.425, 131.45, 131.475, 131.725];

/** A block on each of eight channels, all overlapping, and every other one 30 dB weaker. */
export function eightChannels(seconds: number): { blocks: Block[]; band: Recording } {
  const blocks = randomBlocks(EIGHT_MHZ.length, 8);
  const bursts = blocks.map((block, at) => ({
    block,
    offsetHz: Math.round(1e6 * EIGHT_MHZ[at]) - BAND.centerHz + 100 * (at - 4),
    atSeconds: 0.05 + 0.03 * at,
    levelDb: at % 2 ? -50 : -20,
  }));
  return { blocks, band: onAir(bursts, BAND.rateHz, seconds, 0.005) };
}
