import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../../sdk/channel/span.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import { MEMORY_BYTES } from '../../common/memory-limit.ts';
import { collectGarbage } from '../../common/memory-tuning.ts';

const MAX_BYTES = Math.min(2 ** 29, MEMORY_BYTES / 8);
/** Freeing less than this is not worth a collection. */
const TRIFLING_BYTES = 2 ** 23;

type Maker = new (memory: SharedArrayBuffer) => RawSamples;

/** A `Buffer` cannot be made as the other arrays are. */
const makerOf = (samples: RawSamples): Maker =>
  (samples instanceof Uint8Array ? Uint8Array : samples.constructor) as Maker;

/** The pieces of a loop that hold these values, counted from the first that was ever written. */
export function* piecesOf(loop: RawSamples, from: number, to: number): Generator<RawSamples> {
  for (let at = from; at < to; ) {
    const start = at % loop.length;
    const piece = loop.subarray(start, Math.min(loop.length, start + to - at));
    at += piece.length;
    yield piece;
  }
}

/** The latest samples of a source, in their own format and in memory that other threads can read. */
export class RewindBuffer {
  /** There is one for each track. */
  loops: readonly RawSamples[] = [];
  /** The next sample, counted from the source's first. */
  end = 0;
  private start = 0;
  /** The seconds that each asks for. */
  private readonly keepers = new Map<object, number>();
  private readonly width: number;

  constructor(
    private readonly sampling: Sampling,
    /** The length that the user asked for, which `keep` does not change. */
    private readonly givenSeconds?: number,
  ) {
    this.width = floatsPerSample(sampling.kind);
  }

  /** The oldest sample that it still holds. */
  get first(): number {
    return Math.max(this.start, this.end - this.capacity);
  }

  get firstSeconds(): number {
    return this.first / this.sampling.rateHz;
  }

  get endSeconds(): number {
    return this.end / this.sampling.rateHz;
  }

  /** Holds at least this much from now on, as far as its memory goes. */
  keep(keeper: object, seconds: number): void {
    const before = this.wantedSeconds;
    this.keepers.set(keeper, Math.max(seconds, this.keepers.get(keeper) ?? 0));
    if (this.wantedSeconds > before) this.resize();
  }

  /** Undoes `keep`, if that frees enough to be worth it. */
  stopKeeping(keeper: object): boolean {
    const before = this.wantedSeconds;
    if (!(this.loops[0]?.byteLength > TRIFLING_BYTES) || !this.keepers.delete(keeper)) return false;
    if (this.wantedSeconds === 0) this.release();
    else if (this.wantedSeconds < before) this.resize();
    return true;
  }

  push(tracks: readonly RawSamples[]): void {
    if (this.wantedSeconds > 0) {
      if (!(this.loops[0] instanceof makerOf(tracks[0]))) this.allocate(tracks);
      for (const [track, samples] of tracks.entries()) this.write(track, samples, this.width * this.end);
    }
    this.end += tracks[0].length / this.width;
  }

  /** What the source has lost is silence here. */
  lose(count: number): void {
    this.end += count;
    if (count >= this.capacity) return void this.clear();
    for (const track of this.loops.keys()) {
      for (const piece of this.read(track, this.end - count, this.end))
        piece.fill(piece instanceof Uint8Array ? 128 : 0);
    }
  }

  takeOver(other: RewindBuffer): void {
    ({ loops: this.loops, start: this.start, end: this.end } = other);
    other.loops = [];
  }

  /** The next samples have nothing to do with the last. */
  clear(): void {
    this.start = this.end;
  }

  /** Shared memory does not press for a collection, and would lie about for long. */
  release(): void {
    if (this.loops.length === 0) return;
    this.loops = [];
    collectGarbage();
  }

  /** The samples are valid until the buffer has gone round. */
  read(track: number, from: number, to: number): Iterable<RawSamples> {
    return piecesOf(this.loops[track], this.width * from, this.width * to);
  }

  get capacity(): number {
    return (this.loops[0]?.length ?? 0) / this.width;
  }

  private get wantedSeconds(): number {
    return this.givenSeconds ?? Math.max(0, ...this.keepers.values());
  }

  private resize(): void {
    const { loops: before, first, end, width } = this;
    if (before.length === 0) return;
    this.allocate(before);
    this.start = Math.max(first, end - this.capacity);
    for (const [track, loop] of before.entries()) {
      let at = width * this.start;
      for (const piece of piecesOf(loop, at, width * end)) at = this.write(track, piece, at);
    }
    setImmediate(collectGarbage);
  }

  // The system gives the pages only as they are first written.
  private allocate(like: readonly RawSamples[]): void {
    const sampleBytes = this.width * like[0].BYTES_PER_ELEMENT;
    const count = Math.ceil(Math.min(this.wantedSeconds * this.sampling.rateHz, MAX_BYTES / sampleBytes / like.length));
    const Loop = makerOf(like[0]);
    this.loops = like.map(() => new Loop(new SharedArrayBuffer(count * sampleBytes)));
    this.clear();
  }

  private write(track: number, samples: RawSamples, at: number): number {
    let done = 0;
    for (const piece of piecesOf(this.loops[track], at, at + samples.length)) {
      piece.set(samples.subarray(done, done + piece.length));
      done += piece.length;
    }
    return at + done;
  }
}
