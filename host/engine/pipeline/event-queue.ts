/** Passes things on in their order, each after what it has to wait for. */
export class EventQueue {
  private readonly waiting: { after: Promise<void> | undefined; pass(): void }[] = [];
  /** Resolves when nothing waits any more. */
  private draining: Promise<void> | undefined;

  get length(): number {
    return this.waiting.length;
  }

  add(after: Promise<void> | undefined, pass: () => void): void {
    if (!after && !this.draining) return void pass();
    this.waiting.push({ after, pass });
    this.draining ??= this.drain();
  }

  /** Resolves when all that has been added so far has been passed on. */
  passed(): Promise<void> {
    return new Promise((resolve) => this.add(undefined, resolve));
  }

  private async drain(): Promise<void> {
    let awaited: Promise<void> | undefined;
    while (this.waiting.length > 0) {
      for (const { after, pass } of this.waiting.splice(0)) {
        // Many wait for one commit.
        if (after && after !== awaited) await after;
        awaited = after ?? awaited;
        pass();
      }
    }
    this.draining = undefined;
  }
}
