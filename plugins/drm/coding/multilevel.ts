/**
 * Multilevel coding: each bit of a QAM axis, a level, has a convolutional code of its own. The levels are decoded in
 * turn, each with what the others' decoders believe, and round again while any bit is in doubt.
 */

import { AdditiveScrambler } from 'skywave/sdk/coding';
import type { Cells } from '../cells.ts';
import { joinBytes } from './bits.ts';
import { MOTHER_CODE, patternFor, placesOf, type Rate, sizeOf, TAIL_STEPS, tailFor } from './convolution.ts';
import { permutation } from './interleaver.ts';

/** By the number of levels: an axis's values, by its bits with level 0 highest, and each level's interleaver. */
const CONSTELLATIONS = [
  { values: [1, -1], power: 2, interleavers: [21] },
  { values: [3, -1, 1, -3], power: 10, interleavers: [13, 21] },
  { values: [7, -1, 3, -5, 5, -3, 1, -7], power: 42, interleavers: [undefined, 13, 21] },
];
const MAX_ROUNDS = 4;
/** Best paths overstate how sure they are. */
const FEEDBACK = 0.7;
const MAX_BELIEF = 60;
/** Noise on the air has outliers, so no one cell may outvote its neighbours in the code. */
const MAX_EVIDENCE = 10;
/** A block is taken as whole when fewer of its bits than this are expected to be wrong. */
const WHOLE = 0.02;
/** The tail should be zeros, but Radio Kuwait's transmitter ends some with a one: that is unlikely, not impossible. */
const TAIL_COST = 12;

/** Energy dispersal, which is its own inverse. */
export const scramble = (bits: Uint8Array): Uint8Array => new AdditiveScrambler([5, 9], 0b000001111).process(bits);

interface Level {
  /** The data bits of the part that is better protected, and of the other. */
  counts: [number, number];
  /** For each axis of each cell, which of the code's outputs it carries. */
  places: Int32Array;
}

export interface Decoded {
  bits: Uint8Array;
  /** How many of them are expected to be wrong. */
  doubt: number;
}

/** The better protected part of a block. */
export interface PartA {
  rates: readonly Rate[];
  bytes: number;
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

export function cellsOfPartA({ rates, bytes }: PartA): number {
  const sizes = rates.map(sizeOf);
  const unit = sizes.reduce((least, { sent }) => (least * sent) / gcd(least, sent), 1);
  const bitsInUnit = sizes.reduce((sum, { steps, sent }) => sum + (2 * unit * steps) / sent, 0);
  return Math.ceil((8 * bytes) / bitsInUnit) * unit;
}

const within = (value: number, most: number): number => 0.5 * (Math.abs(value + most) - Math.abs(value - most));

/** log(eᵃ + eᵇ), to 0.1. */
function either(a: number, b: number): number {
  const apart = Math.abs(a - b);
  return 0.5 * (a + b + apart) + 0.125 * (2.5 - apart + Math.abs(2.5 - apart));
}

export class BlockCode {
  /** How many data bits a block carries. */
  readonly bits: number;
  private readonly values: Float32Array;
  private readonly levels: Level[];

  /** The FAC's code is `tailless`: its pattern runs on through the tail. */
  constructor(
    readonly cells: number,
    rates: readonly Rate[],
    { partA = { rates, bytes: 0 }, tailless = false }: { partA?: PartA; tailless?: boolean } = {},
  ) {
    const { values, power, interleavers } = CONSTELLATIONS[rates.length - 1];
    const sentA = 2 * cellsOfPartA(partA);
    const sentB = 2 * cells - sentA;
    this.values = Float32Array.from(values, (value) => value / Math.sqrt(power));
    this.levels = rates.map((rate, level) => {
      const [a, b] = [sizeOf(partA.rates[level]), sizeOf(rate)];
      const room = sentB - 2 * TAIL_STEPS;
      const countA = (sentA * a.steps) / a.sent;
      const countB = tailless ? (sentB * b.steps) / b.sent - TAIL_STEPS : b.steps * Math.floor(room / b.sent);
      const partB = tailless
        ? patternFor(rate, countB + TAIL_STEPS)
        : patternFor(rate, countB) + tailFor(room % b.sent);
      const inOrder = placesOf(patternFor(partA.rates[level], countA) + partB);
      const multiplier = interleavers[level];
      const shuffled = (first: number, count: number): number[] =>
        multiplier && count > 0
          ? Array.from(permutation(count, multiplier), (at) => inOrder[first + at])
          : inOrder.slice(first, first + count);
      return { counts: [countA, countB], places: Int32Array.from([...shuffled(0, sentA), ...shuffled(sentA, sentB)]) };
    });
    this.bits = this.levels.reduce((sum, { counts }) => sum + counts[0] + counts[1], 0);
  }

  /** Gives the cells. Bits that are not given are zero. */
  encode(data: Uint8Array): Float32Array {
    const bits = scramble(joinBytes(data, new Uint8Array(this.bits - data.length)));
    const inputs = this.levels.map(({ counts }) => new Uint8Array(counts[0] + counts[1]));
    this.eachRun((level, step, at, count) => inputs[level].set(bits.subarray(at, at + count), step));
    const labels = new Uint8Array(2 * this.cells);
    for (const [level, { places }] of this.levels.entries()) {
      const outputs = MOTHER_CODE.encode(inputs[level]);
      for (let at = 0; at < labels.length; at++) labels[at] = 2 * labels[at] + outputs[places[at]];
    }
    return Float32Array.from(labels, (label) => this.values[label]);
  }

  decode(cells: Cells): Decoded {
    const { levels } = this;
    const beliefs = levels.map(() => new Float32Array(2 * this.cells));
    const inputs = levels.map(({ counts }) => new Uint8Array(counts[0] + counts[1]));
    const doubts = levels.map(() => Infinity);
    const total = (): number => doubts.reduce((sum, doubt) => sum + doubt);
    for (let round = 0; round < (levels.length > 1 ? MAX_ROUNDS : 1); round++) {
      const before = total();
      for (let level = 0; level < levels.length; level++) {
        if (doubts[level] > WHOLE / levels.length)
          doubts[level] = this.decodeLevel(cells, level, beliefs, inputs[level]);
      }
      // Rounds that gain little are spent on noise.
      if (total() < WHOLE || total() > 0.9 * before) break;
    }
    const bits = new Uint8Array(this.bits);
    this.eachRun((level, step, at, count) => bits.set(inputs[level].subarray(step, step + count), at));
    return { bits: scramble(bits), doubt: total() };
  }

  /** The data is part A of every level, and then part B of every level. */
  private eachRun(visit: (level: number, step: number, at: number, count: number) => void): void {
    let at = 0;
    for (const part of [0, 1]) {
      for (const [level, { counts }] of this.levels.entries()) {
        visit(level, part * counts[0], at, counts[part]);
        at += counts[part];
      }
    }
  }

  private decodeLevel(cells: Cells, level: number, beliefs: Float32Array[], input: Uint8Array): number {
    const { places } = this.levels[level];
    const soft = new Float32Array(4 * (input.length + TAIL_STEPS));
    this.demap(cells, level, beliefs, soft);
    const { coded, data } = MOTHER_CODE.decodeSoft(soft, { tailCost: TAIL_COST });
    const own = beliefs[level];
    for (let at = 0; at < places.length; at++) {
      const place = places[at];
      const learnt = FEEDBACK * (soft[place] - coded[place]);
      own[at] = within(learnt, MAX_BELIEF);
    }
    let doubt = 0;
    for (let step = 0; step < input.length; step++) {
      const lead = data[step];
      input[step] = lead > 0 ? 1 : 0;
      if (Math.abs(lead) < 16) doubt += 1 / (1 + Math.exp(Math.abs(lead)));
    }
    return doubt;
  }

  /** One level's soft bits, given the beliefs about the other two, which are above zero for a zero. */
  private demap({ values, weights }: Cells, level: number, beliefs: Float32Array[], soft: Float32Array): void {
    const { places } = this.levels[level];
    const count = this.levels.length;
    const others = [0, 1, 2].filter((other) => other < count && other !== level);
    const [own, first = 0, second = 0] = [level, ...others].map((at) => 1 << (count - 1 - at));
    const [firstBeliefs, secondBeliefs] = others.map((other) => beliefs[other]);
    const [z0, z1, z2, z3, o0, o1, o2, o3] = [0, own].flatMap((bit) =>
      [0, first, second, first + second].map((rest) => this.values[bit + rest]),
    );
    for (let at = 0; at < places.length; at++) {
      const value = values[at];
      const weight = -weights[at >> 1];
      let zero = weight * (value - z0) * (value - z0);
      let one = weight * (value - o0) * (value - o0);
      if (count > 1) {
        const a = firstBeliefs[at];
        zero = either(zero, weight * (value - z1) * (value - z1) - a);
        one = either(one, weight * (value - o1) * (value - o1) - a);
        if (count > 2) {
          const b = secondBeliefs[at];
          zero = either(
            zero,
            either(weight * (value - z2) * (value - z2), weight * (value - z3) * (value - z3) - a) - b,
          );
          one = either(one, either(weight * (value - o2) * (value - o2), weight * (value - o3) * (value - o3) - a) - b);
        }
      }
      soft[places[at]] = within(one - zero, MAX_EVIDENCE);
    }
  }
}
