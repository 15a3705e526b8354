export interface SyncMatch {
  /** How many bits the correlator had been given by the end of the word. */
  end: number;
  /** 1 if every bit agrees, and −1 if the word came upside down. */
  score: number;
}

/**
 * Finds a sync word in soft bits, either way up. With hard bits of ±1, each wrong one costs 2 / length of the score.
 *
 *   score = Σ soft · word / Σ |soft|
 */
export class SyncCorrelator {
  private readonly signs: Float32Array;
  /** The latest bits twice over, so that they can be read in one run. */
  private readonly held: Float32Array;
  private position = 0;

  constructor(
    word: ArrayLike<number>,
    private readonly minScore: number,
  ) {
    this.signs = Float32Array.from(word, (bit) => 2 * bit - 1);
    this.held = new Float32Array(2 * word.length);
  }

  process(soft: Float32Array): SyncMatch[] {
    const { signs, held } = this;
    const { length } = signs;
    const matches: SyncMatch[] = [];
    for (const value of soft) {
      const oldest = (this.position++ % length) + 1;
      held[oldest - 1] = held[oldest - 1 + length] = value;
      let sum = 0;
      let size = 0;
      for (let at = 0; at < length; at++) {
        sum += signs[at] * held[oldest + at];
        size += Math.abs(held[oldest + at]);
      }
      if (this.position >= length && Math.abs(sum / size) >= this.minScore)
        matches.push({ end: this.position, score: sum / size });
    }
    return matches;
  }

  reset(): void {
    this.position = 0;
  }
}
