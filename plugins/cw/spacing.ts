import { WORD_OVER_SPACE } from './fist.ts';

const REMEMBERED = 32;
const SPREAD = 0.17;
const NOMINAL = Math.log(3);
/** The usual space between characters, as the logarithm of units: from a hurried fist to wide Farnsworth spacing. */
const CANDIDATES = Array.from({ length: 40 }, (_, at) => Math.log(2.2) + 0.08 * at);

const bell = (error: number, spread: number): number => Math.exp(-0.5 * (error / spread) ** 2) / spread;

/** Tells the spaces between words from those between characters, by fitting both to the latest gaps. */
export class Spacing {
  private readonly gaps: number[] = [];
  private usual: number | undefined;

  add(units: number): void {
    if (this.gaps.push(Math.log(units)) > REMEMBERED) this.gaps.shift();
    this.usual = undefined;
  }

  /** The usual space between characters. */
  get units(): number {
    this.usual ??= this.fit();
    return Math.exp(this.usual);
  }

  partsWords(units: number): boolean {
    return Math.log(units / this.units) > 0.45 * WORD_OVER_SPACE;
  }

  private fit(): number {
    let [best, bestScore] = [NOMINAL, -Infinity];
    for (const usual of CANDIDATES) {
      let score = -Math.min(3, 4 * Math.abs(usual - NOMINAL));
      let weight = 1;
      for (let at = this.gaps.length - 1; at >= 0; at--, weight *= 0.93) {
        const error = this.gaps[at] - usual;
        const pause = error > 0 ? 0.1 : 0.01;
        score +=
          weight * Math.log(0.7 * bell(error, SPREAD) + 0.25 * bell(error - WORD_OVER_SPACE, 1.3 * SPREAD) + pause);
      }
      if (score > bestScore) [best, bestScore] = [usual, score];
    }
    return best;
  }
}
