/**
 * The way from the host to one running plugin: a queue of blocks in shared memory, with one writer and one reader.
 * Gaps, retunes and settings of the clock travel among the samples, so that each takes effect at its exact place.
 *
 * Each block has a cell, and the cell that was freed last is used first. The system gives a page only when it is
 * written, so the room for a long backlog takes no memory until there is one.
 */
import { OutputBuffer } from '../../../sdk/dsp/samples.ts';

// The control words that the memory begins with. Counts wrap, so compare them by difference.
const WRITTEN = 0;
const READ = 1;
/** Changes with every commit and at the close, for the reader to wait on. */
const CHANGES = 2;
const CLOSED = 3;
/** Steps that the reader has finished: its start, and then each block. */
const STEPS = 4;
/** The step at which a waiting writer wants waking. */
const AWAITED_STEP = 5;
/** A double, in two words. */
const REPORTED_SECONDS = 6;
const CONTROL_WORDS = 8;

// A record is its kind and channel, a number in two words, and for samples that many floats.
const HEADER_WORDS = 4;
const KINDS = ['end', 'samples', 'gap', 'retune', 'clock'] as const;

export type RingRecord =
  | { kind: 'samples'; channel: number; samples: Float32Array }
  | { kind: 'gap'; lostSamples: number }
  | { kind: 'retune'; channel: number; frequencyHz: number }
  | { kind: 'clock'; sourceStartMs: number };

/** The room that a record with this many floats takes. */
export const recordWords = (floats = 0): number => HEADER_WORDS + floats + (floats & 1);

export interface RingMemory {
  buffer: SharedArrayBuffer;
  cells: number;
}

class Ring {
  protected readonly words: Int32Array;
  protected readonly floats: Float32Array;
  protected readonly doubles: Float64Array;
  /** Where each waiting block's cell begins, in the order of the blocks. */
  protected readonly order: Int32Array;
  /** The place in `order` of this side's next block. */
  protected turn = 0;

  constructor(readonly memory: RingMemory) {
    this.words = new Int32Array(memory.buffer);
    this.floats = new Float32Array(memory.buffer);
    this.doubles = new Float64Array(memory.buffer);
    this.order = this.words.subarray(CONTROL_WORDS, CONTROL_WORDS + memory.cells);
  }

  /** Up to this time the reader has reported all that it will, with no deferred work left. It outlives the reader. */
  get reportedSeconds(): number {
    return this.doubles[REPORTED_SECONDS / 2];
  }

  set reportedSeconds(seconds: number) {
    this.doubles[REPORTED_SECONDS / 2] = seconds;
  }
}

export class RingWriter extends Ring {
  private readonly free: number[];
  private readonly cellWords: number;
  private head = 0;
  private written = 0;
  private reclaimed = 0;

  /** Waking a thread costs more than most decoders spend on a block, so the reader sleeps until `wakeSteps` wait. */
  constructor(
    blockWords: number,
    cells: number,
    private readonly wakeSteps = 1,
  ) {
    const [first, cellWords] = [CONTROL_WORDS + cells + (cells & 1), recordWords(blockWords)];
    super({ buffer: new SharedArrayBuffer(4 * (first + cells * cellWords)), cells });
    this.cellWords = cellWords;
    this.free = Array.from({ length: cells }, (_, cell) => first + (cells - 1 - cell) * cellWords);
  }

  /** The share that is waiting to be read. */
  get fill(): number {
    return ((this.written - Atomics.load(this.words, READ)) | 0) / this.order.length;
  }

  /** Steps that the reader has yet to finish. */
  get backlog(): number {
    return (this.written + 1 - Atomics.load(this.words, STEPS)) | 0;
  }

  /** Takes a cell for the records of one block; false if the reader is too far behind. */
  reserve(): boolean {
    const { order, free } = this;
    for (
      const read = Atomics.load(this.words, READ);
      this.reclaimed !== read;
      this.reclaimed = (this.reclaimed + 1) | 0
    )
      free.push(order[(this.turn + free.length) % order.length]);
    const cell = free.pop();
    if (cell === undefined) return false;
    order[this.turn] = this.head = cell;
    return true;
  }

  samples(channel: number, samples: Float32Array): void {
    if (this.head + recordWords(samples.length) + HEADER_WORDS > this.order[this.turn] + this.cellWords)
      throw new RangeError(`a block of ${samples.length} floats does not fit its ring`);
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
    this.header('end', 0, 0);
    this.turn = (this.turn + 1) % this.order.length;
    this.written = (this.written + 1) | 0;
    Atomics.store(this.words, WRITTEN, this.written);
    Atomics.add(this.words, CHANGES, 1);
    if (this.backlog === this.wakeSteps) Atomics.notify(this.words, CHANGES);
  }

  /** Nothing more will come. */
  close(): void {
    Atomics.store(this.words, CLOSED, 1);
    Atomics.add(this.words, CHANGES, 1);
    Atomics.notify(this.words, CHANGES);
  }

  /** Resolves when the backlog has shrunk to `most` steps, on `release`, or now and then sooner. */
  async drained(most: number): Promise<void> {
    const awaited = (this.written + 1 - most) | 0;
    Atomics.store(this.words, AWAITED_STEP, awaited);
    const done = Atomics.load(this.words, STEPS);
    if (((awaited - done) | 0) > 0) await Atomics.waitAsync(this.words, STEPS, done).value;
  }

  /** Call this after the reader has ended. It ends both sides' waits, which would otherwise hold the memory for ever. */
  release(): void {
    this.close();
    Atomics.notify(this.words, STEPS);
  }

  private header(kind: (typeof KINDS)[number], channel: number, value: number, floats = 0): void {
    this.words[this.head] = KINDS.indexOf(kind);
    this.words[this.head + 1] = channel;
    this.doubles[this.head / 2 + 1] = value;
    this.head += recordWords(floats);
  }
}

export class RingReader extends Ring {
  /** The next record of the block that is being read, or 0 between blocks. */
  private tail = 0;
  private read = 0;
  private readonly output = new OutputBuffer();
  private waiting = false;
  /** Ends the wait in `filled`, for blocks too few for the writer to wake it. */
  wake = (): void => {};

  /** The writer has closed it, and everything has been read. */
  get ended(): boolean {
    return Atomics.load(this.words, CLOSED) === 1 && this.empty;
  }

  private get empty(): boolean {
    return Atomics.load(this.words, WRITTEN) === this.read;
  }

  /** The next record, if there is one. Its samples are a copy, valid until the next call. */
  next(): RingRecord | undefined {
    if (this.empty) return undefined;
    const at = this.tail || this.order[this.turn];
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
    this.tail = at + recordWords(kind === 'samples' ? value : 0);
    if (KINDS[this.words[this.tail]] === 'end') {
      this.tail = 0;
      this.turn = (this.turn + 1) % this.order.length;
      this.read = (this.read + 1) | 0;
      Atomics.store(this.words, READ, this.read);
    }
    return record;
  }

  /** Tells the writer that the start, or another block, has been dealt with. */
  finishStep(): void {
    const steps = (Atomics.add(this.words, STEPS, 1) + 1) | 0;
    if (steps === Atomics.load(this.words, AWAITED_STEP)) Atomics.notify(this.words, STEPS);
  }

  /** Resolves when there may be more to read. Undefined if there is already. */
  filled(): Promise<void> | undefined {
    const changes = Atomics.load(this.words, CHANGES);
    if (!this.empty || this.ended) return undefined;
    if (!this.waiting) {
      const { async, value } = Atomics.waitAsync(this.words, CHANGES, changes);
      if (!async) return undefined;
      this.waiting = true;
      value.then(() => {
        this.waiting = false;
        this.wake();
      });
    }
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }
}
