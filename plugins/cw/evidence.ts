/** How much a character that the search has read speaks for there being Morse, and not noise or another mode. */
import { UNKNOWN_TEXT } from './alphabet.ts';
import type { Mark } from './paths.ts';

/** What the search finds in a mark of plain noise, and what a character's freedom to begin anywhere adds. */
const NOISE_PER_MARK = 3.5;
const NOISE_PER_CHARACTER = 3;
/** Between marks, a station is silent: a share of its power above this counts against it. */
const USUAL_RESIDUE = 0.1;

/** `residue` is the power above the noise while the key was up, as a share of that while it was down. */
export function evidenceFor(marks: readonly Mark[], residue: number): number {
  let aboveNoise = -NOISE_PER_CHARACTER;
  let rhythm = 0;
  for (const mark of marks) {
    aboveNoise += Math.min(mark.strength - NOISE_PER_MARK, 12);
    rhythm += mark.rhythm;
  }
  if (marks[marks.length - 1].node.text === UNKNOWN_TEXT) rhythm = Math.min(rhythm, 0) - 3;
  const unexplained = Math.min(3, 12 * Math.max(0, residue - USUAL_RESIDUE)) * marks.length;
  return Math.min(aboveNoise / 2, rhythm + 0.5 - unexplained);
}

/** Clicks and pulses have only dots, and a fading carrier only dashes. */
export function isVaried(marks: readonly Mark[]): boolean {
  const dashes = marks.filter(({ isDash }) => isDash).length;
  return Math.min(dashes, marks.length - dashes) >= Math.max(1, marks.length / 8);
}
