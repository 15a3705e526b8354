/** Telling a file's format from its first bytes. */

import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { UsageError } from '../../../sdk/errors.ts';
import { Failure } from '../../common/errors.ts';
import { RAW_FORMATS, type RawOptions } from '../../common/raw-formats.ts';
import { checkLayout, type SampleStream } from '../../common/sample-stream.ts';
import { isAu, openAu } from './au.ts';
import type { ByteReader } from './bytes.ts';
import { CODEC_HEAD_BYTES, codecOf, openCompressed, skipId3 } from './compressed.ts';
import { containerOf, openWithFfmpeg } from './ffmpeg.ts';
import { PcmReader } from './pcm.ts';
import { isSdriq, openSdriq } from './sdriq.ts';
import { ARCHIVE, DATA, isMeta, META, partnerOf } from './sigmf-names.ts';
import { ForeignEncoding, isWav, openWav } from './wav.ts';

const RAW_ADVICE = `give --format ${Object.keys(RAW_FORMATS).join('|')} and --rate`;

const PACKED: [magic: RegExp, advice: string][] = [
  [/^1f8b08/, 'gunzip'],
  [/^fd377a585a00/, 'unxz'],
  [/^28b52ffd/, 'unzstd'],
  [/^504b0304/, 'unzip'],
];

// Its schemas take longer to load than a short WAV takes to read.
const sigmf = () => import('./sigmf-open.ts');

async function openAnyWav(reader: ByteReader, path: string): Promise<SampleStream> {
  try {
    return await openWav(reader);
  } catch (error) {
    if (!(error instanceof ForeignEncoding) || reader.size === undefined) throw error;
    return openWithFfmpeg(reader, path, { name: `a WAV file in ${error.encoding}`, demuxer: 'wav' });
  }
}

async function openKnown(reader: ByteReader, path: string, raw: RawOptions): Promise<SampleStream | undefined> {
  const extension = extname(path).toLowerCase();
  const metaPath = isMeta(path) ? path : partnerOf(path);
  if (metaPath && existsSync(metaPath)) return (await sigmf()).openPair(metaPath, raw.rateHz);
  const tagged = await skipId3(reader);
  const head = await reader.peek(CODEC_HEAD_BYTES);
  if (head.length === 0) throw new Failure(tagged ? 'it ends before any sound' : 'it is empty');
  if (isWav(head)) return openAnyWav(reader, path);
  if (isAu(head)) return openAu(reader);
  if (isSdriq(head) || (extension === '.sdriq' && !raw.format)) return openSdriq(reader);
  if (head.toString('latin1', 257, 262) === 'ustar') return (await sigmf()).openArchive(reader, raw.rateHz);
  const container = containerOf(head, extension);
  if (container) return openWithFfmpeg(reader, path, container);
  // An MP3 may begin in mid-frame, which its decoder copes with.
  const codec = codecOf(head) ?? (tagged || (extension === '.mp3' && !raw.format) ? 'MP3' : undefined);
  if (codec) return openCompressed(reader, codec);
  if (raw.format) return undefined;
  const packed = PACKED.find(([magic]) => magic.test(head.toString('hex', 0, 8)));
  if (packed) throw new Failure(`it is compressed: unpack it first, with ${packed[1]}`);
  if (extension === ARCHIVE) throw new Failure('it is not the tar archive that a .sigmf file should be');
  if (extension === DATA) throw new UsageError(`its ${META} is not beside it; to read it without, ${RAW_ADVICE}`);
  return undefined;
}

/** Opens a stream by its header, or else as raw samples. */
export async function openStream(reader: ByteReader, path: string, raw: RawOptions): Promise<SampleStream> {
  const known = await openKnown(reader, path, raw);
  if (known) return known;
  if (!raw.format) {
    const message = `it has no header of a known format; for raw samples ${RAW_ADVICE}`;
    throw /\.(wav|flac|ogg|oga|opus|au|m4a|mp4)$/i.test(path) ? new Failure(message) : new UsageError(message);
  }
  if (raw.rateHz === undefined) throw new UsageError('raw samples do not tell their rate: give --rate, such as 2.4M');
  checkLayout(raw.rateHz, 1);
  const layout = RAW_FORMATS[raw.format];
  return { rateHz: raw.rateHz, iq: layout.channels === 2, ...new PcmReader(reader, layout).toTheEnd() };
}
