/** From the likelihoods of slots to a message: both copies multiplied, the format's layout and the check symbol. */
import type { Likelihoods } from './likelihood.ts';
import { END, FORMAT, firstSlot, NO_INFORMATION, phasingSymbol, repeatSlot, SYMBOL_COUNT, WORDS } from './symbols.ts';

/** A message is delivered if, of all that pass the check, it has this share of the probability. */
const LEAST_CERTAINTY = 0.998;
/** The check may overrule the likeliest symbols only in favour of some at least this share as likely. */
const LEAST_REPAIR_ODDS = 0.003;
const LEAST_END_PROBABILITY = 0.3;
/** Symbols less likely than this, beside a slot's best, are not followed. */
const NEGLIGIBLE = 1e-7;
/** The end symbol's place in the shortest calls, counting the format twice. */
const EARLIEST_END = 14;

type Weights = Float64Array;

const weights = (weigh: (symbol: number) => number): Weights =>
  Float64Array.from({ length: SYMBOL_COUNT }, (_, symbol) => weigh(symbol));
const oneOf = (symbols: readonly number[], otherwise = 0): Weights =>
  weights((symbol) => (symbols.includes(symbol) ? 1 : otherwise));

const ANY = weights(() => 1);
const DIGITS = weights((symbol) => Number(symbol < 100));
const COMMAND = weights((symbol) => (symbol >= 100 ? 1 : 0.001));
/** An identity's tenth digit is nearly always 0. */
const LAST_DIGITS = weights((symbol) => (symbol < 100 ? (symbol % 10 ? 0.002 : 1) : 0));
const IDENTITY = [DIGITS, DIGITS, DIGITS, DIGITS, LAST_DIGITS];
const AREA = [DIGITS, DIGITS, DIGITS, DIGITS, DIGITS];
const CATEGORY = oneOf([100, 108, 110, 112], 0.001);
const FORMATS = oneOf(Object.values(FORMAT));
const BODY = weights((symbol) => (symbol === NO_INFORMATION ? 30 : 1));

/** What may follow the format, as far as that is the same in all its calls. */
function headOf(format: number): Weights[] {
  if (format === FORMAT.distress) return [...IDENTITY, COMMAND];
  const address = format === FORMAT.allShips ? [] : format === FORMAT.area ? AREA : IDENTITY;
  return [...address, CATEGORY, ...IDENTITY, COMMAND];
}

function summed(slots: Likelihoods, places: readonly number[]): Float64Array {
  const sum = new Float64Array(SYMBOL_COUNT);
  for (const place of places) {
    if (place < slots.length) for (let symbol = 0; symbol < SYMBOL_COUNT; symbol++) sum[symbol] += slots[place][symbol];
  }
  return sum;
}

function likeliest(scores: Float64Array): number {
  let best = 0;
  for (let symbol = 1; symbol < SYMBOL_COUNT; symbol++) if (scores[symbol] > scores[best]) best = symbol;
  return best;
}

const copiesOf = (index: number): number[] => [firstSlot(index), repeatSlot(index)];

function probabilities(slots: Likelihoods, places: readonly number[], prior: Weights): Weights {
  const scores = summed(slots, places).map((score, symbol) => score + Math.log(prior[symbol]));
  const top = scores[likeliest(scores)];
  const odds = scores.map((score) => Math.exp(score - top));
  const total = odds.reduce((sum, value) => sum + value);
  return odds.map((value) => value / total);
}

/** The bits of every slot by the two copies alone, for fitting the signal. */
export function likeliestBits(slots: Likelihoods): number[] {
  return slots.flatMap((_, slot) => {
    const index = (slot - (slot % 2 ? repeatSlot(0) : firstSlot(0))) / 2;
    return WORDS[phasingSymbol(slot) ?? likeliest(summed(slots, copiesOf(index)))];
  });
}

/** The share of bits in which the two copies, each read alone, agree: a half in noise. */
export function agreement(slots: Likelihoods): number {
  let [same, all] = [0, 0];
  for (let index = 0; repeatSlot(index) < slots.length; index++) {
    const [first, repeat] = copiesOf(index).map((slot) => WORDS[likeliest(slots[slot])]);
    same += first.filter((bit, at) => bit === repeat[at]).length;
    all += first.length;
  }
  return same / all;
}

/** The likeliest symbols whose exclusive-or is zero, if they are beyond doubt: a trellis over that running sum. */
function checked(places: readonly Weights[]): number[] | undefined {
  let best = oneOf([0]);
  let total = best;
  let unchecked = 1;
  const choices: Uint8Array[] = [];
  for (const place of places) {
    const [nextBest, nextTotal] = [new Float64Array(SYMBOL_COUNT), new Float64Array(SYMBOL_COUNT)];
    const choice = new Uint8Array(SYMBOL_COUNT);
    for (let symbol = 0; symbol < SYMBOL_COUNT; symbol++) {
      if (!(place[symbol] > NEGLIGIBLE)) continue;
      for (let sum = 0; sum < SYMBOL_COUNT; sum++) {
        nextTotal[sum ^ symbol] += total[sum] * place[symbol];
        if (best[sum] * place[symbol] <= nextBest[sum ^ symbol]) continue;
        nextBest[sum ^ symbol] = best[sum] * place[symbol];
        choice[sum ^ symbol] = symbol;
      }
    }
    [best, total] = [nextBest, nextTotal];
    unchecked *= place[likeliest(place)];
    choices.unshift(choice);
  }
  if (!(best[0] > LEAST_CERTAINTY * total[0] && best[0] > LEAST_REPAIR_ODDS * unchecked)) return undefined;
  let sum = 0;
  return choices
    .map((choice) => {
      const symbol = choice[sum];
      sum ^= symbol;
      return symbol;
    })
    .reverse();
}

/** The symbols from the format, given once, to the end symbol; or nothing, unless the check symbol holds. */
export function readMessage(slots: Likelihoods): number[] | undefined {
  const formats = probabilities(slots, [...copiesOf(0), ...copiesOf(1)], FORMATS);
  const head = headOf(likeliest(formats));
  const places = [formats];
  for (let index = 2; repeatSlot(index + 1) < slots.length; index++) {
    if (index >= Math.max(EARLIEST_END, head.length + 2)) {
      const ends = probabilities(slots, [...copiesOf(index), firstSlot(index + 2), firstSlot(index + 3)], ANY);
      // Some radios leave out the two closing end symbols.
      const alone = probabilities(slots, copiesOf(index), ANY);
      const end = [ends, alone].find((odds) => Object.values(END).some((one) => odds[one] > LEAST_END_PROBABILITY));
      const symbols = end && checked([...places, end, probabilities(slots, copiesOf(index + 1), ANY)]);
      if (symbols && Object.values<number>(END).includes(symbols[index - 1])) return symbols.slice(0, -1);
    }
    places.push(probabilities(slots, copiesOf(index), head[index - 2] ?? BODY));
  }
  return undefined;
}
