/** A file, or standard input. */
import { PassThrough, pipeline } from 'node:stream';
import { UsageError } from '../../sdk/errors.ts';
import { causeOf, Failure } from '../errors.ts';
import { ByteReader } from '../formats/bytes.ts';
import { hintsFromName } from '../formats/file-name.ts';
import { openStream, type RawOptions } from '../formats/open.ts';
import type { Circumstances } from '../formats/stream.ts';
import type { Source } from './source.ts';
import { intoTracks } from './tracks.ts';

/** What the user says of a recording. It overrules the metadata, which overrules the file's name. */
export interface RecordingOptions extends RawOptions, Circumstances {
  /** A radio may be at the other end of standard input: keep emptying the pipe while a plugin is busy. */
  readAhead?: boolean;
}

const READ_AHEAD_BYTES = 1 << 25;

function openBytes(path: string, readAhead = false): ByteReader {
  if (path !== '-') return ByteReader.ofFile(path);
  if (process.stdin.isTTY) throw new UsageError('it is a terminal: pipe samples into it, or name a file');
  if (!readAhead) return ByteReader.ofStream(process.stdin);
  // An error reaches the reader through the stream that it destroys.
  const buffered = new PassThrough({ writableHighWaterMark: READ_AHEAD_BYTES });
  return ByteReader.ofStream(pipeline(process.stdin, buffered, () => {}));
}

function about(name: string, error: unknown): Error {
  return new (error instanceof UsageError ? UsageError : Failure)(`${name}: ${causeOf(error)}`);
}

async function* namingErrors<Item>(name: string, items: AsyncIterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    throw about(name, error);
  }
}

async function describe(reader: ByteReader, path: string, name: string, given: RecordingOptions): Promise<Source> {
  const hints = hintsFromName(path);
  const raw = { format: given.format ?? hints.format, rateHz: given.rateHz ?? hints.rateHz };
  const stream = await openStream(reader, path, raw);
  if (given.iq && stream.channels !== 2) throw new UsageError(`--iq needs two channels, and it has ${stream.channels}`);
  const { kind, tracks, chunks, notes } = await intoTracks(stream, given.iq ?? stream.iq ?? hints.iq);
  const rateHz = given.rateHz ?? stream.rateHz;
  const overruled =
    rateHz === stream.rateHz ? [] : [`reading it at --rate ${rateHz}; its header says ${stream.rateHz}`];
  const trustName = hints.stamped || (kind === 'iq' && hints.centerHz !== rateHz);
  const { size } = reader;
  return {
    name,
    nature: 'recording',
    paced: false,
    kind,
    rateHz,
    tracks,
    centerHz: given.centerHz ?? stream.centerHz ?? (trustName ? hints.centerHz : undefined),
    startMs: given.startMs ?? stream.startMs ?? hints.startMs,
    notes: [...overruled, ...notes],
    chunks: namingErrors(name, chunks),
    progress: size === undefined ? undefined : () => Math.min(1, reader.position / size),
    close: () => reader.close(),
  };
}

/** Opens a file, or standard input for `-`. */
export async function openRecording(
  path: string,
  given: RecordingOptions = {},
  name = path === '-' ? 'standard input' : path,
): Promise<Source> {
  let reader: ByteReader | undefined;
  try {
    reader = openBytes(path, given.readAhead);
    return await describe(reader, path, name, given);
  } catch (error) {
    reader?.close();
    throw about(name, error);
  }
}
