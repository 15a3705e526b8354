/** The off-air slots, and what the peers found in them. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { joinBlocks, Resampler } from 'skywave/sdk';
import { isBreak } from '../../../host/common/sample-stream.ts';
import { openRecording } from '../../../host/engine/sources/recording.ts';
import { channelOf } from '../../../host/files/formats/pcm.ts';
import { AUDIO, unhashed } from './signals.ts';

export interface Case {
  path: string;
  expect: { list: string[]; alsoKnown: string[] };
  /** Such as `-4 dB 1.3 s 1505 Hz RX3ASQ TA3AHJ -08`. */
  jt9: string[];
}

export function readCases(folder: string): Case[] {
  const cases: (Case & { file: string })[] = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8'));
  return cases.map((one) => ({ ...one, path: join(folder, one.file) }));
}

/** At 12 kS/s, and exactly a slot long. */
export async function readSlot({ path }: Case) {
  const { rateHz, chunks, close } = await openRecording(path);
  const resampler = new Resampler({ kind: 'audio', inputRateHz: rateHz, outputRateHz: AUDIO.rateHz });
  const blocks: Float32Array[] = [];
  for await (const chunk of chunks) {
    if (isBreak(chunk)) continue;
    const block = channelOf(chunk[0], 0, 1);
    blocks.push((rateHz === AUDIO.rateHz ? block : resampler.process(block)).slice());
  }
  close();
  const all = joinBlocks([...blocks, resampler.flush()]);
  const whole = new Float32Array(15 * AUDIO.rateHz);
  whole.set(all.subarray(0, whole.length));
  return { ...AUDIO, samples: whole };
}

/** How many of the texts in each slot of `wanted` are in the same slot of `got`. */
export const countShared = (wanted: string[][], got: string[][]): number =>
  wanted.flatMap((texts, at) => texts.filter((text) => got[at].map(unhashed).includes(unhashed(text)))).length;

/** The messages of a recording by slot, the first of which began at `firstSeconds`. */
export const bySlot = (messages: { at: number; text: string }[], count: number, firstSeconds: number): string[][] =>
  Array.from({ length: count }, (_, slot) =>
    messages.filter(({ at }) => Math.round((at - firstSeconds) / 15) === slot).map(({ text }) => text),
  );
