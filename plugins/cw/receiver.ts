import type { Iq } from 'skywave/sdk';
import { type BandOptions, BandReceiver } from './band.ts';
import type { CwStation } from './station.ts';

export interface ReceiverOptions extends BandOptions {
  /** Called when all before a break has been read. */
  onEnd?(sample: number): void;
}

/** Samples to the characters of every station in them, through gaps and retunes. */
export class CwReceiver {
  /** The count of samples so far. */
  received = 0;
  private band: BandReceiver | undefined;

  constructor(private readonly options: ReceiverOptions) {}

  get stations(): readonly CwStation[] {
    return this.band?.stations ?? [];
  }

  push(block: Iq): void {
    this.band ??= new BandReceiver(this.options, this.received);
    this.received += block.length / 2;
    this.band.push(block);
  }

  /** The next samples, if any come, do not follow on from the last. */
  interrupt(): void {
    this.band?.finish();
    this.band = undefined;
    this.options.onEnd?.(this.received);
  }
}
