/**
 * Chooses the symbols, and with them the shift. One misread LTRS or FIGS would garble a whole line, so while a
 * shift is in doubt both versions of the text are kept (a Viterbi search over the two shifts), until one proves
 * likelier: words read as figures are full of rare signs. Clear symbols are never overruled, and never wait.
 */
import { BAUDOT, BaudotDecoder } from 'skywave/sdk';
import { ALPHA, RQ, WORDS } from './ccir476.ts';
import type { HeardReading } from './sitor.ts';

export interface Choice {
  reading: HeardReading;
  symbol: number;
  /** What the symbol prints in its shift, or ''. */
  character: string;
  /** The probability that the symbol is right, given the text before it. */
  probability: number;
}

/** One version of the text that has not been passed on. */
interface Version {
  score: number;
  choices: Choice[];
  last: number;
}

const LETTERS = 0;
const FIGURES = 1;
/** A version this many nats behind is given up. */
const HOPELESS = 9;
const LONGEST_WAIT = 24;
/** Phasing for this long comes before a new message; a few pairs of it may stand anywhere in one. */
const OPENING_PHASING = 14;

const CHARACTERS = [BAUDOT.letters, BAUDOT.figures].map((shift) =>
  WORDS.map((_, symbol) => {
    const decoder = new BaudotDecoder('ita2');
    decoder.decode(shift);
    return decoder.decode(symbol);
  }),
);

/** Rough shares of each shift's symbols, mild enough to suit any language in Latin letters. */
const SHARES: readonly (readonly [string, number])[] = [
  [' ', 0.13],
  ['AEINORST', 0.055],
  ['0123456789.', 0.05],
  ['CDHLMU-', 0.028],
  ['BFGPVWY,/\r\n', 0.016],
  ['JKQXZ:()', 0.006],
];
const RARE_SHARE = 0.001;
/** From letters and from figures. Many stations send shifts that change nothing. */
const LTRS_SHARES = [0.015, 0.15];
const FIGS_SHARES = [0.035, 0.02];

const PRIORS = CHARACTERS.map((characters, shift) =>
  characters.map((character, symbol) => {
    if (symbol === BAUDOT.letters) return LTRS_SHARES[shift];
    if (symbol === BAUDOT.figures) return FIGS_SHARES[shift];
    return SHARES.find(([members]) => character && members.includes(character))?.[1] ?? RARE_SHARE;
  }),
);

function priorOf(symbol: number, shift: number, last: number): number {
  const expected = last === BAUDOT.carriageReturn ? BAUDOT.lineFeed : last >= ALPHA ? last : undefined;
  if (expected === undefined) return PRIORS[shift][symbol];
  return symbol === expected ? 0.85 : 0.15 * PRIORS[shift][symbol];
}

const shiftAfter = (symbol: number, shift: number): number =>
  symbol === BAUDOT.letters ? LETTERS : symbol === BAUDOT.figures ? FIGURES : shift;

const version = (score: number, last = -1): Version => ({ score, choices: [], last });

export class ShiftSearch {
  /** The versions, by the shift that each ends in. */
  private versions = [version(0), version(-2)];
  private phasing = OPENING_PHASING - 2;

  constructor(private readonly onChoice: (choice: Choice) => void) {}

  push(reading: HeardReading): void {
    const next = [version(-Infinity), version(-Infinity)];
    for (const [shift, { score, choices, last }] of this.versions.entries()) {
      const weights = reading.likelihoods.map((likelihood, symbol) => likelihood * priorOf(symbol, shift, last));
      const total = weights.reduce((sum, weight) => sum + weight);
      const best = [BAUDOT.letters, BAUDOT.figures] as number[];
      for (let symbol = 0; symbol < weights.length; symbol++) {
        const after = shiftAfter(symbol, shift);
        if (weights[symbol] > weights[best[after]]) best[after] = symbol;
      }
      for (const [after, symbol] of best.entries()) {
        if (!(score + Math.log(weights[symbol]) > next[after].score)) continue;
        const choice = { reading, symbol, character: CHARACTERS[shift][symbol], probability: weights[symbol] / total };
        next[after] = { score: score + Math.log(weights[symbol]), choices: [...choices, choice], last: symbol };
      }
    }
    this.versions = next;
    this.settle();
  }

  /** Passes on the likelier version. What comes next may be in either shift, most likely in this one. */
  interrupt(): void {
    const shift = this.leadingShift;
    for (const choice of this.versions[shift].choices) this.onChoice(choice);
    this.versions = [LETTERS, FIGURES].map((other) => version(other === shift ? 0 : -3));
  }

  /** Passes on the likelier version. What comes next is another transmission. */
  reset(): void {
    const { choices } = this.versions[this.leadingShift];
    this.versions = [version(0), version(-2)];
    this.phasing = OPENING_PHASING - 2;
    for (const choice of choices) this.onChoice(choice);
  }

  private get leadingShift(): number {
    return this.versions[FIGURES].score > this.versions[LETTERS].score ? FIGURES : LETTERS;
  }

  private settle(): void {
    const shift = this.leadingShift;
    const leader = this.versions[shift];
    const rival = this.versions[1 - shift];
    rival.score -= leader.score;
    leader.score = 0;
    this.phasing = leader.last === RQ || leader.last === ALPHA ? this.phasing + 1 : 0;
    const opening = this.phasing >= OPENING_PHASING;
    if (opening || rival.score < -HOPELESS || leader.choices.length > LONGEST_WAIT) {
      this.versions[1 - shift] = version(-Infinity);
      if (opening) this.versions = [leader, version(-Infinity)];
      for (const choice of leader.choices.splice(0)) this.onChoice(choice);
    }
  }
}
