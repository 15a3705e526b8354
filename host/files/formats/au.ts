/** Sun .au. */
import { Failure } from '../../common/errors.ts';
import { checkLayout, type SampleStream } from '../../common/sample-stream.ts';
import type { ByteReader } from './bytes.ts';
import { type Encoding, PcmReader } from './pcm.ts';

const HEADER_BYTES = 24;
const ENCODINGS: Record<number, Encoding | undefined> = {
  1: 'mulaw',
  2: 's8',
  3: 's16',
  4: 's24',
  5: 's32',
  6: 'f32',
  7: 'f64',
  27: 'alaw',
};

export const isAu = (head: Buffer): boolean => ['.snd', 'dns.'].includes(head.toString('latin1', 0, 4));

export async function openAu(reader: ByteReader): Promise<SampleStream> {
  const header = await reader.read(HEADER_BYTES);
  if (header.length < HEADER_BYTES) throw new Failure('its .au header is cut short');
  const bigEndian = header.toString('latin1', 0, 4) === '.snd';
  const [offset, code, rateHz, channels] = [4, 12, 16, 20].map((at) =>
    bigEndian ? header.readUInt32BE(at) : header.readUInt32LE(at),
  );
  checkLayout(rateHz, channels);
  const encoding = ENCODINGS[code];
  if (!encoding) throw new Failure(`.au encoding ${code} cannot be read: convert it to WAV or FLAC`);
  if (offset < HEADER_BYTES || offset > (reader.size ?? Infinity)) throw new Failure('its .au header is damaged');
  await reader.skip(offset - HEADER_BYTES);
  // Nothing follows the samples in this format, so the stated length, often wrong, is not needed.
  return { rateHz, ...new PcmReader(reader, { encoding, channels, bigEndian }).toTheEnd() };
}
