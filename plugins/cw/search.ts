import { clamp } from 'skywave/sdk';
import { NOTHING, type Node, ROOT } from './alphabet.ts';
import { DASH, DOT, type Element, Fist, GAP, SPACE, unitOf } from './fist.ts';
import { LevelModel } from './level.ts';
import type { Mark, Press } from './paths.ts';
import { STEP_HZ } from './spectra.ts';

const RING = 512;
const LEAST_MARK_STEPS = 2;
/** Longer than any dash: a carrier, which is followed in pieces. */
const MOST_MARK_STEPS = 220;
const CARRIER_PIECE_STEPS = 40;
const LOG_CARRIER = -7;
/** Paths are kept within this much of the best one's score, and within less while there are too many. */
const WIDEST_BEAM = 18;
const NARROWEST_BEAM = 5;
/** Paths merge if their units differ by less than this. */
const SAME_SPEED = 0.17;
const [FASTEST_UNIT, SLOWEST_UNIT] = [unitOf(72), unitOf(4)];
/** The log density of a length in keying at random. */
const LOG_AT_RANDOM = -0.7;
const LOGS = Float64Array.from({ length: 4096 }, (_, steps) => Math.log(steps));

const logOf = (steps: number): number => (steps < LOGS.length ? LOGS[steps] : Math.log(steps));
const logSum = (a: number, b: number): number => Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

/** The likeliest way for a mark to end in this step with one character and speed. */
interface Ending {
  press: Press;
  node: Node;
  element: Element;
  unit: number;
  isNewFist: boolean;
  fit: number;
  best: number;
  score: number;
}

export interface SearchOptions {
  expectedWpm: number | undefined;
  /** About how many paths to keep. */
  paths: number;
}

/**
 * A beam search over all ways in which the key may have moved. A path's score adds the likelihood of the samples
 * under each of its marks, of each length for its fist, and of each character. Every path learns its own fist and
 * level, so speed, keying and text are decided together.
 */
export class KeyingSearch {
  /** Steps so far. */
  now = 0;
  private rests: Mark[];
  private presses: Press[] = [];
  private endings: Ending[] = [];
  private settled: Mark;
  private beam = WIDEST_BEAM;
  private readonly levels = new LevelModel();
  /** Running sums of the weighted steps, and of their weights. Each is restarted in turn, to keep its precision. */
  private readonly sumsRe = new Float64Array(RING);
  private readonly sumsIm = new Float64Array(RING);
  private readonly sumsWeight = new Float64Array(RING);
  private readonly usualUnit: number;
  private readonly unitSpread: number;

  constructor(private readonly options: SearchOptions) {
    this.usualUnit = unitOf(options.expectedWpm ?? 22);
    this.unitSpread = options.expectedWpm ? 0.15 : 0.5;
    const long = -10 * STEP_HZ;
    this.settled = {
      ...{ previous: undefined, start: long, end: long, node: NOTHING, isDash: false, isFirst: true },
      ...{ score: 0, strength: 0, rhythm: 0, fist: Fist.from(DOT, this.usualUnit), level: 0, levelVariance: 0 },
    };
    this.rests = [this.settled];
  }

  /** Takes one step. Where there is surely no tone, `mayStart` spares the search its work. */
  push(re: number, im: number, weight: number, mayStart: boolean): void {
    const best = this.listen(re, im, weight);
    const floor = best - this.beam;
    this.prune(floor);
    const restCount = this.rests.length;
    this.endMarks(floor);
    if (mayStart) this.startMarks(floor, restCount);
    const crowded = this.rests.length + this.presses.length > this.options.paths;
    this.beam = clamp(this.beam + (crowded ? -0.5 : 0.25), NARROWEST_BEAM, WIDEST_BEAM);
  }

  /** The characters that can no longer change, each as its marks; with `all`, the rest too. */
  settle(all: boolean): Mark[][] {
    const marks: Mark[] = [];
    const [latest, goesOn] = this.leader(all);
    for (let mark: Mark | undefined = latest; mark && mark !== this.settled; mark = mark.previous) marks.unshift(mark);
    const characters: Mark[][] = [];
    let first = 0;
    for (const [at, mark] of marks.entries()) {
      const waitSteps = clamp(16 * Math.exp(mark.fist.unit), 0.8 * STEP_HZ, 4 * STEP_HZ);
      if (!all && this.now - mark.end < waitSteps) break;
      if (at + 1 < marks.length ? !marks[at + 1].isFirst : goesOn) continue;
      characters.push(marks.slice(first, at + 1));
      first = at + 1;
    }
    for (const mark of marks.slice(0, first)) {
      this.levels.learn(mark, this.settled);
      this.settled.previous = undefined;
      this.settled = mark;
    }
    if (first > 0) {
      this.rests = this.rests.filter((mark) => this.descends(mark));
      this.presses = this.presses.filter(({ after }) => this.descends(after));
    }
    return characters;
  }

  /** The best path's latest mark, and whether that mark's character goes on. */
  private leader(ended: boolean): [Mark, boolean] {
    let leader: [Mark, boolean] = [this.settled, false];
    let best = -Infinity;
    for (const mark of this.rests) {
      const score = ended ? mark.score + mark.node.logEnds : this.promiseOf(mark);
      if (score > best) [leader, best] = [[mark, false], score];
    }
    for (const { after, node, promise } of this.presses) {
      if (promise > best) [leader, best] = [[after, !ended && node !== ROOT && node !== NOTHING], promise];
    }
    return leader;
  }

  private descends(latest: Mark): boolean {
    let mark: Mark | undefined = latest;
    while (mark && mark.end > this.settled.end) mark = mark.previous;
    return mark === this.settled;
  }

  private promiseOf(mark: Mark): number {
    const units = logOf(this.now - mark.end) - mark.fist.unit;
    // The longer the key is up, the surer that the character has ended, and the rarer a pause so long.
    return mark.score + (units > 0.8 ? mark.node.logEnds : 0) - clamp(units - 1.3, 0, 2);
  }

  /** Adds a step to every mark that is under way, and returns the best promise of all paths. */
  private listen(re: number, im: number, weight: number): number {
    const { sumsRe, sumsIm, sumsWeight } = this;
    const before = this.now++ % RING;
    const at = this.now % RING;
    if (this.presses.length === 0) sumsRe[before] = sumsIm[before] = sumsWeight[before] = 0;
    sumsRe[at] = sumsRe[before] + weight * re;
    sumsIm[at] = sumsIm[before] + weight * im;
    sumsWeight[at] = sumsWeight[before] + weight;
    let best = -Infinity;
    for (const press of this.presses) {
      const from = press.start % RING;
      press.weight = Math.max(weight, sumsWeight[at] - sumsWeight[from]);
      press.amplitude = Math.sqrt((sumsRe[at] - sumsRe[from]) ** 2 + (sumsIm[at] - sumsIm[from]) ** 2) / press.weight;
      press.strength = this.levels.strength(press, this.now);
      const overlong = logOf(this.now - press.start) - press.after.fist.lengthOf(DASH) - 0.2;
      const cost = overlong < 0 || press.node === NOTHING ? 0 : Math.min(25 * overlong, press.node === ROOT ? 5 : 1e3);
      press.promise = press.base + press.strength - cost;
      if (press.promise > best) best = press.promise;
    }
    for (const mark of this.rests) best = Math.max(best, this.promiseOf(mark));
    return best;
  }

  private prune(floor: number): void {
    const { rests, presses } = this;
    let kept = 0;
    for (const mark of rests) if (this.promiseOf(mark) >= floor) rests[kept++] = mark;
    rests.length = kept;
    kept = 0;
    for (const press of presses) {
      if (press.promise >= floor && this.now - press.start <= MOST_MARK_STEPS) presses[kept++] = press;
    }
    presses.length = kept;
  }

  private endMarks(floor: number): void {
    this.endings = [];
    for (const press of this.presses) {
      const steps = this.now - press.start;
      const score = press.base + press.strength - LOGS[steps];
      if (steps < LEAST_MARK_STEPS || (score < floor - 2 && steps < MOST_MARK_STEPS)) continue;
      if (press.node !== NOTHING) {
        this.endAs(press, DOT, score, floor);
        this.endAs(press, DASH, score, floor);
      }
      const isLong = LOGS[steps] > press.after.fist.lengthOf(DASH) + 0.5 && steps > STEP_HZ / 2;
      if (press.node === NOTHING) this.offerEnding(press, NOTHING, DASH, 0, false, 0, score);
      else if (steps === MOST_MARK_STEPS || (isLong && score + LOG_CARRIER > floor)) {
        this.offerEnding(press, NOTHING, DASH, 0, false, 0, score + LOG_CARRIER);
      }
    }
    for (const ending of this.endings) {
      const mark = this.markFor(ending);
      this.rests.push(mark);
      const steps = mark.end - mark.start;
      if (mark.node === NOTHING && steps >= CARRIER_PIECE_STEPS && mark.end % CARRIER_PIECE_STEPS === 0) {
        this.presses.push(this.pressAfter(mark, NOTHING, mark.score + LOGS[steps], 0));
      } else if (mark.node === NOTHING && this.presses.every(({ start }) => this.now - start === MOST_MARK_STEPS)) {
        this.presses.push(this.pressAfter(mark, NOTHING, mark.score + LOGS[steps], 0));
      }
    }
  }

  private endAs(press: Press, element: typeof DOT | typeof DASH, sampled: number, floor: number): void {
    const { after, node, start } = press;
    const steps = this.now - start;
    const score = sampled + node.logNext[element];
    const fit = after.level > 0 ? after.fist.fit(element, LOGS[steps], steps) : -Infinity;
    if (score + fit > floor) this.offerEnding(press, node.next[element], element, after.fist.unit, false, fit, score + fit);
    if (node !== ROOT) return;
    // Any character may be the first of another operator, the likelier the longer the key was up.
    const unit = Fist.unitFrom(element, LOGS[steps]);
    const logChange = clamp(2.5 * (logOf(start - after.end) - LOGS[2 * STEP_HZ]) - 1, -8, -1);
    const changed = score + logChange - 0.5 * ((unit - this.usualUnit) / this.unitSpread) ** 2 - 0.3;
    if (changed > floor && unit > FASTEST_UNIT && unit < SLOWEST_UNIT) {
      this.offerEnding(press, node.next[element], element, unit, true, LOG_AT_RANDOM, changed);
    }
  }

  private offerEnding(
    press: Press,
    node: Node,
    element: Element,
    unit: number,
    isNewFist: boolean,
    fit: number,
    score: number,
  ): void {
    for (const other of this.endings) {
      if (other.node !== node || Math.abs(other.unit - unit) > SAME_SPEED) continue;
      other.score = logSum(other.score, score);
      if (score > other.best) Object.assign(other, { press, element, unit, isNewFist, fit, best: score });
      return;
    }
    this.endings.push({ press, node, element, unit, isNewFist, fit, best: score, score });
  }

  private markFor({ press, node, element, isNewFist, fit, score }: Ending): Mark {
    const { after, start, strength, gapFit } = press;
    const steps = this.now - start;
    const isFirst = press.node === ROOT || node === NOTHING;
    const fist = isNewFist ? Fist.from(element, LOGS[steps]) : after.fist.copy();
    if (!isNewFist && node !== NOTHING) {
      fist.learn(isFirst ? SPACE : GAP, logOf(start - after.end), start - after.end);
      fist.learn(element, LOGS[steps], steps);
    }
    const [level, levelVariance] = this.levels.after(press, this.now);
    const rhythm = fit - LOG_AT_RANDOM + (isFirst ? 0 : gapFit - LOG_AT_RANDOM);
    const isDash = element === DASH;
    return {
      previous: after,
      start,
      end: this.now,
      node,
      isDash,
      isFirst,
      score,
      strength,
      rhythm,
      fist,
      level,
      levelVariance,
    };
  }

  private startMarks(floor: number, restCount: number): void {
    const firstNew = this.presses.length;
    for (let at = 0; at < restCount; at++) {
      const mark = this.rests[at];
      const steps = this.now - mark.end;
      const length = logOf(steps);
      // In a long pause, each moment is as likely as the next to end it.
      const score = mark.score - Math.min(length, LOGS[STEP_HZ]);
      const gapFit = mark.fist.fit(GAP, length, steps);
      const onward = score + mark.node.logGoesOn + gapFit;
      if (onward > floor && steps > 1) this.offerPress(firstNew, mark, mark.node, onward, gapFit);
      const anew = score + mark.node.logEnds + mark.fist.fitSpace(Math.min(length, LOGS[10 * STEP_HZ]));
      if (anew > floor) this.offerPress(firstNew, mark, ROOT, anew, 0);
    }
  }

  private offerPress(firstNew: number, after: Mark, node: Node, score: number, gapFit: number): void {
    const { presses } = this;
    for (let at = firstNew; at < presses.length; at++) {
      const other = presses[at];
      if (other.node !== node || Math.abs(other.after.fist.unit - after.fist.unit) > SAME_SPEED) continue;
      other.base = logSum(other.base, score);
      if (score > other.promise) {
        other.after = after;
        other.gapFit = gapFit;
        other.promise = score;
      }
      return;
    }
    presses.push(this.pressAfter(after, node, score, gapFit));
  }

  private pressAfter(after: Mark, node: Node, base: number, gapFit: number): Press {
    return { after, start: this.now, node, base, gapFit, strength: 0, amplitude: 0, weight: 0, promise: base };
  }
}
