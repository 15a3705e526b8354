/** One band's recent audio. Positions count lost samples too, so that they are a measure of time. */
import { RATE_HZ } from './modes.ts';

const CHUNK_SAMPLES = RATE_HZ;
/** A larger value is corrupt, and would overflow the sums. */
const LOUDEST = 1e9;

export interface Excerpt {
  dialHz: number;
  /** The position from which the dial held. */
  tunedAt: number;
  /** How many of the samples were recorded and are not silence. */
  heard: number;
}

export class BandTape {
  length = 0;
  private readonly chunks = new Map<number, Float32Array>();
  private readonly tunings: { at: number; dialHz: number }[];

  constructor(dialHz: number) {
    this.tunings = [{ at: -Infinity, dialHz }];
  }

  push(block: Float32Array): void {
    for (let at = 0; at < block.length; ) {
      const [index, offset] = [Math.floor(this.length / CHUNK_SAMPLES), this.length % CHUNK_SAMPLES];
      const chunk = this.chunks.get(index) ?? new Float32Array(CHUNK_SAMPLES);
      const piece = block.subarray(at, at + CHUNK_SAMPLES - offset);
      this.chunks.set(index, chunk);
      chunk.set(piece, offset);
      at += piece.length;
      this.length += piece.length;
    }
  }

  skip(samples: number): void {
    this.length += samples;
  }

  retune(dialHz: number): void {
    if (dialHz !== this.tunings.at(-1)?.dialHz) this.tunings.push({ at: this.length, dialHz });
  }

  /** Fills `window` from position `from`, with nothing after `until`. Across a retune, it takes the longest part. */
  read(window: Float32Array, from: number, until: number): Excerpt {
    const end = Math.min(until, from + window.length, this.length);
    const parts = this.tunings.map(({ at, dialHz }, n) => ({
      dialHz,
      tunedAt: at,
      first: Math.max(from, at, 0),
      last: Math.min(end, this.tunings[n + 1]?.at ?? end),
    }));
    const { dialHz, tunedAt, first, last } = parts.reduce((a, b) => (b.last - b.first > a.last - a.first ? b : a));
    window.fill(0);
    let heard = 0;
    for (let index = Math.floor(first / CHUNK_SAMPLES); index * CHUNK_SAMPLES < last; index++) {
      const chunk = this.chunks.get(index);
      if (!chunk) continue;
      const base = index * CHUNK_SAMPLES;
      for (let n = Math.max(0, first - base), stop = Math.min(CHUNK_SAMPLES, last - base); n < stop; n++) {
        if (chunk[n] === 0 || !(Math.abs(chunk[n]) < LOUDEST)) continue;
        window[base + n - from] = chunk[n];
        heard++;
      }
    }
    return { dialHz, tunedAt, heard };
  }

  forget(before: number): void {
    for (const index of this.chunks.keys()) if ((index + 1) * CHUNK_SAMPLES <= before) this.chunks.delete(index);
    while (this.tunings[1]?.at <= before) this.tunings.shift();
  }
}
