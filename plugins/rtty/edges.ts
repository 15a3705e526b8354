/** Measuring the baud rate from the edges between bits. */
import { type FskDemodulator, TAU } from 'skywave/sdk';
import { MAX_BAUD, MIN_BAUD } from './declarations.ts';

const SEARCH_RATIO = 1.01;
const LONGEST_RUN_BITS = 10;
/** Every multiple of the true speed fits too, so a faster one must fit clearly better to win. */
const FASTER_MARGIN = 1.25;
/** A soft value must swing this far to count as a change of tone. */
const HYSTERESIS = 0.3;

/** How long each stay on the low tone lasted, and each on the high, in the demodulator's bits. */
function runLengths(demodulator: FskDemodulator, from: number, to: number): number[][] {
  const runs: number[][] = [[], []];
  let sign = 0;
  let crossing = Number.NaN;
  let lastEdge = Number.NaN;
  for (let step = from + 1; step < to; step++) {
    const before = demodulator.soft(step - 1);
    const soft = demodulator.soft(step);
    if (before > 0 !== soft > 0) crossing = step - soft / (soft - before);
    if (Math.abs(soft) < HYSTERESIS || Math.sign(soft) === sign) continue;
    if (crossing > lastEdge) runs[sign > 0 ? 1 : 0].push((crossing - lastEdge) / demodulator.stepsPerBit);
    lastEdge = crossing;
    sign = Math.sign(soft);
  }
  return runs;
}

/** From −1 to 1: how near the runs are to whole numbers of bits, once `ratio` times as many bits fit in. */
function fitOf(runs: readonly number[], ratio: number): number {
  let sum = 0;
  for (let at = 0; at < runs.length; at++) {
    const bits = runs[at] * ratio;
    sum += bits < 0.5 ? -1 : bits > LONGEST_RUN_BITS ? 0 : Math.cos(TAU * bits);
  }
  return sum / (runs.length + 4);
}

/**
 * The speed that the signal between two steps was sent at, from a demodulator set to roughly that or faster.
 * Stop bits and pauses have any length, but every run of space is a whole number of bits.
 */
export function estimateBaud(demodulator: FskDemodulator, from: number, to: number): number | undefined {
  const [low, high] = runLengths(demodulator, from, to);
  const { baud } = demodulator.filters;
  let best: number | undefined;
  let bestFit = 0.4;
  for (let guess = MIN_BAUD; guess <= Math.min(MAX_BAUD, 2.2 * baud); guess *= SEARCH_RATIO) {
    const fit = Math.max(fitOf(low, guess / baud), fitOf(high, guess / baud));
    if (fit <= bestFit * (best !== undefined && guess > 1.3 * best ? FASTER_MARGIN : 1)) continue;
    best = guess;
    bestFit = fit;
  }
  return best;
}

/** About the weight of 400 characters. */
const MEMORY_WEIGHT = 4000;
const FIRST_GUESS_WEIGHT = 10;

/** The running baud rate: a straight line through how late each edge comes against its place in the character. */
export class BaudMeter {
  private weight = FIRST_GUESS_WEIGHT;
  private lateness = 0;

  constructor(private readonly demodulator: FskDemodulator) {}

  get baud(): number {
    return this.demodulator.filters.baud / (1 + this.lateness / this.weight);
  }

  add(start: number, bits: number): void {
    const { demodulator } = this;
    const { stepsPerBit } = demodulator;
    // Rising and falling edges are fitted apart, since a threshold that is off moves them opposite ways.
    for (let sign = -1; sign <= 1; sign += 2) {
      let count = 0;
      let places = 0;
      let squares = 0;
      let delays = 0;
      let products = 0;
      for (let bit = start < stepsPerBit ? 1 : 0; bit < bits; bit++) {
        const step = start + bit * stepsPerBit;
        if (sign * demodulator.soft(step) <= 0 || sign * demodulator.soft(step - stepsPerBit) > 0) continue;
        const delayBits = (-sign * demodulator.soft(step - stepsPerBit / 2)) / 2;
        count++;
        places += bit;
        squares += bit * bit;
        delays += delayBits;
        products += bit * delayBits;
      }
      if (count < 2) continue;
      this.weight += squares - (places * places) / count;
      this.lateness += products - (places * delays) / count;
    }
    const kept = Math.min(1, MEMORY_WEIGHT / this.weight);
    this.weight *= kept;
    this.lateness *= kept;
  }
}
