/** One slicer's levels to the frames whose check holds. */
import { HdlcDecoder, NrziDecoder, SelfSyncDescrambler, sliceBits, Tape } from 'skywave/sdk';
import { hasCallSigns } from './ax25.ts';
import { SCRAMBLER_TAPS } from './g3ruh.ts';
import type { Baud } from './modem.ts';

const FLAG = 0x7e;
const FLAG_BITS = 8;
/** Two addresses and the control byte. */
const MIN_BYTES = 15;
const MAX_BYTES = 2048;
const MAX_BITS = 10 * MAX_BYTES;
/** Noise passes the check now and then, so a frame without proper call signs counts only behind so many flags. */
const PREAMBLE_FLAGS = 3;
/** The descrambler and NRZI need this many levels before the opening flag. */
const RUN_IN_BITS = Math.max(...SCRAMBLER_TAPS) + 1;
/** Repair tries every mix of the least sure levels. Each try has one chance in 32,768 of passing wrongly. */
const UNSURE_BITS = 3;

export interface Deframed {
  bytes: Uint8Array;
  repairedBits: number;
  /** Its length, and how many levels have come after it. */
  bits: number;
  bitsAgo: number;
}

function lineDecoder(baud: Baud): (levels: Float32Array) => Uint8Array {
  const [descrambler, nrzi] = [new SelfSyncDescrambler(SCRAMBLER_TAPS), new NrziDecoder()];
  return (levels) => nrzi.process(baud === 9600 ? descrambler.process(sliceBits(levels)) : sliceBits(levels));
}

export class Deframer {
  private readonly hdlc = new HdlcDecoder({ minBytes: MIN_BYTES, maxBytes: MAX_BYTES });
  private readonly bitsOf: (levels: Float32Array) => Uint8Array;
  private readonly levels = new Tape();
  private lastByte = 0;
  /** Where the last flag ended, and how many had come in a row by then. */
  private flagEnd = 0;
  private flags = 0;
  private preambleEnd = -Infinity;

  constructor(private readonly baud: Baud) {
    this.bitsOf = lineDecoder(baud);
  }

  /** Whether a frame may be under way, to judge by the last run of flags. */
  get isBusy(): boolean {
    return this.levels.end - this.preambleEnd < MAX_BITS;
  }

  process(levels: Float32Array): Deframed[] {
    const first = this.levels.end;
    this.levels.extend(levels.length).set(levels);
    const bits = this.bitsOf(levels);
    const checked = this.hdlc.process(bits);
    const frames: Deframed[] = [];
    for (let at = 0; at < bits.length; at++) {
      this.lastByte = ((this.lastByte << 1) | bits[at]) & 0xff;
      if (this.lastByte !== FLAG) continue;
      const end = first + at + 1;
      const length = end - this.flagEnd;
      const frame = this.frameUpTo(end, checked.find((one) => one.end === end)?.bytes);
      if (frame) frames.push({ ...frame, bits: length, bitsAgo: this.levels.end - end });
      // One flag may both close a frame and open the next.
      this.flags = frame ? PREAMBLE_FLAGS : length <= FLAG_BITS ? this.flags + 1 : 1;
      this.flagEnd = end;
      if (this.flags >= PREAMBLE_FLAGS) this.preambleEnd = end;
    }
    this.levels.forget(Math.max(this.flagEnd, this.levels.end - MAX_BITS) - FLAG_BITS - RUN_IN_BITS);
    return frames;
  }

  private frameUpTo(end: number, bytes?: Uint8Array): Pick<Deframed, 'bytes' | 'repairedBits'> | undefined {
    const { flags, flagEnd } = this;
    if (bytes) return flags >= PREAMBLE_FLAGS || hasCallSigns(bytes) ? { bytes, repairedBits: 0 } : undefined;
    // At 1200 Bd the trellis has weighed the unsure bits already.
    if (this.baud !== 9600 || flags < 2 || end - flagEnd < 8 * MIN_BYTES || end - flagEnd > MAX_BITS) return undefined;
    return this.repair(this.levels.read(flagEnd - FLAG_BITS - RUN_IN_BITS, end));
  }

  private repair(levels: Float32Array): Pick<Deframed, 'bytes' | 'repairedBits'> | undefined {
    const sureness = levels.map(Math.abs);
    const unsure = Array.from(sureness.toSorted().subarray(0, UNSURE_BITS), (least) => sureness.indexOf(least));
    const hdlc = new HdlcDecoder({ minBytes: MIN_BYTES, maxBytes: levels.length >> 3 });
    for (let mix = 1; mix < 1 << UNSURE_BITS; mix++) {
      const flipped = unsure.filter((_, rank) => (mix >> rank) & 1);
      const guess = levels.slice();
      for (const at of flipped) guess[at] = -guess[at];
      const [frame] = hdlc.process(lineDecoder(this.baud)(guess));
      if (frame && hasCallSigns(frame.bytes)) return { bytes: frame.bytes, repairedBits: flipped.length };
    }
    return undefined;
  }
}
