import { closeSync, createReadStream, fstatSync, openSync, readSync } from 'node:fs';
import type { Readable } from 'node:stream';

/** The most that one `peek` or `read` returns. */
export const BUFFER_BYTES = 1 << 18;

interface Supply {
  /** Puts some bytes into `buffer` and counts them; 0 at the end. A pipe has no use for the position. */
  fill(buffer: Buffer, position: number): number | Promise<number>;
  close(): void;
}

/** Reads a file or a pipe from front to back through one buffer. What it returns is valid until its next call. */
export class ByteReader {
  /** Bytes read or skipped so far. */
  position = 0;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private start = 0;
  private end = 0;

  private constructor(
    private readonly supply: Supply,
    /** Unknown for a pipe. */
    readonly size?: number,
  ) {}

  static ofFile(path: string): ByteReader {
    const fd = openSync(path, 'r');
    const stats = fstatSync(fd);
    if (!stats.isFile()) return ByteReader.ofStream(createReadStream(path, { fd }));
    const fill = (buffer: Buffer, position: number): number => readSync(fd, buffer, { position });
    return new ByteReader({ fill, close: () => closeSync(fd) }, stats.size);
  }

  static ofStream(stream: Readable): ByteReader {
    const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
    let rest: Buffer = Buffer.alloc(0);
    return new ByteReader({
      async fill(buffer) {
        while (rest.length === 0) {
          const next = await chunks.next();
          if (next.done) return 0;
          rest = next.value;
        }
        const count = rest.copy(buffer);
        rest = rest.subarray(count);
        return count;
      },
      close: () => stream.destroy(),
    });
  }

  /** The next `count` bytes, or fewer at the end, without moving on. */
  async peek(count: number): Promise<Buffer> {
    if (this.end - this.start < count) {
      this.buffer.copyWithin(0, this.start, this.end);
      this.end -= this.start;
      this.start = 0;
      while (this.end < Math.min(count, BUFFER_BYTES)) {
        const added = await this.supply.fill(this.buffer.subarray(this.end), this.position + this.end);
        if (added === 0) break;
        this.end += added;
      }
    }
    return this.buffer.subarray(this.start, Math.min(this.end, this.start + count));
  }

  /** The next `count` bytes, or fewer at the end. */
  async read(count: number): Promise<Buffer> {
    return this.take((await this.peek(count)).length);
  }

  /** Whole units of bytes, as many as are at hand up to `maxBytes`. Empty when less than a unit is left. */
  async readUnits(unitBytes: number, maxBytes: number): Promise<Buffer> {
    await this.peek(unitBytes);
    const count = Math.min(this.end - this.start, maxBytes);
    return this.take(count - (count % unitBytes));
  }

  async skip(count: number): Promise<void> {
    const target = this.position + count;
    if (this.size !== undefined && count > this.end - this.start) return this.seek(Math.min(target, this.size));
    while (this.position < target && (await this.readUnits(1, target - this.position)).length > 0);
  }

  /** In a file alone. */
  seek(position: number): void {
    this.position = position;
    this.start = this.end = 0;
  }

  close(): void {
    this.supply.close();
  }

  private take(count: number): Buffer {
    this.start += count;
    this.position += count;
    return this.buffer.subarray(this.start - count, this.start);
  }
}
