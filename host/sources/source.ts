import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../sdk/channel/span.ts';
import type { Placement } from '../../sdk/harness/run.ts';

/** A front end: anything that yields samples. */
export interface Source extends Sampling {
  /** What to call it in messages. */
  readonly name: string;
  readonly nature: Placement['source'];
  /** It keeps its own time, like a radio, and cannot wait: a plugin that falls behind loses samples. */
  readonly paced: boolean;
  /** Separate signals side by side, as in a multi-channel WAV. */
  readonly tracks: number;
  /** The centre of IQ, or the dial of audio, where it is known. */
  readonly centerHz?: number;
  /** The first sample, in milliseconds since 1970 UTC, where it is known. */
  readonly startMs?: number;
  /** What the user should be told of it: guesses made, options that had no use. */
  readonly notes: readonly string[];
  /** A block for each track, valid until the next. */
  readonly chunks: AsyncIterable<readonly RawSamples[]>;
  /** How much has been read, from 0 to 1, if it has a known end. */
  progress?(): number;
  close(): void;
}
