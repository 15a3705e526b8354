/** Readings to characters: the line ends, the service signals, and what is too doubtful to print. */
import type { Origin } from 'skywave/sdk';
import { UNREADABLE } from './bulletin.ts';
import { ALPHA } from './ccir476.ts';
import { type Choice, ShiftSearch } from './shifts.ts';
import type { HeardReading } from './sitor.ts';

export interface TeleprinterListener {
  character(character: string, origin: Origin): void;
  /** The station has signed off. */
  signedOff(): void;
}

const MIN_PROBABILITY = 0.5;
/** This many alphas in a row end a transmission. */
const CLOSING_ALPHAS = 3;

export class Teleprinter {
  /** Print only what both copies say on their own. */
  strict = false;
  private readonly shifts = new ShiftSearch((choice) => this.type(choice));
  private alphas = 0;
  private idling = false;
  private started = false;
  private midLine = false;
  private returned = false;
  private origin: Origin = {};

  constructor(private readonly listener: TeleprinterListener) {}

  push(reading: HeardReading): void {
    this.shifts.push(reading);
  }

  /** Some readings were lost here. */
  interrupt(): void {
    this.shifts.interrupt();
    if (this.started && !this.idling) this.write(UNREADABLE);
  }

  /** What comes next is another transmission. */
  end(): void {
    this.shifts.reset();
    this.endPage();
  }

  private type({ reading, symbol, character, probability }: Choice): void {
    const { sample, offsetHz, snrDb, agreedSymbol } = reading;
    const wasIdling = this.idling;
    this.origin = { sample, offsetHz, snrDb };
    this.idling = symbol >= ALPHA;
    this.alphas = symbol === ALPHA ? this.alphas + 1 : 0;
    if (this.alphas === CLOSING_ALPHAS) {
      this.endPage();
      this.listener.signedOff();
    }
    if (!character) return;
    const sure = this.strict ? symbol === agreedSymbol : probability > MIN_PROBABILITY;
    if (character === '\r') this.returned = sure;
    else if (character === '\n') this.endLine();
    else if (sure) this.write(character);
    else if (this.started && !wasIdling) this.write(UNREADABLE);
  }

  private write(character: string): void {
    // A return whose line feed was lost would print over the line.
    if (this.returned && this.midLine) this.endLine();
    this.returned = false;
    this.started = true;
    this.midLine = true;
    this.listener.character(character, this.origin);
  }

  private endLine(): void {
    this.returned = false;
    this.midLine = false;
    if (this.started) this.listener.character('\n', this.origin);
  }

  private endPage(): void {
    if (this.midLine) this.endLine();
    this.started = false;
  }
}
