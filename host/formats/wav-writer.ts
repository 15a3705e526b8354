import { closeSync, writeFileSync, writeSync } from 'node:fs';
import { clamp } from '../../sdk/dsp/math.ts';

const HEADER_BYTES = 44;
/** Readers take this length as "to the end of the file", so a file that is never closed still opens. */
const UNKNOWN_SIZE = 0xffffffff;

/** Writes 16-bit WAV to an open plain file, which it closes. */
export class WavWriter {
  private dataBytes = 0;

  constructor(
    private readonly fd: number,
    readonly rateHz: number,
    readonly channels: number,
  ) {
    writeFileSync(fd, this.header(UNKNOWN_SIZE));
  }

  get seconds(): number {
    return this.dataBytes / 2 / this.channels / this.rateHz;
  }

  write(samples: Float32Array): void {
    const integers = new Int16Array(samples.length);
    for (let n = 0; n < samples.length; n++) integers[n] = Math.round(32767 * clamp(samples[n], -1, 1));
    writeFileSync(this.fd, integers);
    this.dataBytes += integers.byteLength;
  }

  close(): void {
    try {
      writeSync(this.fd, this.header(this.dataBytes), 0, HEADER_BYTES, 0);
    } finally {
      closeSync(this.fd);
    }
  }

  private header(dataBytes: number): Buffer {
    const rateHz = Math.round(this.rateHz);
    const header = Buffer.from('RIFF....WAVEfmt ....................data....', 'latin1');
    header.writeUInt32LE(Math.min(UNKNOWN_SIZE, dataBytes + HEADER_BYTES - 8), 4);
    header.writeUInt32LE(16, 16);
    header.writeUInt16LE(1, 20);
    header.writeUInt16LE(this.channels, 22);
    header.writeUInt32LE(rateHz, 24);
    header.writeUInt32LE(2 * this.channels * rateHz, 28);
    header.writeUInt16LE(2 * this.channels, 32);
    header.writeUInt16LE(16, 34);
    header.writeUInt32LE(Math.min(UNKNOWN_SIZE, dataBytes), 40);
    return header;
  }
}
