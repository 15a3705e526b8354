/** One word's worth of signal, as the stages hand it on. */
import { WORD_BITS, WORDS } from './ccir476.ts';

/** What one tone's matched filter made of a word. */
export class ToneSlot {
  /** For each bit, I and Q at the bit's middle. */
  readonly bits = new Float64Array(2 * WORD_BITS);
  /** For each bit, the power that is not leakage from the other tone: noise, if that one was sent. */
  readonly strays = new Float64Array(WORD_BITS);
  /** For each symbol, I and Q summed over the bits in which it would send this tone, at the phase it would have. */
  readonly sums = new Float64Array(2 * WORDS.length);
  /** The mean power of one bit's output, from the signal and from noise. */
  signal = 0;
  noise = 0;

  powerOf(bit: number): number {
    return this.bits[2 * bit] ** 2 + this.bits[2 * bit + 1] ** 2;
  }
}

export class Slot {
  readonly mark = new ToneSlot();
  readonly space = new ToneSlot();
  /** Mark's power less space's, over the boundary before each bit. */
  readonly boundaries = new Float64Array(WORD_BITS);
  /** P(mark) − P(space) for each bit on its own. */
  readonly soft = new Float32Array(WORD_BITS);
  /** Where the word begins. */
  sample = 0;
}

/** Turns log likelihoods into probabilities, in place. Returns the log of their mean likelihood. */
export function normalize(scores: Float64Array): number {
  let top = -Infinity;
  for (let at = 0; at < scores.length; at++) if (scores[at] > top) top = scores[at];
  let sum = 0;
  for (let at = 0; at < scores.length; at++) {
    scores[at] = Math.exp(scores[at] - top);
    sum += scores[at];
  }
  for (let at = 0; at < scores.length; at++) scores[at] /= sum;
  return top + Math.log(sum / scores.length);
}

export function likeliest(scores: Float64Array): number {
  let best = 0;
  for (let at = 1; at < scores.length; at++) if (scores[at] > scores[best]) best = at;
  return best;
}
