/** From a file's channels to a source's tracks. */
import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import { joinBlocks, OutputBuffer } from '../../../sdk/dsp/samples.ts';
import { type Break, isBreak, type SampleStream } from '../../common/sample-stream.ts';
import type { Chunk, Source } from '../../common/source.ts';
import { channelOf } from '../../files/formats/pcm.ts';
import { guessStereo, type StereoLayout } from './stereo.ts';

type Blocks = SampleStream['blocks'];

/** The guess rests on this much sound, after any digital silence. */
const GUESS_SECONDS = 3;
const MAX_GUESS_FRAMES = 1 << 17;
const MAX_HELD_VALUES = 1 << 23;

const GUESS_NOTES: Record<StereoLayout, string> = {
  iq: 'its two channels look like I and Q; --audio reads them as sound',
  same: 'its two channels are the same sound; reading their sum',
  opposite: 'its two channels are the same sound in opposite phases; reading their difference',
  left: 'its right channel is silent; reading the left',
  right: 'its left channel is silent; reading the right',
  separate: 'its two channels differ; reading each by itself (--iq reads them as I and Q)',
};

/** Guesses from the first sound, and returns the blocks with what it looked at put back. */
async function lookAhead({ blocks, rateHz }: SampleStream): Promise<[StereoLayout, Blocks]> {
  const rest = blocks[Symbol.asyncIterator]();
  const held: (RawSamples | Break)[] = [];
  const sounding: RawSamples[] = [];
  const wantedValues = 2 * Math.min(MAX_GUESS_FRAMES, GUESS_SECONDS * rateHz);
  for (let heldValues = 0, soundingValues = 0; soundingValues < wantedValues && heldValues < MAX_HELD_VALUES; ) {
    const next = await rest.next();
    if (next.done) break;
    const block = isBreak(next.value) ? next.value : next.value.slice();
    held.push(block);
    if (isBreak(block)) continue;
    heldValues += block.length;
    if (sounding.length === 0 && block.every((value: number) => value === block[0])) continue;
    sounding.push(block);
    soundingValues += block.length;
  }
  const [left, right] = [0, 1].map((side) => joinBlocks(sounding.map((block) => channelOf(block, side, 2))));
  async function* all(): Blocks {
    yield* held.splice(0);
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [guessStereo(left, right), all()];
}

function splitter(layout: StereoLayout, channels: number): (block: RawSamples) => RawSamples[] {
  const buffers = Array.from({ length: channels }, () => new OutputBuffer());
  const split = (block: RawSamples): Float32Array[] => buffers.map((to, at) => channelOf(block, at, channels, to));
  if (layout === 'separate') return split;
  if (layout === 'iq' && channels === 2) return (block) => [block];
  if (layout === 'iq') {
    const pairs = Array.from({ length: channels / 2 }, () => new OutputBuffer());
    return (block) => {
      const parts = split(block);
      return pairs.map((to, at) => {
        const iq = to.take(2 * parts[0].length);
        for (let n = 0; n < iq.length; n++) iq[n] = parts[2 * at + (n & 1)][n >> 1];
        return iq;
      });
    };
  }
  const [leftGain, rightGain] = { same: [0.5, 0.5], opposite: [0.5, -0.5], left: [1, 0], right: [0, 1] }[layout];
  return (block) => {
    const [left, right] = split(block);
    for (let n = 0; n < left.length; n++) left[n] = leftGain * left[n] + rightGain * right[n];
    return [left];
  };
}

/** What a stream's channels hold, and its blocks. `iq` is what the user, the metadata or the name said, if anything. */
export async function judgeChannels(
  stream: SampleStream,
  iq: boolean | undefined,
): Promise<{ layout: StereoLayout; blocks: Blocks; notes: string[] }> {
  if (iq && stream.channels % 2 === 0) return { layout: 'iq', blocks: stream.blocks, notes: [] };
  if (stream.channels !== 2) return { layout: 'separate', blocks: stream.blocks, notes: [] };
  const [layout, blocks] = await lookAhead(stream);
  if (layout === 'iq' && iq === false) return { layout: 'separate', blocks, notes: [] };
  return { layout, blocks, notes: [GUESS_NOTES[layout]] };
}

export function intoTracks(
  blocks: Blocks,
  layout: StereoLayout,
  channels: number,
): Pick<Source, 'kind' | 'tracks' | 'chunks'> {
  const split = splitter(layout, channels);
  async function* chunks(): AsyncGenerator<Chunk> {
    for await (const block of blocks) yield isBreak(block) ? block : split(block);
  }
  const tracks = layout === 'separate' ? channels : layout === 'iq' ? channels / 2 : 1;
  return { kind: layout === 'iq' ? 'iq' : 'audio', tracks, chunks: chunks() };
}
