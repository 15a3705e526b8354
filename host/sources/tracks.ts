/** From a file's channels to a source's tracks. */
import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import { joinBlocks, OutputBuffer } from '../../sdk/dsp/samples.ts';
import { channelOf } from '../formats/pcm.ts';
import type { SampleStream } from '../formats/stream.ts';
import type { Source } from './source.ts';
import { guessStereo, type StereoLayout } from './stereo.ts';

type Tracks = Pick<Source, 'kind' | 'tracks' | 'chunks' | 'notes'>;

/** The guess rests on this much sound, after any digital silence. */
const GUESS_SECONDS = 3;
const MOST_GUESS_FRAMES = 1 << 17;
const MOST_HELD_VALUES = 1 << 23;

const GUESS_NOTES: Partial<Record<StereoLayout, string>> = {
  iq: 'its two channels look like I and Q; --audio reads them as sound',
  opposite: 'its two channels are the same sound in opposite phases; reading their difference',
  left: 'its right channel is silent; reading the left',
  right: 'its left channel is silent; reading the right',
  separate: 'its two channels differ; reading each by itself (--iq reads them as I and Q)',
};

/** Guesses from the first sound, and returns the blocks with what it looked at put back. */
async function lookAhead({ blocks, rateHz }: SampleStream): Promise<[StereoLayout, AsyncIterable<RawSamples>]> {
  const rest = blocks[Symbol.asyncIterator]();
  const held: RawSamples[] = [];
  const sounding: RawSamples[] = [];
  const valuesIn = (list: RawSamples[]): number => list.reduce((sum, block) => sum + block.length, 0);
  const wantedValues = 2 * Math.min(MOST_GUESS_FRAMES, GUESS_SECONDS * rateHz);
  while (valuesIn(sounding) < wantedValues && valuesIn(held) < MOST_HELD_VALUES) {
    const next = await rest.next();
    if (next.done) break;
    const block = next.value.slice();
    held.push(block);
    if (sounding.length > 0 || block.some((value: number) => value !== block[0])) sounding.push(block);
  }
  const [left, right] = [0, 1].map((side) => joinBlocks(sounding.map((block) => channelOf(block, side, 2))));
  async function* all(): AsyncGenerator<RawSamples> {
    yield* held.splice(0);
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return [guessStereo(left, right), all()];
}

function splitter(layout: StereoLayout, channels: number): (block: RawSamples) => RawSamples[] {
  const buffers = Array.from({ length: channels }, () => new OutputBuffer());
  const split = (block: RawSamples): Float32Array[] => buffers.map((to, at) => channelOf(block, at, channels, to));
  if (layout === 'iq') return (block) => [block];
  if (layout === 'separate') return split;
  const [leftGain, rightGain] = { same: [0.5, 0.5], opposite: [0.5, -0.5], left: [1, 0], right: [0, 1] }[layout];
  return (block) => {
    const [left, right] = split(block);
    for (let n = 0; n < left.length; n++) left[n] = leftGain * left[n] + rightGain * right[n];
    return [left];
  };
}

/** `iq` is what the user, the metadata or the name said of two channels, if anything. */
export async function intoTracks(stream: SampleStream, iq: boolean | undefined): Promise<Tracks> {
  const { channels } = stream;
  let { blocks } = stream;
  let layout: StereoLayout = channels === 2 ? 'iq' : 'separate';
  let note: string | undefined;
  if (channels === 2 && !iq) {
    [layout, blocks] = await lookAhead(stream);
    if (layout === 'iq' && iq === false) layout = 'separate';
    else note = GUESS_NOTES[layout];
  }
  const split = splitter(layout, channels);
  async function* chunks(): AsyncGenerator<RawSamples[]> {
    for await (const block of blocks) yield split(block);
  }
  return {
    kind: layout === 'iq' ? 'iq' : 'audio',
    tracks: layout === 'separate' ? channels : 1,
    chunks: chunks(),
    notes: note ? [note] : [],
  };
}
