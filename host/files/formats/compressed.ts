/** MP3, FLAC and Ogg. Each library is loaded only when a file needs it. */
import { OutputBuffer } from '../../../sdk/dsp/samples.ts';
import { causeOf, Failure } from '../../common/errors.ts';
import { collectGarbage } from '../../common/memory-tuning.ts';
import { checkLayout, type SampleStream } from '../../common/sample-stream.ts';
import type { ByteReader } from './bytes.ts';

interface Decoded {
  channelData: Float32Array[];
  samplesDecoded: number;
  sampleRate: number;
}

interface Library {
  ready: Promise<void>;
  decode(bytes: Uint8Array): Decoded | Promise<Decoded>;
  flush?(): Promise<Decoded>;
  free(): void;
}

const LIBRARIES = {
  MP3: async () => new (await import('mpg123-decoder')).MPEGDecoder(),
  FLAC: async () => new (await import('@wasm-audio-decoders/flac')).FLACDecoder(),
  'Ogg Vorbis': async () => new (await import('@wasm-audio-decoders/ogg-vorbis')).OggVorbisDecoder(),
  'Ogg Opus': async () => new (await import('ogg-opus-decoder')).OggOpusDecoder(),
} satisfies Record<string, () => Promise<Library>>;

export type Codec = keyof typeof LIBRARIES;

/** Small pieces, since each swells many times over when decoded. */
const PIECE_BYTES = 1 << 14;
/** The libraries make new arrays for every frame, and V8 would let 64 MB of them gather. */
const MAX_LEFT_SAMPLES = 1 << 19;

/** Passes the ID3 tag that may stand before MP3 or FLAC; true if there was one. */
export async function skipId3(reader: ByteReader): Promise<boolean> {
  const head = await reader.peek(10);
  if (head.length < 10 || head.toString('latin1', 0, 3) !== 'ID3' || head[3] > 4) return false;
  await reader.skip(10 + head.subarray(6).reduce((size, byte) => (size << 7) | (byte & 127), 0));
  return true;
}

/** Layer III frames of one kind, back to back: a lone sync word is common in raw samples. */
function startsWithMp3Frames(head: Buffer): boolean {
  let at = 0;
  for (let frame = 0; frame < 3; frame++) {
    if (at + 4 > head.length || head[at] !== 0xff || (head[at + 1] & 0xe6) !== 0xe2) return false;
    const version = (head[at + 1] >> 3) & 3;
    const kilobits = (version === 3 ? MPEG1_KILOBITS : MPEG2_KILOBITS)[(head[at + 2] >> 4) - 1];
    const rateHz = [44100, 48000, 32000][(head[at + 2] >> 2) & 3] / [4, 0, 2, 1][version];
    if (!(kilobits && Number.isFinite(rateHz))) return false;
    at += Math.floor(((version === 3 ? 144_000 : 72_000) * kilobits) / rateHz) + ((head[at + 2] >> 1) & 1);
  }
  return true;
}

const MPEG1_KILOBITS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KILOBITS = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** Bytes enough for `codecOf`. */
export const CODEC_HEAD_BYTES = 4096;

export function codecOf(head: Buffer): Codec | undefined {
  const text = head.toString('latin1', 0, 64);
  if (text.startsWith('fLaC')) return 'FLAC';
  if (!text.startsWith('OggS')) return startsWithMp3Frames(head) ? 'MP3' : undefined;
  if (text.includes('OpusHead')) return 'Ogg Opus';
  if (text.includes('FLAC')) return 'FLAC';
  if (text.includes('vorbis')) return 'Ogg Vorbis';
  throw new Failure('this Ogg file does not begin with Vorbis, Opus or FLAC sound');
}

/** The libraries print each damaged frame to the console, and go on. */
async function quietly<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  const { error, warn } = console;
  console.error = console.warn = () => {};
  try {
    return await work();
  } finally {
    Object.assign(console, { error, warn });
  }
}

async function* decodeAll(reader: ByteReader, codec: Codec): AsyncGenerator<Decoded> {
  const library: Library = await LIBRARIES[codec]();
  await library.ready;
  try {
    for (let ended = false, leftSamples = 0; !ended; ) {
      const bytes = new Uint8Array(await reader.readUnits(1, PIECE_BYTES));
      ended = bytes.length === 0;
      const decoded = await quietly(() => (ended ? library.flush?.() : library.decode(bytes)));
      if (!decoded?.samplesDecoded) continue;
      yield decoded;
      leftSamples += decoded.samplesDecoded;
      if (leftSamples < MAX_LEFT_SAMPLES) continue;
      leftSamples = 0;
      collectGarbage();
    }
  } catch (error) {
    throw new Failure(`its ${codec} data is damaged near byte ${reader.position} (${causeOf(error)})`);
  } finally {
    library.free();
  }
}

export async function openCompressed(reader: ByteReader, codec: Codec): Promise<SampleStream> {
  const pieces = decodeAll(reader, codec);
  const first = await pieces.next();
  if (first.done) throw new Failure(`it holds no ${codec} sound that can be decoded`);
  const rateHz = first.value.sampleRate;
  const channels = first.value.channelData.length;
  checkLayout(rateHz, channels);

  const buffer = new OutputBuffer();
  function interleave({ channelData, samplesDecoded, sampleRate }: Decoded): Float32Array {
    if (sampleRate !== rateHz) throw new Failure(`its rate changes from ${rateHz} to ${sampleRate}: split it there`);
    const output = buffer.take(samplesDecoded * channels);
    for (let channel = 0; channel < channels; channel++) {
      const values = channelData[channel] ?? channelData[0];
      for (let n = 0; n < samplesDecoded; n++) output[n * channels + channel] = values[n] || 0;
    }
    return output;
  }
  async function* blocks(start: Decoded): AsyncGenerator<Float32Array> {
    yield interleave(start);
    for await (const piece of pieces) yield interleave(piece);
  }
  return { rateHz, channels, blocks: blocks(first.value) };
}
