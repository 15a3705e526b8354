/** Between frames of 892 bytes and coded bits: Reed-Solomon, the scrambler, the sync word, NRZ-M and the convolutional code. */
import {
  AdditiveScrambler,
  ConvolutionalCode,
  DifferentialEncoder,
  packBits,
  ReedSolomon,
  unpackBits,
} from 'skywave/sdk';
import { type Arms, putInOrder, ValueQueue } from './arms.ts';

export const FRAME_BYTES = 892;
const SYNC = Uint8Array.of(0x1a, 0xcf, 0xfc, 0x1d);
const WORDS = 4;
const WORD_BYTES = 255;
const BODY_BYTES = WORDS * WORD_BYTES;
const FRAME_VALUES = 16 * (SYNC.length + BODY_BYTES);
export const FRAME_SECONDS = FRAME_VALUES / 2 / 72_000;
const REGISTER_BITS = 6;
/** The steps of the sync word that do not depend on the frame before. */
const KNOWN_STEPS = 8 * SYNC.length - REGISTER_BITS;
/**
 * Of the sync word's 52 known values. The weakest signal that decodes has 5 wrong, and noise passes about once in a
 * frame's time.
 */
const MAX_SYNC_ERRORS = 10;
/** The Viterbi decoder reads on into the next frame, to be sure of the last bits. */
const OVERLAP_VALUES = 96;
/** After a good frame, this many are tried where they are due, whatever their sync word looks like. */
const COAST_FRAMES = 4;

const code = new ConvolutionalCode([0o171, 0o133]);
const reedSolomon = new ReedSolomon({ parityBytes: 32, polynomial: 0x187, firstRoot: 112, rootStep: 11 });
const SCRAMBLING = packBits(new AdditiveScrambler([1, 3, 5, 8], 0xff).process(new Uint8Array(8 * BODY_BYTES)));

/** The coded bits of a run of frames. */
export function* encodeFrames(frames: Iterable<Uint8Array>, differential: boolean): Generator<Uint8Array> {
  const levels = new DifferentialEncoder();
  const bits = new Uint8Array(REGISTER_BITS + FRAME_VALUES / 2);
  for (const frame of frames) {
    const bytes = new Uint8Array(SYNC.length + BODY_BYTES);
    bytes.set(SYNC);
    for (let word = 0; word < WORDS; word++) {
      const coded = reedSolomon.encode(frame.filter((_, at) => at % WORDS === word));
      for (let at = word; at < BODY_BYTES; at += WORDS) bytes[SYNC.length + at] = coded[at >> 2] ^ SCRAMBLING[at];
    }
    const plain = unpackBits(bytes);
    bits.copyWithin(0, bits.length - REGISTER_BITS);
    bits.set(differential ? levels.process(plain) : plain, REGISTER_BITS);
    yield code.encode(bits).subarray(2 * REGISTER_BITS, 2 * bits.length);
  }
}

interface Form extends Arms {
  differential: boolean;
}

/** The coded sync word on each arm, with the last bit lowest. */
const PATTERNS = [false, true].map((differential) => {
  const bits = unpackBits(SYNC);
  const coded = code.encode(differential ? new DifferentialEncoder().process(bits) : bits);
  const known = coded.subarray(2 * REGISTER_BITS, 2 * bits.length);
  const [i, q] = [0, 1].map((arm) => known.reduce((word, bit, at) => (at % 2 === arm ? 2 * word + bit : word), 0));
  return { differential, i, q };
});

/** How many more of an arm's bits agree with the pattern than differ from it. */
function agreement(bits: number, pattern: number): number {
  let wrong = (bits ^ pattern) & ((1 << KNOWN_STEPS) - 1);
  wrong -= (wrong >> 1) & 0x55555555;
  wrong = (wrong & 0x33333333) + ((wrong >> 2) & 0x33333333);
  return KNOWN_STEPS - 2 * (Math.imul((wrong + (wrong >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24);
}

/** Finds frames in soft values. Each likely sync word is tried, and Reed-Solomon decides. */
export class Framer {
  private readonly queue = new ValueQueue();
  private readonly ordered = new Float32Array(FRAME_VALUES + OVERLAP_VALUES);
  private form: Form | undefined;
  private misses = COAST_FRAMES;

  constructor(private readonly onFrame: (frame: Uint8Array) => void) {}

  /** Whether the last frame that was due has been read. */
  get synced(): boolean {
    return this.misses === 0;
  }

  push(values: Float32Array): void {
    const { queue } = this;
    queue.push(values);
    while (queue.values.length >= (this.synced ? 1 : 2) * FRAME_VALUES + OVERLAP_VALUES) {
      if (this.form && this.misses < COAST_FRAMES && this.read(0, this.form)) continue;
      // The search needs a frame more, which a first miss waits for.
      if (this.misses++ > 0 && !this.search()) queue.drop(FRAME_VALUES);
    }
  }

  /** Reads what is whole of the values so far. Those that come next do not follow them. */
  interrupt(): void {
    this.push(new Float32Array(2 * FRAME_VALUES));
    this.queue.drop(this.queue.values.length);
    this.misses = COAST_FRAMES;
  }

  private search(): boolean {
    const { values } = this.queue;
    const span = 16 * SYNC.length - 1;
    let [first, second] = [0, 0];
    for (let at = 0; at < FRAME_VALUES + span; at++) {
      const newest = (first << 1) | (values[at] > 0 ? 1 : 0);
      first = second;
      second = newest;
      for (let kind = 0; kind < 4 && at >= span; kind++) {
        const pattern = PATTERNS[kind >> 1];
        const swapped = (kind & 1) === 1;
        const i = agreement(swapped ? second : first, pattern.i);
        const q = agreement(swapped ? first : second, pattern.q);
        if (Math.abs(i) + Math.abs(q) < 2 * (KNOWN_STEPS - MAX_SYNC_ERRORS)) continue;
        const form = { differential: pattern.differential, swapped, signI: Math.sign(i), signQ: Math.sign(q) };
        if (this.read(at - span, form)) return true;
      }
    }
    return false;
  }

  private read(start: number, form: Form): boolean {
    const { ordered, queue } = this;
    putInOrder(queue.values.subarray(start, start + ordered.length), form, ordered);
    const bits = code.decode(ordered, { terminated: false });
    const frame = new Uint8Array(FRAME_BYTES);
    const block = new Uint8Array(WORD_BYTES);
    for (let word = 0; word < WORDS; word++) {
      for (let at = word; at < BODY_BYTES; at += WORDS) {
        let byte = 0;
        for (let bit = 8 * (SYNC.length + at), end = bit + 8; bit < end; bit++)
          byte = (byte << 1) | (form.differential ? bits[bit] ^ bits[bit - 1] : bits[bit]);
        block[at >> 2] = byte ^ SCRAMBLING[at];
      }
      if (reedSolomon.decode(block) === undefined) return false;
      for (let at = word; at < FRAME_BYTES; at += WORDS) frame[at] = block[at >> 2];
    }
    // The scrambler's sequence is itself a codeword, upright or inverted, so silence would pass without the header.
    if (frame[0] !== 0x40) return false;
    [this.form, this.misses] = [form, 0];
    queue.drop(start + FRAME_VALUES);
    this.onFrame(frame);
    return true;
  }
}
