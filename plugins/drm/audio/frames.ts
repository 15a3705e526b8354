/** Cuts a stream's logical frames, less their text, into what a codec takes. Undefined stands for a frame that is lost. */
import { CRC_8, CRC_16, joinBytes, unpack } from '../coding/bits.ts';

export type CodecFrame = Uint8Array | undefined;

const BORDER_BITS = 12;

/** Each frame is given with its CRC byte first. `partABytes` of the logical frame were better protected. */
export function splitAac(bytes: Uint8Array, count: number, partABytes: number): CodecFrame[] {
  const headerBytes = Math.ceil((BORDER_BITS * (count - 1)) / 8);
  const payloadBytes = bytes.length - headerBytes - count;
  const isSplit = partABytes > 0 && partABytes < bytes.length;
  const headBytes = isSplit ? Math.max(0, Math.floor((partABytes - headerBytes - count) / count)) : 0;
  const frames: Uint8Array[] = [];
  let rest = headerBytes + count * (headBytes + 1);
  for (let n = 0, start = 0; n < count; n++) {
    const { border } = unpack({ border: BORDER_BITS }, bytes, BORDER_BITS * n);
    const length = n < count - 1 ? (border - start) & (2 ** BORDER_BITS - 1) : payloadBytes - start;
    start += length;
    if (length < Math.max(1, headBytes) || start > payloadBytes) return Array(count).fill(undefined);
    const head = headerBytes + n * (headBytes + 1);
    const tail = bytes.subarray(rest, rest + length - headBytes);
    frames.push(joinBytes([bytes[head + headBytes]], bytes.subarray(head, head + headBytes), tail));
    rest += tail.length;
  }
  return frames;
}

const HEADER_BYTES = 2;
/** The two highest borders lie before the payload. */
const BEFORE = 0xffe;
/** The standard's limit for a stereo frame, and its CRC. */
const MAX_FRAME_BYTES = 1538;

/** xHE-AAC's frames run on from one logical frame to the next. */
export class XheSplitter {
  /** The frame that has begun, if its beginning was seen. */
  private begun: Uint8Array | undefined;

  push(bytes: Uint8Array | undefined): CodecFrame[] {
    const { begun } = this;
    this.begun = undefined;
    if (!bytes || !CRC_8.holds(bytes.subarray(0, HEADER_BYTES))) return [undefined];
    const count = bytes[0] >> 4;
    const run = joinBytes(begun ?? [], bytes.subarray(HEADER_BYTES, Math.max(0, bytes.length - 2 * count)));
    const frames: CodecFrame[] = [];
    let start = begun && 0;
    for (let n = 1; n <= count; n++) {
      const { border } = unpack({ border: BORDER_BITS }, bytes, 8 * (bytes.length - 2 * n));
      const end = (begun?.length ?? 0) + (border >= BEFORE ? border - 2 ** BORDER_BITS : border);
      const isPossible = end >= (start ?? 0) && end <= run.length;
      if (start !== undefined) {
        const frame = run.subarray(start, end);
        frames.push(isPossible && CRC_16.holds(frame) ? frame : undefined);
      }
      start = isPossible ? end : undefined;
    }
    if (start !== undefined && run.length - start <= MAX_FRAME_BYTES) this.begun = run.subarray(start);
    return frames;
  }
}
