import { LOOK_SECONDS } from '../auto/agenda.ts';

/** Something that looks through the tape every few seconds, and may load plugins for what it finds. */
export interface Lookout {
  readonly over: boolean;
  /** After the `last` look, the samples end or go on somewhere else. */
  look(last: boolean): Promise<void>;
  /** The source has moved or jumped. */
  reset(): void;
  close(): void;
}

/** A scanner's short visits have nothing that is worth a look. */
const LEAST_SECONDS = 0.05;

/** Has a station's lookouts look, one round at a time. */
export class Lookouts {
  private all: Lookout[] = [];
  private looking: Promise<void> | undefined;
  private lookedSeconds = 0;

  constructor(private readonly onError: (error: unknown) => void) {}

  get idle(): boolean {
    return this.all.length === 0 && !this.looking;
  }

  add(lookout: Lookout, nowSeconds: number): void {
    if (this.all.length === 0) this.lookedSeconds = nowSeconds;
    this.all.push(lookout);
  }

  /** Starts a round if one is due, and gives that. */
  tick(nowSeconds: number): Promise<void> | undefined {
    if (this.looking || this.all.length === 0 || nowSeconds < this.lookedSeconds + LOOK_SECONDS) return undefined;
    return this.round(nowSeconds, false);
  }

  /** Resolves when the round under way is over, and with `lastLook` all that has come since has been looked at. */
  async finish(nowSeconds: number, lastLook: boolean): Promise<void> {
    await this.looking;
    if (lastLook && nowSeconds > LEAST_SECONDS) await this.round(nowSeconds, true);
  }

  reset(nowSeconds: number): void {
    this.lookedSeconds = nowSeconds;
    for (const lookout of this.all) lookout.reset();
  }

  close(): void {
    for (const lookout of this.all.splice(0)) lookout.close();
  }

  private round(nowSeconds: number, last: boolean): Promise<void> {
    this.lookedSeconds = nowSeconds;
    const lookAll = async (): Promise<void> => {
      for (const lookout of [...this.all]) if (!lookout.over) await lookout.look(last).catch(this.onError);
      for (const lookout of this.all) if (lookout.over) lookout.close();
      this.all = this.all.filter(({ over }) => !over);
    };
    this.looking = lookAll().finally(() => {
      this.looking = undefined;
    });
    return this.looking;
  }
}
