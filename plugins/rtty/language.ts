/** Synchronous Baudot has no start bits: only the look of language shows where its characters begin. */
import type { Frame } from './frame.ts';

// biome-ignore format: eight codes a row
/** Roughly how many of a thousand characters of plain-language traffic have each code. */
const PER_THOUSAND = [
  2, 90, 10, 58, 140, 46, 52, 22,
  10, 30, 46, 3, 50, 17, 22, 8,
  66, 3, 29, 17, 36, 15, 15, 5,
  55, 11, 15, 15, 20, 4, 8, 40,
];
const TOTAL = PER_THOUSAND.reduce((sum, count) => sum + count);

/** For each five-bit pattern, the log of how much likelier it is in text than in random bits. */
export const textOdds = (frame: Frame): Float64Array =>
  new Float64Array(32).map((_, pattern) => Math.log((32 * PER_THOUSAND[frame.codeOf(pattern)]) / TOTAL));
