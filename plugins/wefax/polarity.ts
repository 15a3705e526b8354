/** In the wrong sideband a fax is a negative. Its phasing shows that, and so does a chart's paper. */
import type { Tape } from 'skywave/sdk';
import { cellsOf, type Levels } from './video.ts';

/** 3 ms, over which noise evens out. */
const CELL = 18;
/** Paper is a tone at least this share of the deviation from the centre, which fills this much of the picture. */
const [PAPER_DEVIATION, PAPER_SHARE] = [0.7, 0.45];
/** A chart has at least this much paper for its solid ink. */
const PAPER_PER_INK = 5;

/** 1 if most of a stretch is the high tone, −1 if the low one, and 0 if neither, as in a photograph. */
export function paperSign(video: Tape, from: number, to: number, { centerHz, deviationHz }: Levels): number {
  const cells = cellsOf(video, from, to, CELL);
  const [high, low] = [1, -1].map(
    (sign) => cells.filter((hz) => sign * (hz - centerHz) > PAPER_DEVIATION * deviationHz).length / cells.length,
  );
  return Math.max(high, low) > Math.max(PAPER_SHARE, PAPER_PER_INK * Math.min(high, low)) ? Math.sign(high - low) : 0;
}

export interface Preamble {
  /** 1 if the phasing pulse was the high tone, −1 if the low one; 0 with no phasing, or one that is half of each. */
  pulseSign: number;
  /** Whether a start signal came first. Without one, a blank chart's margin may have passed for the pulse. */
  announced: boolean;
}

/** Undefined if there is no evidence. Some stations invert their phasing, so white paper overrules a low pulse. */
export function isMirrored({ pulseSign, announced }: Preamble, paper: number): boolean | undefined {
  const whiteSign = announced && pulseSign > 0 ? 1 : paper || pulseSign;
  return whiteSign === 0 ? undefined : whiteSign < 0;
}
