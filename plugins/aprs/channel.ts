/** One channel's samples to its frames, each once and in order. */
import { BlockBuffer, median, type SampleKind } from 'skywave/sdk';
import { CarrierFinder } from './carrier.ts';
import { FmReceiver } from './fm.ts';
import { type Baud, STEP_SAMPLES } from './modem.ts';
import { type Reading, SoundReader } from './sound-reader.ts';

/** Each sender has an error of its own, so the channel's is the median of so many frames'. */
const OFFSET_FRAMES = 5;

export interface Frame {
  bytes: Uint8Array;
  baud: Baud;
  repairedBits: number;
  sample: number;
  /** The offset is measured only from IQ. */
  offsetHz?: number;
}

const isSame = (one: Reading, other: Reading): boolean =>
  Math.abs(one.end - other.end) < (one.end - one.start) / 2 && Buffer.compare(one.bytes, other.bytes) === 0;

export class Channel {
  private readonly buffer: BlockBuffer;
  private readonly stepFloats: number;
  /**
   * IQ has two FM receivers. `seeking` follows the strongest carrier, for a dongle's error and Doppler. `steady`
   * stays where the last frames were, so that no neighbour draws it away.
   */
  private readonly receivers?: { seeking: FmReceiver; steady: FmReceiver; finder: CarrierFinder };
  /** One for each receiver, from its first carrier on. */
  private readonly readers: SoundReader[] = [];
  /** Frames wait for a step, since another slicer may yet read them without repair. */
  private held: Reading[] = [];
  private offsetsHz: number[] = [];
  /** The samples that have been worked through, and how many of them were silence that `flush` added. */
  private position = 0;
  private padding = 0;

  constructor(
    kind: SampleKind,
    private readonly onFrame: (frame: Frame) => void,
  ) {
    this.stepFloats = (kind === 'iq' ? 2 : 1) * STEP_SAMPLES;
    this.buffer = new BlockBuffer(this.stepFloats, (step) => this.readStep(step));
    if (kind === 'iq')
      this.receivers = { seeking: new FmReceiver(), steady: new FmReceiver(), finder: new CarrierFinder() };
  }

  get samples(): number {
    return this.position - this.padding;
  }

  push(block: Float32Array): void {
    this.buffer.push(block);
  }

  /** Reads what is held, since the next block does not follow on from it. */
  flush(): void {
    const floats = 3 * this.stepFloats - this.buffer.partial.length;
    this.push(new Float32Array(floats));
    this.padding += (floats * STEP_SAMPLES) / this.stepFloats;
  }

  retuned(): void {
    this.flush();
    this.offsetsHz = [];
  }

  private readStep(step: Float32Array): void {
    this.position += STEP_SAMPLES;
    for (const [at, sound] of this.soundsOf(step).entries()) if (sound.length > 0) this.read(sound, at);
    const isDue = ({ end }: Reading): boolean => end < this.position - STEP_SAMPLES;
    const due = this.held.filter(isDue).sort((one, other) => one.start - other.start);
    this.held = this.held.filter((reading) => !isDue(reading));
    for (const { bytes, baud, repairedBits, start, mean } of due) {
      const offsetHz = this.receivers && Math.round(mean);
      if (offsetHz !== undefined) this.offsetsHz = [...this.offsetsHz, offsetHz].slice(-OFFSET_FRAMES);
      this.onFrame({ bytes, baud, repairedBits, sample: Math.max(0, start - this.padding), offsetHz });
    }
  }

  private soundsOf(step: Float32Array): Float32Array[] {
    if (!this.receivers) return [step];
    const { seeking, steady, finder } = this.receivers;
    seeking.offsetHz = finder.process(step) ?? seeking.offsetHz;
    steady.offsetHz = this.offsetsHz.length > 0 ? median(this.offsetsHz) : 0;
    return [seeking.process(step), steady.process(step)];
  }

  private read(sound: Float32Array, at: number): void {
    this.readers[at] ??= new SoundReader();
    for (const reading of this.readers[at].process(sound, this.position)) {
      const twin = this.held.find((one) => isSame(one, reading));
      if (twin) twin.repairedBits = Math.min(twin.repairedBits, reading.repairedBits);
      else this.held.push(reading);
    }
  }
}
