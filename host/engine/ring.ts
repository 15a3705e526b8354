/**
 * The way from the host to one running plugin: a queue of records in shared memory, with one writer and one reader.
 * Gaps, retunes and settings of the clock travel among the samples, so that each takes effect at its exact place.
 */
import { OutputBuffer } from '../../sdk/dsp/samples.ts';

// The control words that the memory begins with.
const HEAD = 0;
const TAIL = 1;
/** Changes with every commit, for the reader to wait on. */
const COMMITS = 2;
const CLOSED = 3;
/** Steps that the reader has finished: its start, and then each block. It wraps, so compare by difference. */
const STEPS = 4;
/** The step at which a waiting writer wants waking. */
const AWAITED_STEP = 5;
const CONTROL_WORDS = 8;

// A record is its kind and channel, a number in two words, and for samples that many floats.
const HEADER_WORDS = 4;
const KINDS = ['wrap', 'samples', 'gap', 'retune', 'clock'] as const;

export type RingRecord =
  | { kind: 'samples'; channel: number; samples: Float32Array }
  | { kind: 'gap'; lostSamples: number }
  | { kind: 'retune'; channel: number; frequencyHz: number }
  | { kind: 'clock'; sourceStartMs: number };

/** The room that a record with this many floats takes. */
export const recordWords = (floats = 0): number => HEADER_WORDS + floats + (floats & 1);

class Ring {
  protected readonly control: Int32Array;
  protected readonly words: Int32Array;
  protected readonly floats: Float32Array;
  protected readonly doubles: Float64Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.control = new Int32Array(memory, 0, CONTROL_WORDS);
    this.words = new Int32Array(memory, 4 * CONTROL_WORDS);
    this.floats = new Float32Array(memory, 4 * CONTROL_WORDS);
    this.doubles = new Float64Array(memory, 4 * CONTROL_WORDS);
  }
}

export class RingWriter extends Ring {
  private head = 0;
  /** The reader's step count once it has finished all that was committed. */
  private steps = 1;

  /** Waking a thread costs more than most decoders spend on a block, so the reader sleeps until `wakeSteps` wait. */
  constructor(
    capacityWords: number,
    private readonly wakeSteps = 1,
  ) {
    super(new SharedArrayBuffer(4 * (CONTROL_WORDS + 2 * Math.ceil(capacityWords / 2))));
  }

  /** The share that is waiting to be read. */
  get fill(): number {
    const { length } = this.words;
    return ((this.head - Atomics.load(this.control, TAIL) + length) % length) / length;
  }

  /** Steps that the reader has yet to finish. */
  get backlog(): number {
    return (this.steps - Atomics.load(this.control, STEPS)) | 0;
  }

  /** Finds unbroken room for the records of one block; false if the reader is too far behind. */
  reserve(words: number): boolean {
    const tail = Atomics.load(this.control, TAIL);
    if (this.head < tail) return this.head + words < tail;
    if (this.head + words + HEADER_WORDS <= this.words.length) return true;
    if (words >= tail) return false;
    this.header('wrap', 0, 0);
    this.head = 0;
    return true;
  }

  samples(channel: number, samples: Float32Array): void {
    this.floats.set(samples, this.head + HEADER_WORDS);
    this.header('samples', channel, samples.length, samples.length);
  }

  gap(lostSamples: number): void {
    this.header('gap', 0, lostSamples);
  }

  retune(channel: number, frequencyHz: number): void {
    this.header('retune', channel, frequencyHz);
  }

  clock(sourceStartMs: number): void {
    this.header('clock', 0, sourceStartMs);
  }

  /** Hands one block's records to the reader. */
  commit(): void {
    this.steps = (this.steps + 1) | 0;
    Atomics.store(this.control, HEAD, this.head);
    Atomics.add(this.control, COMMITS, 1);
    if (this.backlog === this.wakeSteps) Atomics.notify(this.control, COMMITS);
  }

  /** Nothing more will come. */
  close(): void {
    Atomics.store(this.control, CLOSED, 1);
    Atomics.add(this.control, COMMITS, 1);
    Atomics.notify(this.control, COMMITS);
  }

  /** Resolves when the backlog has shrunk to `most` steps, on `release`, or now and then sooner. */
  async drained(most: number): Promise<void> {
    const awaited = (this.steps - most) | 0;
    Atomics.store(this.control, AWAITED_STEP, awaited);
    const done = Atomics.load(this.control, STEPS);
    if (((awaited - done) | 0) > 0) await Atomics.waitAsync(this.control, STEPS, done).value;
  }

  /** Ends a wait for a reader that has died. */
  release(): void {
    Atomics.notify(this.control, STEPS);
  }

  private header(kind: (typeof KINDS)[number], channel: number, value: number, floats = 0): void {
    this.words[this.head] = KINDS.indexOf(kind);
    this.words[this.head + 1] = channel;
    this.doubles[this.head / 2 + 1] = value;
    this.head += recordWords(floats);
  }
}

export class RingReader extends Ring {
  private tail = 0;
  private readonly output = new OutputBuffer();
  private waiting = false;
  /** Ends the wait in `filled`, for blocks too few for the writer to wake it. */
  wake = (): void => {};

  /** The writer has closed it, and everything has been read. */
  get ended(): boolean {
    return Atomics.load(this.control, CLOSED) === 1 && this.empty;
  }

  private get empty(): boolean {
    return Atomics.load(this.control, HEAD) === this.tail;
  }

  /** The next record, if there is one. Its samples are a copy, valid until the next call. */
  next(): RingRecord | undefined {
    if (this.empty) return undefined;
    if (KINDS[this.words[this.tail]] === 'wrap') this.tail = 0;
    const at = this.tail;
    const kind = KINDS[this.words[at]];
    const channel = this.words[at + 1];
    const value = this.doubles[at / 2 + 1];
    let record: RingRecord;
    if (kind === 'samples') {
      record = { kind, channel, samples: this.output.take(value) };
      record.samples.set(this.floats.subarray(at + HEADER_WORDS, at + HEADER_WORDS + value));
    } else if (kind === 'clock') {
      record = { kind, sourceStartMs: value };
    } else {
      record = kind === 'gap' ? { kind, lostSamples: value } : { kind: 'retune', channel, frequencyHz: value };
    }
    this.tail += recordWords(kind === 'samples' ? value : 0);
    Atomics.store(this.control, TAIL, this.tail);
    return record;
  }

  /** Tells the writer that the start, or another block, has been dealt with. */
  finishStep(): void {
    const steps = (Atomics.add(this.control, STEPS, 1) + 1) | 0;
    if (steps === Atomics.load(this.control, AWAITED_STEP)) Atomics.notify(this.control, STEPS);
  }

  /** Resolves when there may be more to read. */
  async filled(): Promise<void> {
    const commits = Atomics.load(this.control, COMMITS);
    if (!this.empty || this.ended) return;
    if (!this.waiting) {
      this.waiting = true;
      Promise.resolve(Atomics.waitAsync(this.control, COMMITS, commits).value).then(() => {
        this.waiting = false;
        this.wake();
      });
    }
    await new Promise<void>((resolve) => {
      this.wake = resolve;
    });
  }
}
