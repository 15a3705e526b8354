/** Text to a SITOR-B transmission: phasing, each word twice, and the closing alphas. */
import { BAUDOT, encodeBaudot, type Iq, modulateFsk, type Tone } from 'skywave/sdk';
import { ALPHA, BAUD, REPEAT_SLOTS, RQ, repeatOf, SHIFT_HZ, WORD_BITS, WORDS } from './ccir476.ts';

export const ENCODER_RATE_HZ = 8000;
const EDGE_SECONDS = 0.002;
const PAIR_SECONDS = (2 * WORD_BITS) / BAUD;
const CLOSING_PAIRS = 8;

/** The symbols of all slots, a first copy first. */
export function slotsFor(text: string, phasingSeconds: number): number[] {
  const lines = text.endsWith('\n') ? text : `${text}\n`;
  const symbols = [
    ...Array<number>(Math.ceil(phasingSeconds / PAIR_SECONDS)).fill(RQ),
    BAUDOT.carriageReturn,
    BAUDOT.lineFeed,
    ...encodeBaudot(lines),
    ...Array<number>(CLOSING_PAIRS).fill(ALPHA),
  ];
  const pairsBehind = (REPEAT_SLOTS - 1) / 2;
  return symbols.flatMap((symbol, at) => [symbol, repeatOf(symbols[at - pairsBehind] ?? RQ)]);
}

export function* tonesFor(slots: Iterable<number>, reverse: boolean): Generator<Tone> {
  const markHz = ((reverse ? -1 : 1) * SHIFT_HZ) / 2;
  for (const symbol of slots) {
    for (let bit = 0; bit < WORD_BITS; bit++) {
      yield { offsetHz: (WORDS[symbol] >> bit) & 1 ? markHz : -markHz, seconds: 1 / BAUD };
    }
  }
}

export function encodeSitor(text: string, phasingSeconds: number, reverse: boolean): Iterable<Iq> {
  return modulateFsk(tonesFor(slotsFor(text, phasingSeconds), reverse), ENCODER_RATE_HZ, EDGE_SECONDS);
}
