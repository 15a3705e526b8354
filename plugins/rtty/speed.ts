/** Chooses the baud rate for a pair of tones. */
import { estimateBaud } from './edges.ts';
import { looksLikeSitor } from './sitor.ts';
import type { Tones } from './tones.ts';
import {
  CONVINCING_EYE,
  convinces,
  type Excerpt,
  isFlawless,
  NEEDED_EVIDENCE,
  type Trial,
  tryKeying,
  UNUSUAL_MARGIN,
  widestEye,
} from './trial.ts';

const COMMON_BAUDS = [45.45, 50, 75, 100];
const RARE_BAUDS = [56.88, 110, 150, 200, 300];
/** A measured speed this near a usual one is taken for it. */
const SAME_BAUD = 0.015;
/** A clear signal leaves less to chance, so a measured speed need not fit it much better. */
const CLEAR_MARGIN = 1.02;
/** Weak SITOR can have an eye this much wider at half its speed. */
const SITOR_MARGIN = 1.2;
/** With this much evidence for each character, the rare speeds are not worth their time. */
const WELL_FRAMED_EVIDENCE = 1.5;
const OVERTAKING_EVIDENCE = 16;
const VARIED_PATTERNS = 10;

const widest = (a: Trial, b: Trial): Trial => (b.eye > a.eye ? b : a);

/** Where the shift is under the baud rate the eye hardly tells speeds apart, and varied text that frames must. */
function overtakes({ keying, evidence, eye, heard }: Trial, slower: Trial): boolean {
  return (
    keying.baud > Math.max(slower.keying.baud, keying.shiftHz) &&
    eye > widestEye(keying.baud) / 2 &&
    evidence > OVERTAKING_EVIDENCE + Math.max(0, slower.evidence) &&
    new Set(heard.map(({ pattern }) => pattern)).size >= VARIED_PATTERNS
  );
}

/** The trial at the speed that the edges show, if that is another and fits better. */
function refine(excerpt: Excerpt, trial: Trial): Trial {
  const { demodulator, heard, keying, eye } = trial;
  if (heard.length < 2) return trial;
  const baud = estimateBaud(demodulator, heard[0].start, heard[heard.length - 1].start);
  if (baud === undefined || Math.abs(baud / keying.baud - 1) < SAME_BAUD) return trial;
  const usual = [...COMMON_BAUDS, ...RARE_BAUDS].find((other) => Math.abs(baud / other - 1) < SAME_BAUD);
  const measured = tryKeying(excerpt, { ...keying, baud: usual ?? Number(baud.toPrecision(3)) });
  return measured.eye > (eye < CONVINCING_EYE ? UNUSUAL_MARGIN : CLEAR_MARGIN) * eye ? measured : trial;
}

/** The eye decides, not the framing: at a wrong, slow speed any signal blurs into something that can be framed. */
export function trySpeeds(excerpt: Excerpt, tones: Tones): Trial {
  const tryBaud = (baud: number): Trial => tryKeying(excerpt, { ...tones, baud });
  const trials: Trial[] = [];
  for (const baud of COMMON_BAUDS) {
    const trial = tryBaud(baud);
    if (isFlawless(trial)) return trial;
    trials.push(trial);
  }
  const common = trials.reduce(widest);
  const sitor = trials.find((trial) => SITOR_MARGIN * trial.eye > common.eye && looksLikeSitor(trial));
  if (sitor) return sitor;
  const framesWell = common.evidence > Math.max(NEEDED_EVIDENCE, WELL_FRAMED_EVIDENCE * common.heard.length);
  if (convinces(common) || framesWell) return refine(excerpt, common);
  trials.push(...RARE_BAUDS.map(tryBaud));
  const any = trials.reduce(widest);
  const best = any.eye > UNUSUAL_MARGIN * common.eye ? any : common;
  return trials.find((trial) => overtakes(trial, best)) ?? refine(excerpt, best);
}
