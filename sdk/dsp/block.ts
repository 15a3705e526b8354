/**
 * The shape of every streaming part. Its output does not depend on how its input is cut up. Samples that `process` gives
 * are valid until the next call; bits and frames are the caller's to keep.
 */
export interface Block<Input = Float32Array, Output = Input> {
  process(input: Input): Output;
  /** Forgets the stream, as after a gap. */
  reset(): void;
}
