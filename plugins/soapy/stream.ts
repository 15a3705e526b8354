import { promisify } from 'node:util';
import type { RawSamples, Sink } from 'skywave/sdk';
import type { Channel, Library, Pointer } from './library.ts';

const BLOCK_SAMPLES = 1 << 16;
const TIMEOUT_US = 100_000;
const TIMEOUT = -1;
const CORRUPTION = -3;
const OVERFLOW = -4;

const FORMATS = { CS8: Int8Array, CS16: Int16Array, CF32: Float32Array };

/** A device's samples. Each read waits in a thread of the pool, so that this one is free to send them on. */
export class Stream {
  private readonly handle: Pointer;
  private readonly format: keyof typeof FORMATS;
  private reading: Promise<void> | undefined;
  private closing = false;

  constructor(
    private readonly library: Library,
    private readonly channel: Channel,
  ) {
    const fullScale = [0];
    const native: string = library.calls.getNativeStreamFormat(...channel, fullScale);
    // Integers that do not fill their range, such as 12 bits in 16, are left to the driver to scale.
    this.format = native === 'CS8' || (native === 'CS16' && fullScale[0] >= 32767) ? native : 'CF32';
    this.handle = library.checked('setupStream', channel[0], channel[1], this.format, null, 0, null);
  }

  /** How many samples the driver gathers before it hands any over. */
  get driverBlockSamples(): number {
    return Number(this.library.calls.getStreamMTU(this.channel[0], this.handle));
  }

  start(sink: Sink): void {
    this.library.checked('activateStream', this.channel[0], this.handle, 0, 0, 0);
    this.reading = this.pump(sink).catch(sink.fail);
  }

  async close(): Promise<void> {
    this.closing = true;
    await this.reading;
    this.library.calls.deactivateStream(this.channel[0], this.handle, 0, 0);
    this.library.calls.closeStream(this.channel[0], this.handle);
  }

  private async pump(sink: Sink): Promise<void> {
    const { koffi, calls } = this.library;
    const Samples = FORMATS[this.format];
    const bytes = 2 * BLOCK_SAMPLES * Samples.BYTES_PER_ELEMENT;
    const memory = koffi.alloc('uint8_t', bytes);
    const block: RawSamples = new Samples(koffi.view(memory, bytes));
    const [buffers, flags, timeNs] = ['void *', 'int', 'long long'].map((type) => koffi.alloc(type, 1));
    koffi.encode(buffers, 'void *', memory);
    const read = promisify(calls.readStream.async) as (...args: unknown[]) => Promise<number>;
    while (!this.closing) {
      koffi.encode(flags, 'int', 0);
      const count = await read(this.channel[0], this.handle, buffers, BLOCK_SAMPLES, flags, timeNs, TIMEOUT_US);
      if (count > 0) await sink.push(block.subarray(0, 2 * count));
      else if (count === OVERFLOW || count === CORRUPTION) sink.lost();
      else if (count < 0 && count !== TIMEOUT) throw new Error(`its stream has failed (SoapySDR's error ${count})`);
    }
  }
}
