import { type MeasuredCharacter, PRESENT_CLARITY } from './evidence.ts';
import type { Reading } from './reader.ts';

/** A character that has been read, and what speaks for it. */
export interface Character extends MeasuredCharacter {
  readings: readonly Reading[];
  clarity: number;
  evidence: number;
  /** Input samples: where it begins, and the middle of its last bit. */
  sample: number;
  lastSample: number;
}

const OPEN_EVIDENCE = 5;
const CLOSE_EVIDENCE = -8;
const BREAK_EVIDENCE = -2;
/** A character under this share of the usual clarity waits for others to vouch for it. */
const DOUBTFUL_SHARE = 0.4;
const MAX_USUAL_CLARITY = 20;
/** Keeps memory flat should the evidence hover for ever. */
const MAX_HELD = 64;

/** A carrier coming on looks like a character whose spaces are silence, with no mark before it and a pause after. */
function isFalseStart(character: Character, next: Character, surest: Character): boolean {
  const { spacePower, leadPower, regular } = character;
  if (regular && next.regular) return false;
  if (character.evidence < 0 && !next.regular) return true;
  if (next.adjoins && next.evidence > 0) return leadPower < surest.markPower / 4 && spacePower < surest.spacePower / 8;
  return leadPower < surest.markPower / 4 || spacePower < surest.spacePower / 4;
}

/** A character lost in a fade is guessed at only if the clock ran on through it; else the sender had stopped. */
function coasted(held: readonly Character[], at: number): boolean {
  for (const next of held.slice(at + 1)) {
    if (!next.regular) return false;
    if (next.evidence > 0) break;
  }
  return true;
}

/**
 * Holds characters back until the evidence for them has added up, and drops them if it never does. Unlike a
 * squelch on level, it loses nothing by opening late, and prints nothing by closing late.
 */
export class CharacterSquelch {
  open = false;
  /** How many times the signal has been in real doubt, as it is when one station gives way to another. */
  breaks = 0;
  private held: Character[] = [];
  private evidence = 0;
  private usualClarity = 0;

  constructor(private readonly onCharacter: (character: Character) => void) {}

  add(character: Character): void {
    this.held.push(character);
    if (this.held.length > MAX_HELD) this.held.shift();
    this.evidence += character.evidence;
    const clear = character.clarity >= Math.max(DOUBTFUL_SHARE * this.usualClarity, 1.2 * PRESENT_CLARITY);
    const enough = this.open && clear ? this.evidence > 0 : this.evidence >= OPEN_EVIDENCE;
    if (enough) this.release();
    else this.closeIfDisproved();
  }

  /** Time has passed with no character. Steady mark vouches for what came before it, but proves no text. */
  pause(evidence: number): void {
    if (evidence > 0) this.flush();
    this.evidence = Math.min(this.evidence + evidence, Math.max(0, this.evidence));
    this.closeIfDisproved();
  }

  /** Prints what is held if it is likelier than not. */
  flush(): void {
    if (this.open && this.evidence > 0) this.release();
  }

  private closeIfDisproved(): void {
    if (this.evidence < BREAK_EVIDENCE) this.breaks++;
    if (this.evidence > (this.open ? CLOSE_EVIDENCE : 0)) return;
    this.open = false;
    this.held = [];
    this.evidence = 0;
  }

  private release(): void {
    const { held } = this;
    let first = 0;
    if (!this.open || !held[0].adjoins || held[0].evidence < 0) {
      while (first < held.length - 1 && isFalseStart(held[first], held[first + 1], held[held.length - 1])) first++;
    }
    for (let at = first; at < held.length; at++) {
      const character = held[at];
      if (character.evidence > 0 || coasted(held, at)) {
        this.usualClarity += (Math.min(character.clarity, MAX_USUAL_CLARITY) - this.usualClarity) / 4;
        this.onCharacter(character);
      }
    }
    this.open = true;
    this.held = [];
    this.evidence = 0;
  }
}
