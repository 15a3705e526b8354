/** NAVTEX and SITOR-B have the tones of amateur RTTY, and their text can frame by chance for seconds on end. */
import type { Trial } from './trial.ts';

const BAUD = 100;
const WORD_BITS = 7;
/** SITOR-B sends each word again this many words later, in every other slot. */
const REPEAT_WORDS = 5;

/** The trial's bits as one unbroken stream, clocked by the characters that it heard. */
function bitsOf({ demodulator, heard }: Trial): number[] {
  const bits: number[] = [];
  for (let at = 1; at < heard.length; at++) {
    const { start } = heard[at - 1];
    const steps = heard[at].start - start;
    const count = Math.round(steps / demodulator.stepsPerBit);
    for (let bit = 0; bit < count; bit++) {
      bits.push(demodulator.soft(start + Math.round((bit * steps) / count)) > 0 ? 1 : 0);
    }
  }
  return bits;
}

/** Whether words cut from `first` on have the same `weight` nearly all, or come twice in SITOR-B's way. */
function holdsWords(bits: readonly number[], first: number, weight: number): boolean {
  const words: number[] = [];
  for (let at = first; at + WORD_BITS <= bits.length; at += WORD_BITS) {
    let word = 0;
    let ones = 0;
    for (let bit = at; bit < at + WORD_BITS; bit++) {
      word = 2 * word + bits[bit];
      ones += bits[bit];
    }
    words.push(ones === weight ? word : Number.NaN);
  }
  const repeats = [0, 0];
  for (const [slot, word] of words.entries()) if (word === words[slot + REPEAT_WORDS]) repeats[slot & 1]++;
  const valid = words.filter((word) => !Number.isNaN(word)).length;
  return valid > Math.max(6, 0.85 * words.length) || Math.abs(repeats[0] - repeats[1]) > 2 + 0.08 * words.length;
}

export function looksLikeSitor(trial: Trial): boolean {
  if (Math.abs(trial.keying.baud / BAUD - 1) > 0.12) return false;
  const bits = bitsOf(trial);
  for (let first = 0; first < WORD_BITS; first++) {
    if (holdsWords(bits, first, 4) || holdsWords(bits, first, 3)) return true;
  }
  return false;
}
