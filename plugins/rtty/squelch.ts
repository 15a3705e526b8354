import { PRESENT_CLARITY, type Sighting } from './evidence.ts';

/** A character that has been read, and what speaks for it. */
export interface Character extends Sighting {
  clarity: number;
  evidence: number;
  /** Input samples: where it begins, and the middle of its last bit. */
  sample: number;
  lastSample: number;
}

const OPEN_EVIDENCE = 5;
const CLOSE_EVIDENCE = -8;
/** A character under this share of the usual clarity waits for others to vouch for it. */
const DOUBTFUL_SHARE = 0.4;
const MAX_USUAL_CLARITY = 20;
/** Keeps memory flat should the evidence hover for ever. */
const MAX_HELD = 64;

/**
 * Holds characters back until the evidence for them has added up, and drops them if it never does. Unlike a
 * squelch on level, it loses nothing by opening late, and prints nothing by closing late.
 */
export class Squelch {
  open = false;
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

  /** Time has passed with no character. Steady mark makes up for doubt, but proves no text. */
  pause(evidence: number): void {
    this.evidence = Math.min(this.evidence + evidence, Math.max(0, this.evidence));
    this.closeIfDisproved();
  }

  /** The signal has ended: what is held is printed if it is likelier than not. */
  flush(): void {
    if (this.open && this.evidence > 0) this.release();
  }

  private closeIfDisproved(): void {
    if (this.evidence > (this.open ? CLOSE_EVIDENCE : 0)) return;
    this.open = false;
    this.held = [];
    this.evidence = 0;
  }

  private release(): void {
    const { held } = this;
    // Characters lost in a fade are guessed at only if the clock ran through it; else they were a break in sending.
    let coasted = true;
    const kept = held.map(() => true);
    for (let at = held.length - 2; at >= 0; at--) {
      const next = held[at + 1];
      coasted = next.regular && (coasted || next.clarity >= PRESENT_CLARITY);
      // A carrier coming on looks like a character whose spaces are silence.
      const hollow = (!this.open || !coasted) && held[at].spacePower < next.spacePower / (coasted ? 12 : 4);
      kept[at] = !(hollow && (at === 0 || held[at - 1].evidence < 0)) && (coasted || held[at].evidence > 0);
    }
    for (const [at, character] of held.entries()) {
      if (!kept[at]) continue;
      this.usualClarity += (Math.min(character.clarity, MAX_USUAL_CLARITY) - this.usualClarity) / 4;
      this.onCharacter(character);
    }
    this.open = true;
    this.held = [];
    this.evidence = 0;
  }
}
