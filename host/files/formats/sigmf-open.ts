/** Finding the metadata and the samples of a SigMF recording: in two files, or in a tar archive. */
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import { Failure } from '../../common/errors.ts';
import type { SampleStream } from '../../common/sample-stream.ts';
import { BUFFER_BYTES, ByteReader } from './bytes.ts';
import { openDataset } from './sigmf-dataset.ts';
import { checkMetaSize, type Meta, parseMeta } from './sigmf-meta.ts';
import { isMeta, partnerOf } from './sigmf-names.ts';

const BLOCK_BYTES = 512;
const MAX_MEMBERS = 10_000;

async function readMeta(reader: ByteReader, size = reader.size ?? Infinity): Promise<Meta> {
  checkMetaSize(size);
  const pieces: Buffer[] = [];
  for (let left = size; left > 0; left -= BUFFER_BYTES)
    pieces.push(Buffer.from(await reader.read(Math.min(left, BUFFER_BYTES))));
  return parseMeta(Buffer.concat(pieces));
}

function dataPathOf(metaPath: string, { global }: Meta): string {
  const dataset = global['core:dataset'];
  return dataset === undefined ? (partnerOf(metaPath) as string) : join(dirname(metaPath), dataset);
}

export async function openPair(metaPath: string, rateHz?: number): Promise<SampleStream> {
  const metaReader = ByteReader.ofFile(metaPath);
  const meta = await readMeta(metaReader).finally(() => metaReader.close());
  const dataPath = dataPathOf(metaPath, meta);
  if (!existsSync(dataPath)) throw new Failure(`its samples, ${JSON.stringify(basename(dataPath))}, are not beside it`);
  const reader = ByteReader.ofFile(dataPath);
  try {
    return { ...openDataset(reader, meta, reader.size ?? Infinity, rateHz), close: () => reader.close() };
  } catch (error) {
    reader.close();
    throw error;
  }
}

interface Member {
  path: string;
  position: number;
  size: number;
}

function readHeader(block: Buffer, extended: HeaderData | undefined, position: number): Header {
  try {
    const header = new Header(block, 0, extended);
    if (header.nullBlock || (header.cksumValid && Number.isSafeInteger(header.size ?? 0) && (header.size ?? 0) >= 0))
      return header;
  } catch {}
  throw new Failure(`its archive is damaged at byte ${position}`);
}

/** The archive's files. The reader is at each one's first byte. */
async function* membersOf(reader: ByteReader): AsyncGenerator<Member> {
  let extended: HeaderData | undefined;
  for (let count = 0; count < MAX_MEMBERS; count++) {
    const block = await reader.read(BLOCK_BYTES);
    if (block.length < BLOCK_BYTES) return;
    const { position } = reader;
    const { nullBlock, type, path = '', size = 0 } = readHeader(block, extended, position - BLOCK_BYTES);
    if (nullBlock) return;
    const isName = type === 'NextFileHasLongPath';
    const text = isName || type === 'ExtendedHeader' ? `${await reader.peek(size)}` : undefined;
    if (text === undefined) yield { path: extended?.path ?? path, position, size };
    extended = text === undefined ? undefined : isName ? { path: text.replace(/\0.*/s, '') } : Pax.parse(text);
    await reader.skip(position + BLOCK_BYTES * Math.ceil(size / BLOCK_BYTES) - reader.position);
  }
}

/** Of several recordings, the first is read. */
export async function openArchive(reader: ByteReader, rateHz?: number): Promise<SampleStream> {
  const piped = reader.size === undefined;
  const members: Member[] = [];
  // macOS adds a hidden twin to every file.
  const isRecording = ({ path }: Member): boolean => isMeta(path) && !basename(path).startsWith('._');
  let found: { meta: Meta; dataPath: string } | undefined;
  const isData = ({ path }: Member): boolean => !!found && join(path) === join(found.dataPath);
  for await (const member of membersOf(reader)) {
    members.push(member);
    if (!found && isRecording(member)) {
      const meta = await readMeta(reader, member.size);
      found = { meta, dataPath: dataPathOf(member.path, meta) };
    }
    if (piped && isData(member)) break;
  }
  if (!found) throw new Failure('its archive holds no .sigmf-meta, or is cut off before it');
  const data = members.find(isData);
  if (!data) throw new Failure(`its archive does not hold ${JSON.stringify(basename(found.dataPath))}`);
  if (!piped) reader.seek(data.position);
  if (reader.position !== data.position)
    throw new Failure('its samples come before their metadata, which a pipe cannot go back for: name the file');
  const stream = openDataset(
    reader,
    found.meta,
    Math.min(data.size, (reader.size ?? Infinity) - data.position),
    rateHz,
  );
  const recordings = members.filter(isRecording);
  if (recordings.length > 1)
    stream.notes?.push(`it holds ${recordings.length} recordings; reading the first (tar -xf unpacks them all)`);
  return stream;
}
