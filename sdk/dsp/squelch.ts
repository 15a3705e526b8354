export interface SquelchOptions<Item> {
  /** The evidence that must add up before anything is released. */
  openAt: number;
  /** Once open, it closes when this much evidence against has added up. */
  closeAt: number;
  /** A further condition for opening, on all that would be released. */
  mayOpen?(held: readonly Item[], ended: boolean): boolean;
  release(item: Item): void;
}

const MAX_HELD = 64;

/**
 * A squelch that judges in hindsight. Items wait until the evidence for them adds up (a cumulative sum), so the first
 * characters of a transmission are not lost, and those read from the noise after it are never printed.
 */
export class Squelch<Item> {
  isOpen = false;
  /** May be changed at any time, as for a station that has been heard before. */
  openAt: number;
  /** What waits for more evidence. */
  held: Item[] = [];
  private sum = 0;

  constructor(private readonly options: SquelchOptions<Item>) {
    this.openAt = options.openAt;
  }

  /** `evidence` is positive if the item looks like signal, and negative if it looks like noise. */
  push(item: Item, evidence: number): void {
    if (this.held.push(item) > MAX_HELD) this.held.shift();
    this.sum += evidence;
    if (this.sum < (this.isOpen ? -this.options.closeAt : 0)) this.close();
    else if (this.suffices(this.isOpen ? 0 : this.openAt, false)) this.open();
  }

  /** Drops what is held, unless its evidence is `enough`: less may be asked of a transmission that has ended. */
  close(enough = Infinity): void {
    if (this.suffices(enough, true)) this.open();
    this.isOpen = false;
    this.held = [];
    this.sum = 0;
  }

  private suffices(evidence: number, ended: boolean): boolean {
    return this.sum >= evidence && (this.isOpen || (this.options.mayOpen?.(this.held, ended) ?? true));
  }

  private open(): void {
    this.isOpen = true;
    this.sum = 0;
    for (const item of this.held.splice(0)) this.options.release(item);
  }
}
