/** From the likelihoods of slots to a message: both copies multiplied, the format's layout and the check symbol. */
import type { Likelihoods } from './likelihood.ts';
import { END, FORMAT, firstSlot, NO_INFORMATION, phasingSymbol, repeatSlot, SYMBOL_COUNT, WORDS } from './symbols.ts';
import { carriesDistress } from './vocabulary.ts';

/** A message is delivered if, of all that pass the check, it has this share of the probability. */
const MIN_CERTAINTY = 0.998;
/** The check may overrule the likeliest symbols only in favour of some at least this share as likely. */
const MIN_REPAIR_ODDS = 0.003;
const MIN_END_PROBABILITY = 0.9;
/** Symbols less likely than this, beside a slot's best, are not followed. */
const NEGLIGIBLE = 1e-7;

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
const CATEGORY = oneOf([100, 108, 110, 112], 0.001);
const FORMATS = oneOf(Object.values(FORMAT));
const BODY = weights((symbol) => (symbol === NO_INFORMATION ? 30 : 1));

const OPTIONAL_DIGITS = weights((symbol) => Number(symbol < 100 || symbol === NO_INFORMATION));
const several = (count: number, place: Weights): Weights[] => Array<Weights>(count).fill(place);
/** Nature, position, time and follow-up mode. */
const DISTRESS_FIELDS = [COMMAND, ...several(7, OPTIONAL_DIGITS), COMMAND];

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

/** What follows the format in a call of this kind, and whether there may be more before the end symbol. */
function layoutOf(slots: Likelihoods, format: number): { places: Weights[]; open: boolean } {
  if (format === FORMAT.distress) return { places: [...IDENTITY, ...DISTRESS_FIELDS], open: false };
  const address = format === FORMAT.allShips ? [] : format === FORMAT.area ? several(5, DIGITS) : IDENTITY;
  const head = [...address, CATEGORY, ...IDENTITY, COMMAND];
  const [category, command] = [address.length, head.length - 1].map((at) =>
    likeliest(probabilities(slots, copiesOf(2 + at), head[at])),
  );
  return carriesDistress(category, command)
    ? { places: [...head, ...several(5, OPTIONAL_DIGITS), ...DISTRESS_FIELDS], open: false }
    : { places: [...head, COMMAND, ...several(3, BODY)], open: true };
}

/** The bits of every slot by the two copies alone, for fitting the signal. */
export function likeliestBits(slots: Likelihoods): number[] {
  return slots.flatMap((_, slot) => {
    const index = (slot - (slot % 2 ? repeatSlot(0) : firstSlot(0))) / 2;
    return WORDS[phasingSymbol(slot) ?? likeliest(summed(slots, copiesOf(index)))];
  });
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
  if (!(best[0] > MIN_CERTAINTY * total[0] && best[0] > MIN_REPAIR_ODDS * unchecked)) return undefined;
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
  const layout = layoutOf(slots, likeliest(formats));
  const places = [formats, ...layout.places.map((prior, at) => probabilities(slots, copiesOf(2 + at), prior))];
  const isEnd = (symbol: number): boolean => Object.values<number>(END).includes(symbol);
  for (let index = places.length + 1; repeatSlot(index + 1) < slots.length; index++) {
    const end = probabilities(slots, [...copiesOf(index), firstSlot(index + 2), firstSlot(index + 3)], ANY);
    if (isEnd(likeliest(end)) && end[likeliest(end)] > MIN_END_PROBABILITY) {
      const symbols = checked([...places, end, probabilities(slots, copiesOf(index + 1), ANY)]);
      if (symbols && isEnd(symbols[index - 1])) return symbols.slice(0, -1);
    }
    if (!layout.open) break;
    places.push(probabilities(slots, copiesOf(index), BODY));
  }
  return undefined;
}
