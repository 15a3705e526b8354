/** WAV, read as it is found: recorders that crash or stream leave lengths of zero, too short or too long. */
import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import { Failure } from '../../common/errors.ts';
import { type Circumstances, checkLayout, type SampleStream } from '../../common/sample-stream.ts';
import { readAuxi } from './auxi.ts';
import { BUFFER_BYTES, type ByteReader } from './bytes.ts';
import { rateFromStamps } from './kiwi.ts';
import { type Encoding, frameBytes, type PcmLayout, PcmReader } from './pcm.ts';

/** Holds the recorder's own notes. */
export const OWN_CHUNK = 'skyw';

const EXTENSIBLE = 0xfffe;
const UNKNOWN_SIZE = 0xffffffff;
/** No more than this of a chunk of metadata is looked at. */
const MAX_METADATA_BYTES = 1 << 16;
/** In a pipe, where the end is unknown, a longer chunk after the samples is taken for more samples. */
const MAX_TRAILER_BYTES = 1 << 22;

/** The encodings by format tag, then by bytes a sample. */
const ENCODINGS: Record<number, Record<number, Encoding | undefined> | undefined> = {
  1: { 1: 'u8', 2: 's16', 3: 's24', 4: 's32' },
  3: { 4: 'f32', 8: 'f64' },
  6: { 1: 'alaw' },
  7: { 1: 'mulaw' },
};

/** Compressed sound that dictaphones and old phones put into WAV, by format tag. */
const FOREIGN: Record<number, string | undefined> = { 2: 'ADPCM', 17: 'IMA ADPCM', 49: 'GSM', 80: 'MP2', 85: 'MP3' };

/** A WAV that ffmpeg can read, though this reader cannot. */
export class ForeignEncoding extends Failure {
  constructor(readonly encoding: string) {
    super(`a WAV file in ${encoding} cannot be read from a pipe: name the file`);
  }
}

export const isWav = (head: Buffer): boolean => /^(RIFF|RF64|BW64)....WAVE/s.test(head.toString('latin1', 0, 12));

interface Chunk {
  id: string;
  size: number;
}

function chunkAt(bytes: Buffer): Chunk | undefined {
  return bytes.length < 8 ? undefined : { id: bytes.toString('latin1', 0, 4), size: bytes.readUInt32LE(4) };
}

const isChunkId = (id: string): boolean => /^[\w ]{4}$/.test(id);

function readFormat(body: Buffer): PcmLayout & { rateHz: number } {
  if (body.length < 16) throw new Failure('its WAV header is cut short');
  const extensible = body.readUInt16LE(0) === EXTENSIBLE && body.length >= 26;
  const tag = body.readUInt16LE(extensible ? 24 : 0);
  const channels = body.readUInt16LE(2);
  const rateHz = body.readUInt32LE(4);
  const bits = body.readUInt16LE(14);
  checkLayout(rateHz, channels);
  const foreign = FOREIGN[tag];
  if (foreign) throw new ForeignEncoding(foreign);
  // 24 bits may sit in 4 bytes, which only the frame size tells.
  const padded = bits === 24 && body.readUInt16LE(12) === 4 * channels;
  const encoding = ENCODINGS[tag]?.[padded ? 4 : Math.ceil(bits / 8)];
  if (!encoding) throw new Failure(`WAV format ${tag} with ${bits} bits cannot be read: convert it to PCM or FLAC`);
  return { encoding, channels, rateHz };
}

/** Moves past the padding of the chunk that ends here, if what follows is the end or another chunk. */
async function passChunkEnd(reader: ByteReader, size: number): Promise<boolean> {
  const ahead = await reader.peek(9);
  for (const padding of size % 2 ? [1, 0] : [0]) {
    const next = chunkAt(ahead.subarray(padding));
    const room = reader.size === undefined ? MAX_TRAILER_BYTES : reader.size - reader.position;
    if (ahead.length === padding || (next && isChunkId(next.id) && next.size <= room)) {
      await reader.skip(padding);
      return true;
    }
  }
  return false;
}

/** The samples of this `data` chunk and of any later ones, which KiwiSDR writes. */
async function* readData(reader: ByteReader, pcm: PcmReader, first: Chunk, width: number): AsyncGenerator<RawSamples> {
  for (let chunk: Chunk | undefined = first; chunk; chunk = chunkAt(await reader.read(8))) {
    if (chunk.id !== 'data') {
      await reader.skip(chunk.size + (chunk.size % 2));
      continue;
    }
    if (chunk.size !== UNKNOWN_SIZE) yield* pcm.blocks(chunk.size);
    const whole = chunk.size !== UNKNOWN_SIZE && chunk.size % width === 0;
    if (!(whole && (await passChunkEnd(reader, chunk.size)))) return yield* pcm.blocks();
  }
}

export async function openWav(reader: ByteReader): Promise<SampleStream> {
  await reader.skip(12);
  let format: ReturnType<typeof readFormat> | undefined;
  const facts: Circumstances & { rateHz?: number } = {};
  let longSize: number | undefined;
  let stamped = false;
  for (;;) {
    const chunk = chunkAt(await reader.read(8));
    if (!chunk) throw new Failure('it ends within its WAV header, before any samples');
    if (!/^[ -~]{4}$/.test(chunk.id)) throw new Failure(`its WAV header is damaged at byte ${reader.position - 8}`);
    if (chunk.id === 'data') {
      if (!format) throw new Failure('its WAV header does not give the format before the samples');
      const pcm = new PcmReader(reader, format);
      // In a file this long, 32 bits have wrapped.
      const wrapped = !stamped && (reader.size ?? 0) - reader.position > UNKNOWN_SIZE;
      const size = longSize || (wrapped ? UNKNOWN_SIZE : chunk.size);
      const blocks = readData(reader, pcm, { id: 'data', size }, frameBytes(format));
      return { rateHz: format.rateHz, ...facts, ...pcm.toTheEnd(), blocks };
    }
    if (chunk.id === 'kiwi' && format && chunk.size <= MAX_METADATA_BYTES) {
      const ahead = (await reader.peek(BUFFER_BYTES)).subarray(chunk.size);
      Object.assign(facts, {
        iq: format.channels === 2,
        rateHz: rateFromStamps(ahead, frameBytes(format), format.rateHz),
      });
      stamped = true;
    }
    const body = await reader.peek(Math.min(chunk.size, MAX_METADATA_BYTES));
    if (chunk.id === 'fmt ') format = readFormat(body);
    else if (chunk.id === 'auxi') Object.assign(facts, readAuxi(body));
    else if (chunk.id === 'ds64' && body.length >= 16) longSize = Number(body.readBigUInt64LE(8));
    else if (chunk.id === OWN_CHUNK && body.length === chunk.size) {
      Object.assign(facts, (await import('./own-facts.ts')).readOwnFacts(body));
    }
    await reader.skip(chunk.size);
    // Some writers leave out the padding after an odd size.
    if (chunk.size % 2 && !isChunkId((await reader.peek(4)).toString('latin1'))) await reader.skip(1);
  }
}
