import { Channelizer, type RawSamples } from '../../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../../sdk/channel/span.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';

/** Something that takes its part of each block: a plugin's channels, or a spectrum. */
export interface Tap {
  take(): void;
  /** A promise if the engine must wait before the next block. */
  ready?(): Promise<void> | undefined;
  /** Input has come that has not yet reached it. */
  readonly owed?: boolean;
  /** The source has lost this much before the next block. */
  skip?(seconds: number): void;
  /** The same time, told piece by piece while the gap lasts. */
  idle?(seconds: number): void;
}

/** One track's channelizer and all that draws on it. */
export class Engine {
  readonly channelizer: Channelizer;
  readonly taps = new Set<Tap>();
  /** How much of the present gap has been filled with silence, and the rest. */
  private gap: { silent: number; skipped: number } | undefined;

  constructor(
    { kind, rateHz, modulation }: Sampling,
    /** True if the engine runs through kept samples, and so can wait for its taps even where the source cannot. */
    readonly inThePast = false,
  ) {
    this.channelizer = new Channelizer(kind, rateHz, modulation);
  }

  async push(samples: RawSamples): Promise<void> {
    if (this.gap) await this.endGap(this.gap.skipped);
    await this.run(samples);
  }

  /**
   * Keeps time through missing samples. Silence first pushes out what came before; whole blocks after that are
   * skipped, so that an hour costs no more than a second. How a gap is split up makes no difference.
   */
  async lose(count: number): Promise<void> {
    this.gap ??= { silent: 0, skipped: 0 };
    const silent = Math.min(count, this.channelizer.size - this.gap.silent);
    this.gap.silent += silent;
    const { hop, blockSeconds } = this.channelizer;
    const blocks = Math.floor(((this.gap.skipped % hop) + count - silent) / hop);
    this.gap.skipped += count - silent;
    await this.runSilence(silent);
    if (blocks > 0) for (const tap of this.taps) tap.idle?.(blocks * blockSeconds);
  }

  /** After the last samples: runs on until the filters are empty. */
  async finish(): Promise<void> {
    while ([...this.taps].some((tap) => tap.owed)) {
      this.channelizer.pad();
      await this.serve();
    }
  }

  private async endGap(count: number): Promise<void> {
    const { hop, blockSeconds } = this.channelizer;
    const blocks = Math.floor(count / hop);
    this.gap = undefined;
    this.channelizer.skip(blocks);
    if (blocks > 0) for (const tap of this.taps) tap.skip?.(blocks * blockSeconds);
    await this.runSilence(count % hop);
  }

  private runSilence(count: number): Promise<void> {
    return this.run(new Float32Array(count * floatsPerSample(this.channelizer.kind)));
  }

  // All taps take a block before any waiting, so one that is added meanwhile starts cleanly with the next.
  private async run(samples: RawSamples): Promise<void> {
    for (const _ of this.channelizer.push(samples)) {
      const waiting = this.serve();
      if (waiting) await waiting;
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
