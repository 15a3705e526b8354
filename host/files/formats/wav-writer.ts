import { closeSync, writeFileSync, writeSync } from 'node:fs';
import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import { clamp } from '../../../sdk/dsp/math.ts';

/** Readers take this length as "to the end of the file", so a file that is never closed still opens. */
const UNKNOWN_SIZE = 0xffffffff;
const DS64_BYTES = 28;
const FORMATS = { u8: { tag: 1, bytes: 1 }, s16: { tag: 1, bytes: 2 }, f32: { tag: 3, bytes: 4 } };

export interface WavOptions {
  /** Default: `s16`. */
  encoding?: keyof typeof FORMATS;
  /**
   * Chunks to stand before the samples, of the same sizes on each call. A file with these also has room to become
   * RF64; one without has the header of 44 bytes that the simplest readers count on.
   */
  chunks?(seconds: number): Record<string, Buffer>;
}

function chunkHead(id: string, size: number): Buffer {
  const head = Buffer.from(`${id}....`, 'latin1');
  head.writeUInt32LE(Math.min(UNKNOWN_SIZE, size), 4);
  return head;
}

const chunk = (id: string, body: Buffer): Buffer =>
  Buffer.concat([chunkHead(id, body.length), body, Buffer.alloc(body.length % 2)]);

/** Writes WAV to an open plain file, which it closes. */
export class WavWriter {
  dataBytes = 0;
  private readonly format: { tag: number; bytes: number };

  constructor(
    private readonly fd: number,
    readonly rateHz: number,
    readonly channels: number,
    private readonly options: WavOptions = {},
  ) {
    this.format = FORMATS[options.encoding ?? 's16'];
    writeFileSync(fd, this.header(false));
  }

  get seconds(): number {
    return this.frames / this.rateHz;
  }

  /** Samples in the file's own encoding; into `s16`, also floats and signed bytes. */
  write(samples: RawSamples): void {
    let written = samples;
    if (samples.BYTES_PER_ELEMENT !== this.format.bytes) {
      written = new Int16Array(samples.length);
      if (samples instanceof Int8Array) for (let n = 0; n < samples.length; n++) written[n] = 256 * samples[n];
      else for (let n = 0; n < samples.length; n++) written[n] = Math.round(32767 * clamp(samples[n], -1, 1));
    }
    writeFileSync(this.fd, written);
    this.dataBytes += written.byteLength;
  }

  close(): void {
    try {
      const header = this.header(true);
      writeSync(this.fd, header, 0, header.length, 0);
    } finally {
      closeSync(this.fd);
    }
  }

  private get frames(): number {
    return this.dataBytes / this.format.bytes / this.channels;
  }

  private header(whole: boolean): Buffer {
    const { channels, dataBytes, options } = this;
    const { tag, bytes } = this.format;
    const rateHz = Math.round(this.rateHz);
    const format = Buffer.alloc(16);
    format.writeUInt16LE(tag, 0);
    format.writeUInt16LE(channels, 2);
    format.writeUInt32LE(rateHz, 4);
    format.writeUInt32LE(Math.min(UNKNOWN_SIZE, bytes * channels * rateHz), 8);
    format.writeUInt16LE(bytes * channels, 12);
    format.writeUInt16LE(8 * bytes, 14);
    const bodies = Object.entries({ 'fmt ': format, ...options.chunks?.(this.seconds) });
    const described = Buffer.concat(bodies.map(([id, body]) => chunk(id, body)));

    const riffBytes = 4 + (options.chunks ? 8 + DS64_BYTES : 0) + described.length + 8 + dataBytes;
    const large = options.chunks && riffBytes >= UNKNOWN_SIZE;
    const ds64 = Buffer.alloc(DS64_BYTES);
    for (const [at, size] of (large ? [riffBytes, dataBytes, this.frames] : []).entries())
      ds64.writeBigUInt64LE(BigInt(size), 8 * at);
    return Buffer.concat([
      chunkHead(large ? 'RF64' : 'RIFF', whole ? riffBytes : UNKNOWN_SIZE),
      Buffer.from('WAVE'),
      ...(options.chunks ? [chunk(large ? 'ds64' : 'JUNK', ds64)] : []),
      described,
      chunkHead('data', whole && !large ? dataBytes : UNKNOWN_SIZE),
    ]);
  }
}
