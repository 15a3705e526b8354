/**
 * Decides whether sliced bits are a frame. Squitters and all-call replies have a parity that can be checked. In all
 * other replies the address is added to it, so that any noise is a reply from someone: those count only from an
 * address that has been heard in a checked frame.
 */
import { ALL_CALL, hasOverlaidAddress, isSquitter, lengthOf } from './formats.ts';
import { findRepair } from './repair.ts';
import { LANES, type Slicer } from './slicer.ts';

export interface CheckedFrame {
  bytes: Buffer;
  address: number;
  repairedBits: number;
}

const KNOWN_SECONDS = 60;
/** The least fit of a frame from a known address, and of one that brings a new address. */
export const MIN_FIT = { known: 0.4, unknown: 0.55 };
/** From an unknown address, the wrong bits must lie among so many of the least sure. */
const MAX_UNKNOWN_DEPTH = 3;
/** An all-call reply has its interrogator's code, below this, added to the parity. */
const INTERROGATORS = 80;
/** Errors in those last bits look like another interrogator, so they have to be sure. */
const INTERROGATOR = { bits: 7, minCertainty: 0.2 };

export class Validator {
  /** When each address was last in a frame whose parity could be checked. */
  private readonly known = new Map<number, number>();
  private seconds = 0;
  private sweptSeconds = 0;

  advanceTo(seconds: number): void {
    this.seconds = seconds;
    if (seconds < this.sweptSeconds + 1) return;
    this.sweptSeconds = seconds;
    for (const [address, heard] of this.known) if (seconds > heard + KNOWN_SECONDS) this.known.delete(address);
  }

  check(slicer: Slicer): CheckedFrame | undefined {
    const best = slicer.bestLane;
    if (!(slicer.fit(best) >= MIN_FIT.known)) return undefined;
    for (let step = 0; step < LANES; step++) {
      const intact = this.intact(slicer, best ^ step, step === 0);
      if (intact) return intact;
    }
    return this.repaired(slicer, best);
  }

  private intact(slicer: Slicer, lane: number, isBest: boolean): CheckedFrame | undefined {
    const [format, remainder] = [slicer.format(lane), slicer.remainder(lane)];
    if (lengthOf(format) !== slicer.bits) return undefined;
    const address = hasOverlaidAddress(format) ? remainder : slicer.address(lane);
    if (hasOverlaidAddress(format)) {
      if (!this.known.has(address)) return undefined;
    } else if (remainder === 0 && (isSquitter(format) || format === ALL_CALL)) {
      if (address === 0 || !(this.known.has(address) || slicer.fit(lane) >= MIN_FIT.unknown)) return undefined;
      this.known.set(address, this.seconds);
    } else {
      const isReply = isBest && format === ALL_CALL && remainder < INTERROGATORS && this.known.has(address);
      if (!isReply || !hasSureInterrogator(slicer, lane)) return undefined;
    }
    return { bytes: slicer.bytes(lane), address, repairedBits: 0 };
  }

  private repaired(slicer: Slicer, lane: number): CheckedFrame | undefined {
    // Most of what fails is no frame at all, or a reply whose parity cannot be checked.
    if (!isSquitter(slicer.format(lane)) && slicer.format(lane) !== ALL_CALL) return undefined;
    const repair = findRepair(slicer, lane);
    if (!repair) return undefined;
    const bytes = slicer.bytes(lane);
    for (const bit of repair.bits) bytes[bit >> 3] ^= 0x80 >> (bit & 7);
    const [format, address] = [bytes[0] >> 3, bytes.readUIntBE(1, 3)];
    if (lengthOf(format) !== slicer.bits) return undefined;
    const isKnown = this.known.has(address);
    const isLikely = repair.depth <= MAX_UNKNOWN_DEPTH && slicer.fit(lane) >= MIN_FIT.unknown && address !== 0;
    const holds = isSquitter(format)
      ? isKnown || isLikely
      : format === ALL_CALL && isKnown && repair.depth < slicer.bits;
    if (!holds) return undefined;
    if (isLikely) this.known.set(address, this.seconds);
    return { bytes, address, repairedBits: repair.bits.length };
  }
}

function hasSureInterrogator(slicer: Slicer, lane: number): boolean {
  for (let bit = slicer.bits - INTERROGATOR.bits; bit < slicer.bits; bit++)
    if (slicer.certainty(lane, bit) < INTERROGATOR.minCertainty) return false;
  return true;
}
