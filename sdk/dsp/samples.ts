/** Complex samples, interleaved: I, Q, I, Q… A block of n samples has length 2n. */
export type Iq = Float32Array;

/** Whether samples are complex (`iq`) or real (`audio`). */
export type SampleKind = 'iq' | 'audio';

export const floatsPerSample = (kind: SampleKind): 1 | 2 => (kind === 'iq' ? 2 : 1);

/** The output of a DSP block: it grows to the largest size asked for, and is then reused. */
export class OutputBuffer {
  private store = new Float32Array(0);
  private view = this.store;

  /** Valid until the next call; the contents are left over from earlier use. */
  take(length: number): Float32Array {
    if (length > this.store.length) this.store = new Float32Array(length + (length >> 2));
    if (length !== this.view.length || this.view.buffer !== this.store.buffer)
      this.view = this.store.subarray(0, length);
    return this.view;
  }
}

/** Joins blocks into one array. Each is copied as it arrives, so a generator may reuse its buffer. */
export function joinBlocks(blocks: Iterable<Float32Array>): Float32Array {
  const copies = Array.from(blocks, (block) => block.slice());
  const whole = new Float32Array(copies.reduce((sum, block) => sum + block.length, 0));
  let at = 0;
  for (const block of copies) {
    whole.set(block, at);
    at += block.length;
  }
  return whole;
}

/** The I part of complex samples. */
export function realPart(input: Iq, output: Float32Array = new Float32Array(input.length / 2)): Float32Array {
  for (let n = 0; n < output.length; n++) output[n] = input[2 * n];
  return output;
}

/** Real samples as complex ones with no Q. */
export function asComplex(input: Float32Array, output: Iq = new Float32Array(input.length * 2)): Iq {
  output.fill(0, 0, 2 * input.length);
  for (let n = 0, count = input.length; n < count; n++) output[2 * n] = input[n];
  return output;
}
