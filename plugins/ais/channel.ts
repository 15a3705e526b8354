/** One channel's samples to its bursts. It moves in fixed steps, so the size of blocks changes nothing. */
import { type SampleKind, SNR_BANDWIDTH_HZ, Tape, toDb } from 'skywave/sdk';
import { findSync, MARGIN_SAMPLES, matched, offsetHzOf, readCoherently } from './coherent.ts';
import { findSoundSync, readSound, SMOOTHING_SAMPLES, smoothed } from './discriminator.ts';
import type { Frame } from './frame.ts';
import { BAUD, SAMPLES_PER_BIT, SLOT_BITS, SYNC_BITS } from './gmsk.ts';
import { findTraining, WINDOW_SAMPLES } from './training.ts';

const STEP_SAMPLES = 60;
const SYNC_SAMPLES = SYNC_BITS * SAMPLES_PER_BIT;
/** The sync may begin this long before the window in which its training shows, or twice as long after its start. */
const EARLY_SAMPLES = 40;
/** The longest message takes five slots. */
const AHEAD_SAMPLES = 6 * SLOT_BITS * SAMPLES_PER_BIT;

export interface Burst extends Frame {
  sample: number;
  /** The offset and the SNR are measured only from IQ. */
  offsetHz?: number;
  snrDb?: number;
}

export class Channel {
  private readonly tape: Tape;
  private position = 0;
  /** Two steps may see one sync, which need not fail twice. */
  private triedSample = -1;

  constructor(
    private readonly kind: SampleKind,
    private readonly onBurst: (burst: Burst) => void,
  ) {
    this.tape = new Tape(kind === 'iq' ? 2 : 1);
  }

  get samples(): number {
    return this.tape.end;
  }

  /** No burst that is yet to come begins before this sample. */
  get searched(): number {
    return this.position - EARLY_SAMPLES;
  }

  push(block: Float32Array): void {
    this.tape.push(block);
    this.search(this.tape.end - AHEAD_SAMPLES);
    this.tape.forget(this.position - SYNC_SAMPLES);
  }

  /** Reads what is held, since the next block does not follow on from it. */
  flush(): void {
    this.search(this.tape.end - SYNC_SAMPLES);
    this.position = this.tape.end;
    this.tape.forget(this.position);
  }

  private search(end: number): void {
    while (this.position < end) {
      const burst = this.kind === 'iq' ? this.readIq() : this.readAudio();
      this.position += STEP_SAMPLES;
      if (!burst) continue;
      this.position = burst.sample + burst.bits * SAMPLES_PER_BIT;
      this.onBurst({ ...burst, sample: Math.max(0, burst.sample) });
    }
  }

  private readIq(): Burst | undefined {
    const { tape, position } = this;
    const coarseHz = findTraining(tape.read(position, position + WINDOW_SAMPLES));
    if (coarseHz === undefined) return undefined;
    const from = position - EARLY_SAMPLES;
    const outputFor = (samples: number) =>
      matched(tape.read(from - MARGIN_SAMPLES, from + samples + MARGIN_SAMPLES), coarseHz);
    const sync = findSync(outputFor(3 * EARLY_SAMPLES + SYNC_SAMPLES));
    if (!sync || from + sync.start === this.triedSample) return undefined;
    const sample = from + sync.start;
    this.triedSample = sample;
    const frame = readCoherently(outputFor, sync);
    if (!frame) return undefined;
    const snrDb = toDb((frame.snr * BAUD) / 2 / SNR_BANDWIDTH_HZ);
    return { ...frame, sample, offsetHz: Math.round(coarseHz + offsetHzOf(sync)), snrDb };
  }

  private readAudio(): Burst | undefined {
    const { tape, position } = this;
    const soundFor = (samples: number, margin: number) => tape.read(position - margin, position + samples + margin);
    const sync = findSoundSync(smoothed(soundFor(STEP_SAMPLES + SYNC_SAMPLES + 1, SMOOTHING_SAMPLES)));
    const frame = sync && readSound(soundFor, sync);
    return frame && { ...frame, sample: position + sync.start };
  }
}
