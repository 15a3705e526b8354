/** One channel's audio to its blocks. A burst is read once the longest block could have ended. */
import { BlockBuffer } from 'skywave/sdk';
import { type Burst, BurstReader } from './burst.ts';
import { BURST_SAMPLES } from './demodulator.ts';
import { SAMPLES_PER_BIT } from './msk.ts';
import { SYNC_REACH, SyncFinder } from './sync.ts';

const HOP_SAMPLES = 1200;
const WINDOW_SAMPLES = SYNC_REACH + HOP_SAMPLES + BURST_SAMPLES;

/** These parts keep nothing between calls, so all channels share them. */
const finder = new SyncFinder();
const reader = new BurstReader();

export class Channel {
  private readonly blockBuffer = new BlockBuffer(WINDOW_SAMPLES, (window) => this.look(window), HOP_SAMPLES);
  private received = 0;
  /** The sample that the next window begins with. */
  private windowStart = 0;
  /** Text can look like a sync, so none is taken from within a block that was read. */
  private busyUntil = 0;

  /** `sample` is where the block's sync begins. */
  constructor(private readonly onBurst: (burst: Burst, sample: number) => void) {
    this.restart();
  }

  get samples(): number {
    return this.received;
  }

  push(audio: Float32Array): void {
    this.received += audio.length;
    this.blockBuffer.push(audio);
  }

  /** Reads what is held, as what follows does not continue it. */
  flush(): void {
    this.blockBuffer.push(new Float32Array(WINDOW_SAMPLES));
    this.restart();
  }

  private restart(): void {
    this.blockBuffer.reset();
    this.blockBuffer.push(new Float32Array(2 * SYNC_REACH));
    this.windowStart = this.received - 2 * SYNC_REACH;
    this.busyUntil = -Infinity;
  }

  private look(window: Float32Array): void {
    for (const sync of finder.find(window, SYNC_REACH, SYNC_REACH + HOP_SAMPLES)) {
      const sample = Math.round(this.windowStart + sync.time);
      const burst = sample < this.busyUntil ? undefined : reader.read(window, sync);
      if (!burst) continue;
      this.busyUntil = sample + burst.bits * SAMPLES_PER_BIT;
      this.onBurst(burst, Math.max(0, sample));
    }
    this.windowStart += HOP_SAMPLES;
  }
}
