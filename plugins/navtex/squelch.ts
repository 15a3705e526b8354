/**
 * Lets readings through while the code holds. When it stops holding, that may be a fade or the end, and only what
 * follows can tell: the readings wait, to be let through if the signal returns and dropped if it does not.
 */
import type { Reading } from './sitor.ts';

/** Pairs at either end of a signal that may have just one copy on the air. */
export const EDGE_PAIRS = 3;
/** Each pair must bring this much evidence, or this share of what the signal usually brings. */
const MIN_PAIR_EVIDENCE = 0.4;
const MIN_EVIDENCE_SHARE = 0.3;
const EVIDENCE_MEMORY_PAIRS = 30;
/** This much fresh evidence ends a wait, however bad the fade was. */
const RETURN_EVIDENCE = 16;
const FADE_OUT_EVIDENCE = 7;

export class PairSquelch {
  private held: Reading[] = [];
  private heard = 0;
  private deficit = 0;
  private recovery = 0;

  constructor(
    private usualEvidence: number,
    private readonly pass: (reading: Reading) => void,
  ) {}

  /** How many pairs are waiting. */
  get doubtPairs(): number {
    return this.held.length;
  }

  /** The first `EDGE_PAIRS` are those before the point from which the code was seen to hold. */
  push(reading: Reading): void {
    const surplus = reading.evidence - Math.max(MIN_PAIR_EVIDENCE, MIN_EVIDENCE_SHARE * this.usualEvidence);
    this.held.push(reading);
    if (this.heard++ < EDGE_PAIRS) {
      if (!reading.repeatClear) this.held = [];
      return;
    }
    this.deficit = Math.min(0, this.deficit + surplus);
    this.recovery = Math.max(0, this.recovery + surplus);
    if (this.deficit < 0 && this.recovery < RETURN_EVIDENCE) return;
    for (const waiting of this.held.splice(0)) {
      this.usualEvidence += (waiting.evidence - this.usualEvidence) / EVIDENCE_MEMORY_PAIRS;
      this.pass(waiting);
    }
    this.deficit = 0;
    this.recovery = 0;
  }

  /** The signal will not return. What it sent as it faded out, or just before it was cut off, still counts. */
  end(): void {
    const held = this.held.splice(0);
    let [evidence, most, count] = [0, FADE_OUT_EVIDENCE, 0];
    for (const [at, reading] of held.entries()) {
      evidence += reading.evidence - MIN_PAIR_EVIDENCE;
      if (evidence > most) [most, count] = [evidence, at + 1];
    }
    const edge = count + EDGE_PAIRS;
    while (count < edge && held[count]?.firstClear) count++;
    for (const reading of held.slice(0, count)) this.pass(reading);
  }
}
