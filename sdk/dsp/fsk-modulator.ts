import { TAU } from './math.ts';
import type { Iq } from './samples.ts';

/** A stretch of one tone, `offsetHz` from the signal's centre. */
export interface Tone {
  offsetHz: number;
  seconds: number;
}

/** Blocks are short, so that text typed live is sent without delay. */
const BLOCK_SAMPLES = 512;

/** From 0 to 1 along half a cosine, as `progress` goes from 0 to 1. */
const ease = (progress: number): number => (progress >= 1 ? 1 : 0.5 - 0.5 * Math.cos(Math.PI * progress));

/**
 * Frequency-shift keying with continuous phase and unit amplitude. Changes of tone glide over `edgeSeconds`,
 * and the carrier rises and falls over the same time, which keeps key clicks out of the neighbours' channels.
 */
export function* modulateFsk(tones: Iterable<Tone>, rateHz: number, edgeSeconds: number): Generator<Iq> {
  const edgeSamples = Math.max(1, edgeSeconds * rateHz);
  let block = new Float32Array(2 * BLOCK_SAMPLES);
  let filled = 0;
  let phase = 0;
  let sample = 0;
  let start = 0;
  let previousHz: number | undefined;

  function* send(offsetHz: number, length: number, envelope: (sinceStart: number) => number): Generator<Iq> {
    const fromHz = previousHz ?? offsetHz;
    for (; sample < start + length; sample++) {
      const amplitude = envelope(sample - start);
      block[filled++] = amplitude * Math.cos(phase);
      block[filled++] = amplitude * Math.sin(phase);
      const hz = fromHz + (offsetHz - fromHz) * ease((sample + 0.5 - start) / edgeSamples);
      phase = (phase + (TAU * hz) / rateHz) % TAU;
      if (filled < block.length) continue;
      yield block;
      block = new Float32Array(block.length);
      filled = 0;
    }
    start += length;
    previousHz = offsetHz;
  }

  for (const { offsetHz, seconds } of tones) yield* send(offsetHz, seconds * rateHz, () => ease(sample / edgeSamples));
  if (previousHz !== undefined) yield* send(previousHz, edgeSamples, (since) => 1 - ease(since / edgeSamples));
  if (filled > 0) yield block.subarray(0, filled);
}
