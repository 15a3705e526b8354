import { NODES, type Node } from './alphabet.ts';

const [LETTER, FIGURE, SIGN] = [0, 1, 2];
const KINDS = NODES.map(({ text }) => (/^[A-Z]$/.test(text) ? LETTER : /^\d$/.test(text) ? FIGURE : SIGN));
const PRIOR_KIND_SHARES = [LETTER, FIGURE, SIGN].map((kind) =>
  NODES.reduce((sum, { id, probability }) => sum + (KINDS[id] === kind ? probability : 0), 0),
);
/** The alphabet's own shares weigh as much as this many characters heard. */
const PRIOR_KINDS_WEIGHT = 20;
const PRIOR_CHARACTERS_WEIGHT = 80;
/** A tally is halved when it gets this far, so that another sort of text is soon learnt. */
const MAX_COUNTED = 400;

/** Counts of what was heard, against the shares that were expected. */
class Tally {
  private readonly counts: Float64Array;
  private total = 0;

  constructor(
    size: number,
    private readonly usualWeight: number,
  ) {
    this.counts = new Float64Array(size);
  }

  add(index: number): void {
    this.counts[index]++;
    if (++this.total < MAX_COUNTED) return;
    this.total /= 2;
    for (let at = 0; at < this.counts.length; at++) this.counts[at] /= 2;
  }

  lift(index: number, usualShare: number): number {
    return (this.counts[index] / usualShare + this.usualWeight) / (this.total + this.usualWeight);
  }
}

/**
 * How often one station sends each character, and which kind follows which: figures come in runs in reports and
 * groups, and alone in calls. In a fade this settles what the samples leave open.
 */
export class Shares {
  private readonly kindsAfter = PRIOR_KIND_SHARES.map(() => new Tally(PRIOR_KIND_SHARES.length, PRIOR_KINDS_WEIGHT));
  private readonly charactersOf = PRIOR_KIND_SHARES.map(() => new Tally(NODES.length, PRIOR_CHARACTERS_WEIGHT));

  /** How much likelier this station is to send `node` after the character `beforeId` than the alphabet has it. */
  lift(beforeId: number, { id, probability }: Node): number {
    const kind = KINDS[id];
    const kindShare = PRIOR_KIND_SHARES[kind];
    return (
      this.kindsAfter[KINDS[beforeId]].lift(kind, kindShare) * this.charactersOf[kind].lift(id, probability / kindShare)
    );
  }

  learn(beforeId: number, { id }: Node): void {
    this.kindsAfter[KINDS[beforeId]].add(KINDS[id]);
    this.charactersOf[KINDS[id]].add(id);
  }
}
