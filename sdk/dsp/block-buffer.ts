/**
 * Cuts a stream into frames of one length, whatever the size of its blocks. Work done frame by frame does not
 * depend on block size, which is the easy way to make a decoder's events the same live and from a file.
 *
 * Lengths count floats: an IQ frame of n samples has length 2n.
 */
export class BlockBuffer {
  private readonly frame: Float32Array;
  private filled = 0;

  /** Frames start `hop` apart (at most `length`), and each is valid only during `onFrame`. */
  constructor(
    length: number,
    private readonly onFrame: (frame: Float32Array) => void,
    private readonly hop = length,
  ) {
    if (!(Number.isInteger(hop) && hop > 0 && hop <= length)) throw new RangeError(`hop must be 1 to ${length}`);
    this.frame = new Float32Array(length);
  }

  push(input: Float32Array): void {
    const { frame } = this;
    for (let at = 0; at < input.length; ) {
      const count = Math.min(frame.length - this.filled, input.length - at);
      frame.set(input.subarray(at, at + count), this.filled);
      at += count;
      this.filled += count;
      if (this.filled < frame.length) return;
      this.onFrame(frame);
      frame.copyWithin(0, this.hop);
      this.filled = frame.length - this.hop;
    }
  }

  /** What has arrived of the next frame. */
  get partial(): Float32Array {
    return this.frame.subarray(0, this.filled);
  }

  reset(): void {
    this.filled = 0;
  }
}
