/** Samples with no header. */
import type { ByteReader } from './bytes.ts';
import { type PcmLayout, PcmReader } from './pcm.ts';
import type { SampleStream } from './stream.ts';

export const RAW_FORMATS = {
  cu8: { encoding: 'u8', channels: 2 },
  cs8: { encoding: 's8', channels: 2 },
  cs16: { encoding: 's16', channels: 2 },
  cf32: { encoding: 'f32', channels: 2 },
  s16: { encoding: 's16', channels: 1 },
  f32: { encoding: 'f32', channels: 1 },
} as const satisfies Record<string, PcmLayout>;

export type RawFormat = keyof typeof RAW_FORMATS;

export const isRawFormat = (word: string): word is RawFormat => Object.hasOwn(RAW_FORMATS, word);

export function openRaw(reader: ByteReader, format: RawFormat, rateHz: number): SampleStream {
  const layout = RAW_FORMATS[format];
  const { channels } = layout;
  return { rateHz, channels, iq: channels === 2, blocks: new PcmReader(reader, layout).blocks() };
}
