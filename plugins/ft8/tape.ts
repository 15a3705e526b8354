/** One band's recent audio. Positions count lost samples too, so that they are a measure of time. */
import { RATE_HZ } from './modes.ts';

const REEL = RATE_HZ;
/** Anything louder is no sample, and would overflow the sums. */
const LOUDEST = 1e9;

export interface Excerpt {
  dialHz: number;
  /** The position from which the dial held. */
  tunedAt: number;
  /** How many of the samples were recorded and are not silence. */
  heard: number;
}

export class Tape {
  length = 0;
  private readonly reels = new Map<number, Float32Array>();
  private readonly tunings: { at: number; dialHz: number }[];

  constructor(dialHz: number) {
    this.tunings = [{ at: -Infinity, dialHz }];
  }

  push(block: Float32Array): void {
    for (let at = 0; at < block.length; ) {
      const [index, offset] = [Math.floor(this.length / REEL), this.length % REEL];
      const reel = this.reels.get(index) ?? new Float32Array(REEL);
      const piece = block.subarray(at, at + REEL - offset);
      this.reels.set(index, reel);
      reel.set(piece, offset);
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
    for (let index = Math.floor(first / REEL); index * REEL < last; index++) {
      const reel = this.reels.get(index);
      if (!reel) continue;
      const base = index * REEL;
      for (let n = Math.max(0, first - base), stop = Math.min(REEL, last - base); n < stop; n++) {
        if (reel[n] === 0 || !(Math.abs(reel[n]) < LOUDEST)) continue;
        window[base + n - from] = reel[n];
        heard++;
      }
    }
    return { dialHz, tunedAt, heard };
  }

  forget(before: number): void {
    for (const index of this.reels.keys()) if ((index + 1) * REEL <= before) this.reels.delete(index);
    while (this.tunings[1]?.at <= before) this.tunings.shift();
  }
}
