import { clamp } from 'skywave/sdk';
import { CODES, type Node, ROOT } from './alphabet.ts';
import { Shares } from './shares.ts';

/** What amateurs send all day. */
const PHRASES = `CQ CQ CQ DE|CQ DX|CQ TEST|PSE K|TNX FER|UR RST 599|5NN TU|579|559|FB RPRT|MY NAME IS|QTH IS|HW?|QSO|QSL
  |QRZ?|QSB|QRM|AGN|DR OM|73 ES|GUD DX|CUAGN|RIG IS|ANT IS|PWR|WX IS|THE|ING|AND`.split('|');
const CONTEXT_BITS = 8;
const MAX_CONTEXTS = 2000;
const MIN_TRUST = 0.02;
const MAX_TRUST = 0.5;
/** No expectation outweighs more evidence than this from the samples. */
const MAX_ODDS = 12;

/** The two characters before, after one more has ended. */
export const contextAfter = (context: number, { id }: Node): number =>
  ((context << CONTEXT_BITS) | id) & ((1 << (2 * CONTEXT_BITS)) - 1);

const latestIn = (context: number): number => context & ((1 << CONTEXT_BITS) - 1);

const nodeOf = (character: string): Node =>
  [...(CODES.get(character) ?? '')].reduce((node, element) => node.next[Number(element === '-')], ROOT);

/**
 * Expects what this station has sent before, as an operator does: calls and reports come twice. It counts which
 * character followed each two, and trusts that only as far as it has come true, so code groups lose nothing.
 * The rest of its belief goes by the shares that characters have had in the text so far.
 */
export class Language {
  private readonly followers = new Map<number, Node[]>();
  private readonly shares = new Shares();
  private trust = 0.3;

  constructor() {
    for (const phrase of PHRASES) {
      let context = 0;
      for (const [at, node] of Array.from(phrase.replace(/\s/g, ''), nodeOf).entries()) {
        if (at >= 2) this.remember(context, node);
        context = contextAfter(context, node);
      }
    }
  }

  /** How much likelier the context makes this character, as a logarithm. */
  logOdds(context: number, node: Node): number {
    const seen = this.followers.get(context);
    const usual = this.shares.lift(latestIn(context), node);
    return Math.log(Math.min(MAX_ODDS, seen ? (1 - this.trust) * usual + this.trust * this.lift(seen, node) : usual));
  }

  learn(context: number, node: Node): void {
    const seen = this.followers.get(context);
    if (seen) {
      const expected = this.trust * this.lift(seen, node);
      const otherwise = (1 - this.trust) * this.shares.lift(latestIn(context), node);
      const trust = this.trust + 0.08 * (expected / (expected + otherwise) - this.trust);
      this.trust = clamp(trust, MIN_TRUST, MAX_TRUST);
    }
    this.shares.learn(latestIn(context), node);
    this.remember(context, node);
  }

  private lift(seen: readonly Node[], node: Node): number {
    let count = 0;
    for (const other of seen) if (other === node) count++;
    return count / seen.length / node.probability;
  }

  private remember(context: number, node: Node): void {
    const { followers } = this;
    const seen = followers.get(context) ?? [];
    followers.delete(context);
    followers.set(context, [...seen.slice(-5), node]);
    if (followers.size > MAX_CONTEXTS) followers.delete(followers.keys().next().value ?? 0);
  }
}
