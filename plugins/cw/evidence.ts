/** How much a character that the search has read speaks for there being Morse, and not noise or another mode. */
import { clamp } from 'skywave/sdk';
import type { Mark, Reading } from './paths.ts';

/** What the search finds in a mark of plain noise, and what a character's freedom to begin anywhere adds. */
const NOISE_PER_MARK = 3.5;
const NOISE_PER_CHARACTER = 3;
/** The log density of a length in keying at random, once it has been taken for the nearest element. */
const LOG_AT_RANDOM = -0.35;
/** Between marks, a station is silent: a share of its power above this counts against it. */
const TYPICAL_RESIDUE = 0.1;
/** Text with a greater share of doubtful characters than this is not worth printing. */
const BEARABLE_DOUBT = 0.15;
const OPENING_DOUBT = 0.09;
const DOUBT_WEIGHT = 20;
/** A mark this strong is beyond doubt. */
const SURE_STRENGTH = 15;

const MIN_DIFFERENT = 5;
/** Few send faster than this, while teleprinters and Hellschreiber look like those who do. */
const FAST_WPM = 42;

export const isSure = ({ strength }: Mark): boolean => strength > SURE_STRENGTH;

/** `residue` is the power above the noise while the key was up, as a share of that while it was down. */
export function evidenceFor({ marks, doubt }: Reading, residue: number, isOpen: boolean): number {
  const { node, fist } = marks[marks.length - 1];
  let aboveNoise = -NOISE_PER_CHARACTER;
  let weakest = Infinity;
  // Keying at random would make each further element one of four choices: dot or dash, last or not.
  let asMorse = Math.max(-4, Math.log(node.probability) + marks.length * Math.log(4));
  for (const { strength, fit, gapFit, isFirst } of marks) {
    aboveNoise += Math.min(strength - NOISE_PER_MARK, 12);
    weakest = Math.min(weakest, strength);
    asMorse +=
      (fit ?? LOG_AT_RANDOM) - LOG_AT_RANDOM + (isFirst ? clamp(gapFit + 0.8, -0.7, 1) : gapFit - LOG_AT_RANDOM);
  }
  const unexplained = Math.min(3, 12 * Math.max(0, residue - TYPICAL_RESIDUE)) * marks.length;
  const haste = (marks.length * Math.max(0, fist.wpm - FAST_WPM)) / 18;
  const legible =
    DOUBT_WEIGHT * ((isOpen ? BEARABLE_DOUBT : OPENING_DOUBT) - doubt) + Math.max(0, weakest - SURE_STRENGTH);
  return Math.min(aboveNoise / 2, asMorse - unexplained - haste, legible);
}

/** Whether there are groups of clear characters with standard word spaces between them, as in `VVV VVV`. */
function hasWords(characters: readonly Reading[]): boolean {
  const spaces = characters.slice(1).map(({ marks: [mark] }, at) => {
    const units = (mark.start - characters[at].marks[characters[at].marks.length - 1].end) / Math.exp(mark.fist.unit);
    return units < 2.5 ? '?' : units < 4 ? 'c' : units > 5.5 && units < 9 ? 'w' : '?';
  });
  return /ccwcc/.test(spaces.join('')) && characters.every(({ marks }) => marks.every(isSure));
}

/** Clicks and pulses have only dots, a fading carrier only dashes, and a machine's idle pattern no words. */
export function isVaried(characters: readonly Reading[], ended: boolean): boolean {
  const marks = characters.flatMap((character) => character.marks);
  const dashes = marks.filter(({ isDash }) => isDash).length;
  if (Math.min(dashes, marks.length - dashes) < Math.max(1, marks.length / 8)) return false;
  const different = new Set(characters.map(({ marks }) => marks[marks.length - 1].node)).size;
  return different >= MIN_DIFFERENT || (ended && different >= characters.length / 3) || hasWords(characters);
}
