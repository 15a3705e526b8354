import { Channelizer, type RawSamples } from '../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../sdk/channel/span.ts';

/** Something that takes its part of each block: a plugin's channels, or a spectrum. */
export interface Tap {
  take(): void;
  /** A promise if the engine must wait before the next block. */
  ready?(): Promise<void> | undefined;
  /** Input has come that has not yet reached it. */
  readonly owed?: boolean;
}

/** One track's channelizer and all that draws on it. */
export class Engine {
  readonly channelizer: Channelizer;
  readonly taps = new Set<Tap>();

  constructor(
    { kind, rateHz }: Sampling,
    /** Its first sample, in seconds from the source's. */
    readonly startSeconds = 0,
  ) {
    this.channelizer = new Channelizer(kind, rateHz);
  }

  // All taps take a block before any waiting, so one that is added meanwhile starts cleanly with the next.
  async push(samples: RawSamples): Promise<void> {
    for (const _ of this.channelizer.push(samples)) {
      const waiting = this.serve();
      if (waiting) await waiting;
    }
  }

  /** After the last samples: runs on until the filters are empty. */
  async finish(): Promise<void> {
    while ([...this.taps].some((tap) => tap.owed)) {
      this.channelizer.pad();
      await this.serve();
    }
  }

  private serve(): Promise<unknown> | undefined {
    for (const tap of this.taps) tap.take();
    let waiting: Promise<unknown> | undefined;
    for (const tap of this.taps) {
      const ready = tap.ready?.();
      if (ready) waiting = waiting ? Promise.all([waiting, ready]) : ready;
    }
    return waiting;
  }
}
