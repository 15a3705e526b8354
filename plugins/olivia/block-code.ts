/**
 * A block has as many characters as a symbol has bits. Each is spread over all the symbols as a scrambled Walsh function,
 * and takes another bit of each symbol in turn.
 */
import { parityOf } from 'skywave/sdk';
import { priorsOf } from './alphabet.ts';
import type { Family, Variant } from './variants.ts';

const ROUNDS = 6;
/** Characters that are this unlikely for each symbol were read from another signal, and no round will mend them. */
const HOPELESS = 0.6;
/** No bit is ever taken as certain, so that a wrong decision can be overturned. */
const MAX_SURENESS = 0.995;

/** The Walsh-Hadamard transform, in place. */
function hadamard(values: Float64Array): void {
  for (let span = 1; span < values.length; span *= 4) {
    const isLast = 2 * span === values.length;
    for (let first = 0; first < values.length; first += 4 * span) {
      for (let at = first; at < first + span; at++) {
        const sum = values[at] + values[at + span];
        const difference = values[at] - values[at + span];
        if (isLast) {
          values[at] = sum;
          values[at + span] = difference;
          continue;
        }
        const upperSum = values[at + 2 * span] + values[at + 3 * span];
        const upperDifference = values[at + 2 * span] - values[at + 3 * span];
        values[at] = sum + upperSum;
        values[at + span] = difference + upperDifference;
        values[at + 2 * span] = sum - upperSum;
        values[at + 3 * span] = difference - upperDifference;
      }
    }
  }
}

export interface Block {
  characters: number[];
  tones: Uint8Array;
  /** The log-likelihood ratio of these characters against random tones. */
  evidence: number;
}

const priors = new Map<Family, Float64Array>();

export class BlockCode {
  readonly symbols: number;
  /** Also the bits of a symbol. */
  readonly characters: number;
  private readonly tones: number;
  private readonly toneOfValue: Uint8Array;
  /** For each character and symbol: which bit of the symbol's value it has, and −1 where the scrambler inverts that. */
  private readonly lanes: Uint8Array;
  private readonly signs: Int8Array;
  private readonly priors: Float64Array;
  private readonly walsh: Float64Array;

  constructor({ family, keying: { tones }, reversed }: Variant) {
    const { symbols, scrambler, scramblerStep } = family;
    const characters = Math.log2(tones);
    [this.symbols, this.characters, this.tones] = [symbols, characters, tones];
    this.toneOfValue = new Uint8Array(tones).map((_, value) => value ^ (value >> 1) ^ (reversed ? tones - 1 : 0));
    this.lanes = new Uint8Array(characters * symbols);
    this.signs = new Int8Array(characters * symbols);
    for (let index = 0, at = 0; index < characters; index++) {
      for (let time = 0; time < symbols; time++, at++) {
        this.lanes[at] = (index + time) % characters;
        this.signs[at] = 1 - 2 * scrambler[(time + scramblerStep * index) % symbols];
      }
    }
    this.priors = priors.get(family) ?? priorsOf(family);
    priors.set(family, this.priors);
    this.walsh = new Float64Array(symbols);
  }

  encode(characters: readonly number[]): Uint8Array {
    const { symbols, lanes, signs } = this;
    return new Uint8Array(symbols).map((_, time) => {
      let value = 0;
      for (let index = 0, at = time; index < characters.length; index++, at += symbols) {
        // The character's top bit inverts its Walsh function, whose time runs backwards.
        const bit = parityOf(characters[index] & (symbols | (symbols - 1 - time))) ^ (signs[at] < 0 ? 1 : 0);
        value |= bit << lanes[at];
      }
      return this.toneOfValue[value];
    });
  }

  /** For each bit of each symbol, the probability of a zero less that of a one. */
  softBits(probabilities: Float32Array): Float32Array {
    const { tones, characters, toneOfValue } = this;
    const soft = new Float32Array((probabilities.length / tones) * characters);
    for (let first = 0, to = 0; first < probabilities.length; first += tones) {
      for (let lane = 0; lane < characters; lane++) {
        let sum = 0;
        for (let value = 0; value < tones; value++)
          sum += (1 - 2 * ((value >> lane) & 1)) * probabilities[first + toneOfValue[value]];
        soft[to++] = sum;
      }
    }
    return soft;
  }

  /** The power of one character's best Walsh function over that of the mean one, in the block from `firstSymbol` on. */
  match(soft: Float32Array, firstSymbol: number, index: number): number {
    const { symbols, characters, lanes, signs, walsh } = this;
    let energy = 1e-9;
    for (let time = 0, at = index * symbols; time < symbols; time++, at++) {
      const bit = soft[(firstSymbol + time) * characters + lanes[at]];
      walsh[symbols - 1 - time] = signs[at] * bit;
      energy += bit * bit;
    }
    hadamard(walsh);
    let peak = 0;
    for (let at = 0; at < symbols; at++) peak = Math.max(peak, walsh[at] * walsh[at]);
    return peak / energy;
  }

  /** Belief propagation: what each character says of its bits rules out tones, which sharpens the other characters' bits. */
  decode(probabilities: Float32Array): Block {
    const { symbols, tones, toneOfValue } = this;
    const weights = new Float64Array(symbols * tones);
    for (let at = 0; at < weights.length; at++)
      weights[at] = probabilities[at - (at % tones) + toneOfValue[at % tones]];
    const odds = new Float64Array(this.lanes.length).fill(1);
    const characters = new Array<number>(this.characters).fill(0);
    let best: Block | undefined;
    for (let round = 0; round < ROUNDS; round++) {
      for (let index = 0; index < characters.length; index++) characters[index] = this.revise(index, weights, odds);
      const sent = this.encode(characters);
      let evidence = 0;
      for (const character of characters) evidence += Math.log(this.priors[character]);
      for (let time = 0; time < symbols; time++) evidence += Math.log(tones * probabilities[time * tones + sent[time]]);
      if (evidence === best?.evidence && evidence > 0) break;
      if (!best || evidence > best.evidence) best = { characters: [...characters], tones: sent, evidence };
      if (evidence < -HOPELESS * symbols) break;
    }
    return best as Block;
  }

  /**
   * Gives the likeliest value of one character. `weights` are those of each symbol's values, and include the `odds` of a
   * one that each character has given for each of its bits; this character's are renewed.
   */
  private revise(index: number, weights: Float64Array, odds: Float64Array): number {
    const { symbols, tones, lanes, signs, walsh, priors } = this;
    const heardOdds = new Float64Array(symbols);
    for (let time = 0, at = index * symbols; time < symbols; time++, at++) {
      let [zero, one] = [0, 0];
      for (let value = 0; value < tones; value++) {
        if ((value >> lanes[at]) & 1) one += weights[time * tones + value];
        else zero += weights[time * tones + value];
      }
      heardOdds[time] = one / odds[at] / zero;
      walsh[symbols - 1 - time] = -0.5 * signs[at] * Math.log(heardOdds[time]);
    }
    hadamard(walsh);

    let [peak, sum, best, bestWeight] = [0, 0, 0, 0];
    for (let at = 0; at < symbols; at++) peak = Math.max(peak, Math.abs(walsh[at]));
    for (let at = 0; at < symbols; at++) {
      const upright = priors[at] * Math.exp(walsh[at] - peak);
      const inverted = priors[at + symbols] * Math.exp(-walsh[at] - peak);
      if (upright > bestWeight) [best, bestWeight] = [at, upright];
      if (inverted > bestWeight) [best, bestWeight] = [at + symbols, inverted];
      walsh[at] = upright - inverted;
      sum += upright + inverted;
    }
    hadamard(walsh);

    const maxOdds = MAX_SURENESS / (1 - MAX_SURENESS);
    for (let time = 0, at = index * symbols; time < symbols; time++, at++) {
      const lead = signs[at] * walsh[symbols - 1 - time];
      const allOdds = (Math.max(0, sum - lead) + 1e-12 * sum) / (Math.max(0, sum + lead) + 1e-12 * sum);
      const renewed = Math.min(maxOdds, Math.max(1 / maxOdds, allOdds / heardOdds[time]));
      const change = renewed / odds[at];
      for (let value = 0; value < tones; value++) if ((value >> lanes[at]) & 1) weights[time * tones + value] *= change;
      odds[at] = renewed;
    }
    return best;
  }
}
