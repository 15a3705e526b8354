/** Telling a file's format from its first bytes. */
import { extname } from 'node:path';
import { UsageError } from '../../sdk/errors.ts';
import { Failure } from '../errors.ts';
import { isAu, openAu } from './au.ts';
import type { ByteReader } from './bytes.ts';
import { CODEC_HEAD_BYTES, codecOf, openCompressed, skipId3 } from './compressed.ts';
import { PcmReader } from './pcm.ts';
import { RAW_FORMATS, type RawFormat } from './raw-formats.ts';
import { checkLayout, type SampleStream } from './stream.ts';
import { isWav, openWav } from './wav.ts';

export interface RawOptions {
  format?: RawFormat;
  rateHz?: number;
}

const RAW_ADVICE = `give --format ${Object.keys(RAW_FORMATS).join('|')} and --rate`;

/** Formats that people bring and that cannot be read, by their first bytes. */
const FOREIGN: [RegExp, string][] = [
  [/^....ftyp/s, 'an MP4 or M4A file'],
  [/^.E\xdf\xa3/s, 'a WebM or Matroska file'],
  [/^FORM....AIF/s, 'an AIFF file'],
  [/^RIFX/, 'a big-endian WAV file'],
];

async function openKnown(reader: ByteReader, path: string, raw: RawOptions): Promise<SampleStream | undefined> {
  const tagged = await skipId3(reader);
  const head = await reader.peek(CODEC_HEAD_BYTES);
  if (head.length === 0) throw new Failure(tagged ? 'it ends before any sound' : 'it is empty');
  if (isWav(head)) return openWav(reader);
  if (isAu(head)) return openAu(reader);
  // An MP3 may begin in mid-frame, which its decoder copes with.
  const namedMp3 = extname(path).toLowerCase() === '.mp3' && !raw.format;
  const codec = codecOf(head) ?? (tagged || namedMp3 ? 'MP3' : undefined);
  if (codec) return openCompressed(reader, codec);
  const foreign = FOREIGN.find(([magic]) => magic.test(head.toString('latin1', 0, 12)));
  if (foreign) throw new Failure(`it is ${foreign[1]}: convert it to WAV, FLAC, MP3 or Ogg`);
  return undefined;
}

/** Opens a stream by its header, or else as raw samples. */
export async function openStream(reader: ByteReader, path: string, raw: RawOptions): Promise<SampleStream> {
  const known = await openKnown(reader, path, raw);
  if (known) return known;
  if (!raw.format) {
    const message = `it has no WAV, FLAC, MP3, Ogg or .au header; for raw samples ${RAW_ADVICE}`;
    throw /\.(wav|flac|ogg|oga|opus|au)$/i.test(path) ? new Failure(message) : new UsageError(message);
  }
  if (raw.rateHz === undefined) throw new UsageError('raw samples do not tell their rate: give --rate, such as 2.4M');
  checkLayout(raw.rateHz, 1);
  const layout = RAW_FORMATS[raw.format];
  const { channels } = layout;
  return { rateHz: raw.rateHz, channels, iq: channels === 2, blocks: new PcmReader(reader, layout).blocks() };
}
