import type { Waveform } from './family.ts';

export interface Demodulated {
  /** One for each symbol after the sync, as many as the longest frame has. */
  soft: Float32Array;
  /** How far the carrier is from the frequency that the samples were cut at. */
  errorHz: number;
  /** The power of signal and noise in the channel filter. Only IQ gives it. */
  power?: number;
}

/** One family's demodulator for one kind of input. All its positions count samples after `cut`. */
export interface Demodulator {
  readonly waveform: Waveform;
  /** The least score of a sync that is worth trying. */
  readonly minScore: number;
  /** Filters the signal at `offsetHz` out of the input, at four samples a chip. The result is valid until the next call. */
  cut(input: Float32Array, offsetHz: number): Float32Array;
  levelsOf(samples: Float32Array): Float32Array;
  /** `polarity` is −1 for a signal that is upside down. */
  demodulate(samples: Float32Array, syncPosition: number, polarity: number): Demodulated;
}
