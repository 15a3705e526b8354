/** A recording in the forms that SDR programs write. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { formatChunk, riff, riffChunk } from './recordings.ts';
import { scratchFolder } from './scratch.ts';

export const CENTER_HZ = 4_580_000;
export const START_MS = Date.parse('2024-01-31T23:59:58Z');

export function binaryAuxi(length = 164) {
  const body = Buffer.alloc(length);
  for (const [at, value] of [2024, 1, 3, 31, 23, 59, 58, 0].entries()) body.writeUInt16LE(value, 2 * at);
  body.writeUInt32LE(CENTER_HZ, 32);
  return riffChunk('auxi', body);
}

export function xmlAuxi() {
  const definition = `<Definition RadioModel="RSP" RadioCenterFreq="${CENTER_HZ}" UTCSeconds="${START_MS / 1000}"/>`;
  return riffChunk('auxi', Buffer.from(`<?xml version="1.0"?><SDR-XML-Root>${definition}</SDR-XML-Root>\0`, 'utf16le'));
}

export function extensibleFormat(rateHz: number, channels: number) {
  const plain = formatChunk({ rateHz, channels, tag: 0xfffe }).subarray(8);
  return riffChunk(
    'fmt ',
    Buffer.concat([plain, Buffer.from('16001000030000000100000000001000800000aa00389b71', 'hex')]),
  );
}

export function rf64(format: Buffer, data: Buffer, ...after: Buffer[]) {
  const ds64 = Buffer.alloc(28);
  ds64.writeBigUInt64LE(BigInt(data.length), 8);
  const bytes = riff(riffChunk('ds64', ds64), format, riffChunk('data', data, 0xffffffff), ...after);
  return bytes.fill('RF64\xff\xff\xff\xff', 0, 8, 'latin1');
}

/** `data` is 16-bit IQ at `trueRateHz`. The stamps run over the end of a GPS week, and the first is stale. */
export function kiwiWav(data: Buffer, statedRateHz: number, trueRateHz: number) {
  const chunks = [];
  for (let at = 0; at < data.length; at += 2048) {
    const seconds = at === 0 ? 0 : (604_798 + at / 4 / trueRateHz) % 604_800;
    const stamp = Buffer.alloc(10);
    stamp.writeUInt32LE(Math.floor(seconds), 2);
    stamp.writeUInt32LE(Math.floor(1e9 * (seconds % 1)), 6);
    chunks.push(riffChunk('kiwi', stamp), riffChunk('data', data.subarray(at, at + 2048)));
  }
  return riff(formatChunk({ rateHz: statedRateHz, channels: 2 }), ...chunks);
}

export function sdriq(rateHz: number, bits: number, data: Uint8Array) {
  const header = Buffer.alloc(32);
  header.writeUInt32LE(rateHz, 0);
  header.writeBigUInt64LE(BigInt(CENTER_HZ), 4);
  header.writeBigUInt64LE(BigInt(START_MS), 12);
  header.writeUInt32LE(bits, 20);
  header.writeUInt32LE(crc32(header.subarray(0, 28)), 28);
  return Buffer.concat([header, data]);
}

export function sigmfMeta(datatype: string, rateHz: number | undefined, global = {}, captures = [{}]) {
  const first = {
    'core:sample_start': 0,
    'core:frequency': CENTER_HZ,
    'core:datetime': new Date(START_MS).toISOString(),
  };
  return JSON.stringify({
    global: { 'core:datatype': datatype, 'core:sample_rate': rateHz, 'core:version': '1.2.5', ...global },
    captures: captures.map((capture, at) => (at === 0 ? { ...first, ...capture } : capture)),
    annotations: [],
  });
}

/** The system's tar makes it, of `[path, content]` in this order. */
export function tarOf(format: 'posix' | 'gnu', ...members) {
  const folder = scratchFolder();
  for (const [path, content] of members) {
    mkdirSync(join(folder, path, '..'), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return execFileSync('tar', ['-c', `--format=${format}`, '-C', folder, ...members.map(([path]) => path)], {
    maxBuffer: 1e9,
  });
}

/** Writes files into a fresh folder, and gives the first one's path. */
export function writeFiles(files: Record<string, string | Uint8Array>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return join(folder, Object.keys(files)[0]);
}
