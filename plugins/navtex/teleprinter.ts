/** Readings to characters: the shifts, the line ends, the service signals, and what is too doubtful to print. */
import { BAUDOT, BaudotDecoder, type Origin } from 'skywave/sdk';
import { UNREADABLE } from './bulletin.ts';
import { ALPHA, RQ } from './ccir476.ts';
import type { Reading } from './sitor.ts';

export interface TeleprinterListener {
  character(character: string, origin: Origin): void;
  /** The station has signed off. */
  signedOff(): void;
}

const LEAST_PROBABILITY = 0.5;
/** This many alphas in a row end a transmission. */
const CLOSING_ALPHAS = 3;
/** Phasing for this long comes before a new message; a few pairs of it may stand anywhere in one. */
const OPENING_PHASING = 14;

export class Teleprinter {
  /** Print only what both copies say on their own. */
  strict = false;
  private readonly alphabet = new BaudotDecoder('ita2');
  private last = -1;
  private run = 0;
  /** What has been printed since the last line end, or since the start. */
  private line: 'none' | 'empty' | 'written' = 'none';
  private returned = false;
  private origin: Origin = {};

  constructor(private readonly listener: TeleprinterListener) {}

  push({ symbol, probability, agreed, sample, offsetHz, snrDb }: Reading): void {
    this.origin = { sample, offsetHz, snrDb };
    this.run = symbol === this.last ? this.run + 1 : 1;
    const idling = this.last >= ALPHA;
    this.last = symbol;
    if (symbol >= ALPHA) {
      if (symbol === RQ && this.run === OPENING_PHASING) this.alphabet.reset();
      if (symbol === ALPHA && this.run === CLOSING_ALPHAS) this.listener.signedOff();
      return;
    }
    const sure = probability > LEAST_PROBABILITY && (agreed || !this.strict);
    const character = this.alphabet.decode(symbol);
    if (symbol === BAUDOT.carriageReturn && sure) this.returned = true;
    else if (character === '\n' && sure) this.endLine();
    else if (sure ? character : !idling && character && character !== '\r') this.write(sure ? character : UNREADABLE);
  }

  /** Ends the line, and starts afresh in letters. */
  reset(): void {
    if (this.line === 'written') this.endLine();
    this.line = 'none';
    this.alphabet.reset();
  }

  /** Some readings were lost here. */
  interrupt(): void {
    if (this.line === 'written') this.write(UNREADABLE);
  }

  private write(character: string): void {
    // A return whose line feed was lost would print over the line.
    if (this.returned && this.line === 'written') this.endLine();
    this.returned = false;
    this.line = 'written';
    this.listener.character(character, this.origin);
  }

  private endLine(): void {
    this.returned = false;
    if (this.line === 'none') return;
    this.line = 'empty';
    this.listener.character('\n', this.origin);
  }
}
