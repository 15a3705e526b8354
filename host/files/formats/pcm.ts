/** Uncompressed samples: from bytes to typed arrays. */
import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import { OutputBuffer } from '../../../sdk/dsp/samples.ts';
import type { SampleStream } from '../../common/sample-stream.ts';
import { BUFFER_BYTES, type ByteReader } from './bytes.ts';
import { sane } from './sane.ts';

const SAMPLE_BYTES = {
  u8: 1,
  s8: 1,
  mulaw: 1,
  alaw: 1,
  s16: 2,
  u16: 2,
  s24: 3,
  s24in32: 4,
  s32: 4,
  u32: 4,
  f32: 4,
  f64: 8,
};
export type Encoding = keyof typeof SAMPLE_BYTES;

export interface PcmLayout {
  encoding: Encoding;
  channels: number;
  bigEndian?: boolean;
}

export const frameBytes = ({ encoding, channels }: PcmLayout): number => SAMPLE_BYTES[encoding] * channels;

function muLaw(byte: number): number {
  const code = ~byte;
  const magnitude = ((8 * (code & 15) + 132) << ((code >> 4) & 7)) - 132;
  return (code & 128 ? -magnitude : magnitude) / 32768;
}

function aLaw(byte: number): number {
  const code = byte ^ 0x55;
  const exponent = (code >> 4) & 7;
  const magnitude = exponent === 0 ? 16 * (code & 15) + 8 : (16 * (code & 15) + 264) << (exponent - 1);
  return (code & 128 ? magnitude : -magnitude) / 32768;
}

const WIDE = {
  u16: { Values: Uint16Array, zero: 2 ** 15, scale: 2 ** -15 },
  s24in32: { Values: Int32Array, zero: 0, scale: 2 ** -23 },
  s32: { Values: Int32Array, zero: 0, scale: 2 ** -31 },
  u32: { Values: Uint32Array, zero: 2 ** 31, scale: 2 ** -31 },
  f64: { Values: Float64Array, zero: 0, scale: 1 },
};

/** Keeps the integers that the channelizer converts itself, and makes floats of the rest. */
function createConverter({ encoding, bigEndian }: PcmLayout): (bytes: Buffer) => RawSamples {
  const aligned = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  const output = new OutputBuffer();
  const width = SAMPLE_BYTES[encoding];
  const each = (count: number, valueAt: (n: number) => number): Float32Array => {
    const values = output.take(count);
    for (let n = 0; n < count; n++) values[n] = valueAt(n);
    return values;
  };
  return (bytes) => {
    const count = bytes.length / width;
    if (encoding === 'u8') return new Uint8Array(bytes.buffer, bytes.byteOffset, count);
    if (encoding === 's8') return new Int8Array(bytes.buffer, bytes.byteOffset, count);
    if (encoding === 'mulaw') return each(count, (n) => muLaw(bytes[n]));
    if (encoding === 'alaw') return each(count, (n) => aLaw(bytes[n]));
    if (encoding === 's24') {
      const [low, high] = bigEndian ? [2, 0] : [0, 2];
      return each(
        count,
        (n) => ((bytes[3 * n + high] << 24) | (bytes[3 * n + 1] << 16) | (bytes[3 * n + low] << 8)) / 2 ** 31,
      );
    }
    const native = aligned.subarray(0, bytes.copy(aligned));
    if (bigEndian) native[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
    if (encoding === 's16') return new Int16Array(aligned.buffer, 0, count);
    if (encoding === 'f32') {
      const values = new Float32Array(aligned.buffer, 0, count);
      for (let n = 0; n < count; n++) values[n] = sane(values[n]);
      return values;
    }
    const { Values, zero, scale } = WIDE[encoding];
    const wide = new Values(aligned.buffer, 0, count);
    return each(count, (n) => sane((wide[n] - zero) * scale));
  };
}

/** Reads stretches of samples in one layout. */
export class PcmReader {
  private readonly convert: (bytes: Buffer) => RawSamples;
  private readonly frameBytes: number;
  private unwantedBytes = 0;

  constructor(
    private readonly reader: ByteReader,
    private readonly layout: PcmLayout,
  ) {
    this.convert = createConverter(layout);
    this.frameBytes = frameBytes(layout);
  }

  /** The whole frames within the next `byteCount` bytes. */
  async *blocks(byteCount = Infinity): AsyncGenerator<RawSamples> {
    const { reader } = this;
    const end = reader.position + byteCount;
    const skippedBytes = Math.max(0, Math.min(this.unwantedBytes, byteCount));
    this.unwantedBytes -= skippedBytes;
    await reader.skip(skippedBytes);
    while (reader.position < end) {
      const bytes = await reader.readUnits(this.frameBytes, end - reader.position);
      if (bytes.length === 0) return;
      yield this.convert(bytes);
    }
  }

  /** The next stretches begin this many frames later. */
  skip(frames: number): void {
    this.unwantedBytes += frames * this.frameBytes;
  }

  /** The part of a stream whose samples run from here to the end. */
  toTheEnd(): Pick<SampleStream, 'channels' | 'blocks' | 'frames' | 'skip'> {
    const { size, position } = this.reader;
    const frames = size === undefined ? undefined : (size - position) / this.frameBytes;
    return { channels: this.layout.channels, blocks: this.blocks(), frames, skip: (count) => this.skip(count) };
  }
}

/** What makes a block's values into floats within ±1: (value − zero) · scale. */
export function scaleOf(samples: RawSamples): { zero: number; scale: number } {
  if (samples instanceof Float32Array) return { zero: 0, scale: 1 };
  if (samples instanceof Int16Array) return { zero: 0, scale: 1 / 32768 };
  return { zero: samples instanceof Uint8Array ? 128 : 0, scale: 1 / 128 };
}

/** One channel of interleaved samples, as floats. */
export function channelOf(
  samples: RawSamples,
  channel: number,
  channels: number,
  buffer = new OutputBuffer(),
): Float32Array {
  const { zero, scale } = scaleOf(samples);
  const output = buffer.take(samples.length / channels);
  for (let n = 0; n < output.length; n++) output[n] = (samples[n * channels + channel] - zero) * scale;
  return output;
}
