import { joinBlocks } from '../dsp/samples.ts';
import type { ResolvedInput } from '../input.ts';
import { Channelizer, type RawSamples } from './channelizer.ts';
import { Feed } from './feed.ts';
import type { Sampling } from './span.ts';

/** Steps through the blocks of samples that are all at hand, and then through the padding that `feeds` still need. */
export function* sweep(
  channelizer: Channelizer,
  chunks: Iterable<RawSamples>,
  feeds: readonly Feed[],
): Generator<void> {
  for (const chunk of chunks) yield* channelizer.push(chunk);
  while (feeds.some((feed) => feed.owed > 0)) yield channelizer.pad();
}

/** All that a plugin would be fed at each of these offsets. */
export function extractChannels(
  source: Sampling,
  chunks: Iterable<RawSamples>,
  input: ResolvedInput,
  offsetsHz: readonly number[],
): Float32Array[] {
  const channelizer = new Channelizer(source.kind, source.rateHz, source.modulation);
  const feeds = offsetsHz.map((hz) => new Feed(channelizer, input, hz));
  const blocks = feeds.map((): Float32Array[] => []);
  for (const _ of sweep(channelizer, chunks, feeds)) {
    for (const [index, feed] of feeds.entries()) blocks[index].push(feed.read().slice());
  }
  return blocks.map(joinBlocks);
}
