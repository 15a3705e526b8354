/**
 * Error repair. Each character has a few likely readings of the right parity, which differ in its least sure bits.
 * Only blocks that are likely in themselves are put to the CRC, so that few are tried and few pass by chance.
 */
import { AT, bitCount, CRC, DEL, ETB, ETX, NAK, NUL, STX, TRAILER_BYTES, withParity } from './code.ts';

/**
 * The least probability, before its CRC is known, of a block that is tried. A wrong block passes once in 2^15, as the
 * parity bits imply one bit of the CRC; so even the least likely one that passes is wrong less than once in 1,000.
 */
const MIN_PROBABILITY = 0.06;
/** How much rarer than capitals, digits and signs other characters are taken to be, in nats. */
const LOWER_CASE_NATS = 3;
const CONTROL_NATS = 6;

/** The odds against a block's ending at a given place, and the share of blocks whose DEL is cut off. */
const ODDS_AGAINST_END = 100;
const CUT_SHARE = 0.02;

const CHARACTERS = Array.from({ length: 128 }, (_, character) => withParity(character));

/** The cost of each byte at one place. The `usual` characters cost nothing; with `only`, all others are rare. */
function prior(usual: readonly number[], only = false): Float32Array {
  const costs = new Float32Array(256).fill(Infinity);
  for (const [character, byte] of CHARACTERS.entries()) {
    const control = only || character < 0x20 || character === DEL;
    costs[byte] = usual.includes(character) ? 0 : control ? CONTROL_NATS : character >= 0x60 ? LOWER_CASE_NATS : 0;
  }
  return costs;
}

const exactly = (...characters: number[]): Float32Array =>
  new Float32Array(256).map((_, byte) => (characters.map(withParity).includes(byte) ? 0 : Infinity));

const TEXT = prior([0x0a, 0x0d]);
const HEADER = prior([NUL, NAK, DEL]);
const TEXT_START = prior([STX], true);
const SUFFIX = exactly(ETX, ETB);
const LAST = exactly(DEL);
const CHECK = new Float32Array(256);

function priorAt(at: number, suffixAt: number): Float32Array {
  if (at >= suffixAt) return at === suffixAt ? SUFFIX : CHECK;
  if (at === AT.stx) return TEXT_START;
  return at < AT.stx ? HEADER : TEXT;
}

/** Another reading of one byte, and how much less likely it is than the best. */
interface Change {
  at: number;
  byte: number;
  nats: number;
}

export interface Repaired {
  /** From the mode character through the CRC. */
  bytes: Uint8Array;
  flippedBits: number;
}

function hardBytes(values: Float32Array, count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  for (let bit = 0; bit < 8 * count; bit++) if (values[bit] > 0) bytes[bit >> 3] |= 1 << (bit & 7);
  return bytes;
}

/** The block as received, if it needs no repair. `values` begin at the mode character. */
export function intact(values: Float32Array, suffixAt: number): Repaired | undefined {
  const bytes = hardBytes(values, suffixAt + 3);
  const holds = CRC.of(bytes) === 0 && bytes.every((byte, at) => priorAt(at, suffixAt)[byte] < Infinity);
  return holds ? { bytes, flippedBits: 0 } : undefined;
}

/** Tries every set of `changes` (cheapest first) that is within the budget, and gives the best that passes. */
function search(bytes: Uint8Array, changes: readonly Change[], budgetNats: number): Uint8Array | undefined {
  let best: Uint8Array | undefined;
  let limitNats = budgetNats;
  const changed = new Set<number>();
  function visit(from: number, spentNats: number): void {
    if (CRC.of(bytes) === 0) {
      [best, limitNats] = [bytes.slice(), spentNats];
      return;
    }
    for (let next = from; next < changes.length && spentNats + changes[next].nats <= limitNats; next++) {
      const { at, byte, nats } = changes[next];
      if (changed.has(at)) continue;
      const before = bytes[at];
      bytes[at] = byte;
      changed.add(at);
      visit(next + 1, spentNats + nats);
      changed.delete(at);
      bytes[at] = before;
    }
  }
  visit(0, 0);
  return best;
}

/** The probability of what was received at a byte, but for a common factor, if it was drawn from `priors`. */
function evidence(ratios: Float32Array, at: number, priors: Float32Array): number {
  let [sum, total] = [0, 0];
  for (let byte = 0; byte < 256; byte++) {
    if (priors[byte] === Infinity) continue;
    let nats = priors[byte];
    for (let bit = 0; bit < 8; bit++) nats += Math.max(0, ((byte >> bit) & 1 ? -1 : 1) * ratios[8 * at + bit]);
    sum += Math.exp(-nats);
    total += Math.exp(-priors[byte]);
  }
  return sum / total;
}

/** How unlikely it is that the block ends here, and is not merely text that looks so. */
function endNats(ratios: Float32Array, suffixAt: number): number {
  const favour = (at: number, priors: Float32Array): number =>
    evidence(ratios, at, priors) / evidence(ratios, at, TEXT);
  return Math.log1p(ODDS_AGAINST_END / favour(suffixAt, SUFFIX) / (favour(suffixAt + TRAILER_BYTES, LAST) + CUT_SHARE));
}

/** The likeliest block that passes its checks, from the log-likelihood ratio of each bit through the DEL. */
export function repair(ratios: Float32Array, suffixAt: number): Repaired | undefined {
  const received = hardBytes(ratios, suffixAt + 3);
  const likeliest = received.slice();
  const changes: Change[] = [];
  const flipNats = new Float32Array(256);
  const costs = new Float32Array(256);
  let budgetNats = -Math.log(MIN_PROBABILITY) - endNats(ratios, suffixAt);
  for (let at = 0; at < received.length; at++) {
    const priors = priorAt(at, suffixAt);
    let least = Infinity;
    for (let flips = 0; flips < 256; flips++) {
      const lowest = 31 - Math.clz32(flips & -flips);
      if (flips) flipNats[flips] = flipNats[flips & (flips - 1)] + Math.abs(ratios[8 * at + lowest]);
      const byte = received[at] ^ flips;
      costs[byte] = flipNats[flips] + priors[byte];
      if (costs[byte] < least) [least, likeliest[at]] = [costs[byte], byte];
    }
    let total = 0;
    for (let byte = 0; byte < 256; byte++) {
      const nats = costs[byte] - least;
      if (nats < 12) total += Math.exp(-nats);
      if (nats <= budgetNats && byte !== likeliest[at]) changes.push({ at, byte, nats });
    }
    budgetNats -= Math.log(total);
    if (!(budgetNats >= 0)) return undefined;
  }
  changes.sort((a, b) => a.nats - b.nats);
  const bytes = search(likeliest, changes, budgetNats);
  return bytes && { bytes, flippedBits: bytes.reduce((sum, byte, at) => sum + bitCount(byte ^ received[at]), 0) };
}
