import { clamp } from 'skywave/sdk';
import { NOTHING, type Node, ROOT } from './alphabet.ts';
import { DASH, DOT, type Element, Fist, GAP, SPACE, unitOf } from './fist.ts';
import { contextAfter, Language } from './language.ts';
import { LevelModel, NO_LEVEL } from './level.ts';
import type { Mark, Press, Reading } from './paths.ts';
import { STEP_HZ } from './spectra.ts';

const RING = 512;
const MIN_MARK_STEPS = 2;
/** Longer than any dash: a carrier, which is followed in pieces. */
const MAX_MARK_STEPS = 220;
const CARRIER_PIECE_STEPS = 40;
const LOG_CARRIER = -7;
/** Paths are kept within this much of the best one's score, and within less while there are too many. */
const WIDEST_BEAM = 18;
const NARROWEST_BEAM = 8;
const IDLE_BEAM = 6;
/** Paths merge if their units differ by less than this. */
const SAME_SPEED = 0.17;
const [FASTEST_UNIT, SLOWEST_UNIT] = [unitOf(72), unitOf(4)];
/** A mark is settled this many units after its end. */
const SETTLING_UNITS = 20;
/** A character's first mark is kept on credit, until the samples have had time to speak for it. */
const FIRST_CREDIT = 3;
/** The log odds of another operator after no pause at all, less the fist's credit: a wrong speed must be soon left. */
const LOG_SUDDEN_CHANGE = -3;
const LEARNT_STRENGTH = 8;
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
  expectedWpm?: number;
  /** About how many paths to keep. */
  paths: number;
  /** Favour usual phrases, and what the station has sent before. */
  expects: boolean;
}

/**
 * A beam search over all ways in which the key may have moved. A path's score adds the likelihood of the samples
 * under each of its marks, of each length for its fist, and of each character. Every path learns its own fist and
 * level, so speed, keying and text are decided together.
 */
export class KeyingSearch {
  /** Steps so far. */
  now = 0;
  /** With little hope of Morse, a share of the paths will do. */
  effort = 1;
  private rests: Mark[];
  private presses: Press[] = [];
  /** Nearly all presses die within a step or two, so they are used again and leave no garbage. */
  private readonly sparePresses: Press[] = [];
  private endings: Ending[] = [];
  private settled: Mark;
  private beam = WIDEST_BEAM;
  private readonly levels = new LevelModel();
  /** Running sums of the weighted steps, and of their weights. Each is restarted in turn, to keep its precision. */
  private readonly sumsRe = new Float64Array(RING);
  private readonly sumsIm = new Float64Array(RING);
  private readonly sumsWeight = new Float64Array(RING);
  private readonly language: Language | undefined;
  private readonly usualUnit: number;
  private readonly unitSpread: number;

  constructor(private readonly options: SearchOptions) {
    this.language = options.expects ? new Language() : undefined;
    this.usualUnit = unitOf(options.expectedWpm ?? 22);
    this.unitSpread = options.expectedWpm ? 0.15 : 0.5;
    const long = -10 * STEP_HZ;
    this.settled = {
      ...{ previous: undefined, start: long, end: long, node: NOTHING, isDash: false, isFirst: true },
      ...{
        score: 0,
        strength: 0,
        fit: 0,
        gapFit: 0,
        context: 0,
        logEnds: 0,
        doubt: 0,
        fist: Fist.from(DOT, this.usualUnit),
        level: NO_LEVEL,
        phase: 0,
      },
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
    const crowded = this.rests.length + this.presses.length > this.effort * this.options.paths;
    this.beam = clamp(this.beam + (crowded ? -0.5 : 0.25), this.effort < 1 ? IDLE_BEAM : NARROWEST_BEAM, WIDEST_BEAM);
  }

  /** The characters that can no longer change; with `all`, the rest too. */
  settle(all: boolean): Reading[] {
    const marks: Mark[] = [];
    const [latest, goesOn] = this.leader(all);
    for (let mark: Mark | undefined = latest; mark && mark !== this.settled; mark = mark.previous) marks.unshift(mark);
    const characters: Reading[] = [];
    let first = 0;
    for (const [at, mark] of marks.entries()) {
      if (!all && !this.isOld(mark)) break;
      if (at + 1 < marks.length ? !marks[at + 1].isFirst : goesOn) continue;
      characters.push({ marks: marks.slice(first, at + 1), doubt: marks[at + 1]?.doubt ?? 0 });
      if (mark.strength > LEARNT_STRENGTH) this.language?.learn(mark.context, mark.node);
      first = at + 1;
    }
    for (const mark of marks.slice(0, first)) {
      this.levels.learn(mark, this.settled);
      this.settled.previous = undefined;
      this.settled = mark;
    }
    this.rests = this.rests.filter((mark) => (this.isOld(mark) ? mark === this.settled : this.descends(mark)));
    this.presses = this.presses.filter(({ after }) => this.descends(after));
    // Should every path come to a dead end, the search starts again from what is settled.
    if (this.rests.length + this.presses.length === 0) this.rests.push(this.settled);
    return characters;
  }

  private isOld({ end, fist }: Mark): boolean {
    return this.now - end >= clamp(SETTLING_UNITS * Math.exp(fist.unit), 0.8 * STEP_HZ, 4 * STEP_HZ);
  }

  /** The best path's latest mark, and whether that mark's character goes on. */
  private leader(ended: boolean): [Mark, boolean] {
    let leader: [Mark, boolean] = [this.settled, false];
    let best = -Infinity;
    for (const mark of this.rests) {
      const score = ended ? mark.score + mark.logEnds : this.promiseOf(mark);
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
    return mark.score + (units > 0.8 ? mark.logEnds : 0) - clamp(units - 1.3, 0, 2);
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
      press.re = (sumsRe[at] - sumsRe[from]) / press.weight;
      press.im = (sumsIm[at] - sumsIm[from]) / press.weight;
      press.amplitude = Math.sqrt(press.re * press.re + press.im * press.im);
      const overlong = logOf(this.now - press.start) - press.after.fist.lengthOf(DASH) - 0.2;
      press.unevenness = overlong > -1.2 && overlong < 0.1 ? this.unevenness(press) : 0;
      press.strength = this.levels.strength(press, this.now);
      const cost = overlong < 0 || press.node === NOTHING ? 0 : Math.min(25 * overlong, press.node === ROOT ? 5 : 1e3);
      press.promise =
        press.base +
        press.strength -
        cost +
        (press.node === ROOT ? Math.max(0, FIRST_CREDIT - 0.3 * (this.now - press.start)) : 0);
      if (press.promise > best) best = press.promise;
    }
    for (const mark of this.rests) best = Math.max(best, this.promiseOf(mark));
    return best;
  }

  private unevenness({ start, amplitude, weight }: Press): number {
    const third = Math.round((this.now - start) / 3);
    const parts =
      this.energy(start, start + third) +
      this.energy(start + third, this.now - third) +
      this.energy(this.now - third, this.now);
    return parts - amplitude * amplitude * weight;
  }

  private energy(start: number, end: number): number {
    const { sumsRe, sumsIm, sumsWeight } = this;
    const from = start % RING;
    const to = end % RING;
    const weight = sumsWeight[to] - sumsWeight[from];
    return weight > 0 ? ((sumsRe[to] - sumsRe[from]) ** 2 + (sumsIm[to] - sumsIm[from]) ** 2) / weight : 0;
  }

  private prune(floor: number): void {
    const { rests, presses } = this;
    let kept = 0;
    for (const mark of rests) if (this.promiseOf(mark) >= floor) rests[kept++] = mark;
    rests.length = kept;
    kept = 0;
    for (const press of presses) {
      if (press.promise >= floor && this.now - press.start <= MAX_MARK_STEPS) presses[kept++] = press;
      else this.sparePresses.push(press);
    }
    presses.length = kept;
  }

  private endMarks(floor: number): void {
    this.endings = [];
    for (const press of this.presses) {
      const steps = this.now - press.start;
      const score = press.base + press.strength - LOGS[steps];
      if (steps < MIN_MARK_STEPS || (score < floor - 2 && steps < MAX_MARK_STEPS)) continue;
      if (press.node !== NOTHING) {
        this.endAs(press, DOT, score, floor);
        this.endAs(press, DASH, score, floor);
      }
      const isLong = LOGS[steps] > press.after.fist.lengthOf(DASH) + 0.5 && steps > STEP_HZ / 2;
      if (press.node === NOTHING) this.offerEnding(press, NOTHING, DASH, 0, false, 0, score);
      else if (steps === MAX_MARK_STEPS || (isLong && score + LOG_CARRIER > floor)) {
        this.offerEnding(press, NOTHING, DASH, 0, false, 0, score + LOG_CARRIER);
      }
    }
    for (const ending of this.endings) {
      const mark = this.markFor(ending);
      this.rests.push(mark);
      const steps = mark.end - mark.start;
      if (mark.node !== NOTHING) continue;
      const endsPiece = steps >= CARRIER_PIECE_STEPS && mark.end % CARRIER_PIECE_STEPS === 0;
      if (endsPiece || this.presses.every(({ start }) => this.now - start === MAX_MARK_STEPS)) {
        this.presses.push(this.pressAfter(mark, NOTHING, mark.score + LOGS[steps], 0));
      }
    }
  }

  private endAs(press: Press, element: typeof DOT | typeof DASH, sampled: number, floor: number): void {
    const { after, node, start } = press;
    const steps = this.now - start;
    const score = sampled + node.logNext[element];
    const fit = after.level !== NO_LEVEL ? after.fist.fit(element, LOGS[steps], steps) : -Infinity;
    if (score + fit > floor)
      this.offerEnding(press, node.next[element], element, after.fist.unit, false, fit, score + fit);
    if (node !== ROOT) return;
    // Any character may be the first of another operator, the likelier the longer the key was up.
    const unit = Fist.unitFrom(element, LOGS[steps]);
    const logChange = clamp(
      2.5 * (logOf(start - after.end) - LOGS[2 * STEP_HZ]) - 1,
      LOG_SUDDEN_CHANGE - after.fist.credit,
      -1,
    );
    const changed = score + logChange - 0.5 * ((unit - this.usualUnit) / this.unitSpread) ** 2 - 0.3;
    if (changed > floor && unit > FASTEST_UNIT && unit < SLOWEST_UNIT) {
      this.offerEnding(press, node.next[element], element, unit, true, 0, changed);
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
      if (score <= other.best) return;
      other.press = press;
      other.element = element;
      other.unit = unit;
      other.isNewFist = isNewFist;
      other.fit = fit;
      other.best = score;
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
    const context = isFirst ? contextAfter(after.context, after.node) : after.context;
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
      fit: isNewFist ? undefined : fit,
      gapFit,
      context,
      logEnds: node.logEnds + (this.language?.logOdds(context, node) ?? 0),
      doubt: press.doubt,
      fist,
      level: this.levels.after(press, this.now),
      phase: Math.atan2(press.im, press.re),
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
      const spaceFit = mark.fist.fitSpace(Math.min(length, LOGS[10 * STEP_HZ]));
      const anew = score + mark.logEnds + spaceFit;
      if (anew + FIRST_CREDIT > floor) this.offerPress(firstNew, mark, ROOT, anew, spaceFit);
    }
  }

  private offerPress(firstNew: number, after: Mark, node: Node, score: number, gapFit: number): void {
    const { presses } = this;
    for (let at = firstNew; at < presses.length; at++) {
      const other = presses[at];
      if (other.node !== node || Math.abs(other.after.fist.unit - after.fist.unit) > SAME_SPEED) continue;
      const base = logSum(other.base, score);
      const share = Math.exp(score - base);
      if (after.node === other.after.node) other.doubt *= 1 - share;
      else other.doubt = score > other.promise ? 1 - share : other.doubt + share * (1 - other.doubt);
      other.base = base;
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
    const press = this.sparePresses.pop();
    if (press) {
      press.after = after;
      press.start = this.now;
      press.node = node;
      press.base = press.promise = base;
      press.gapFit = gapFit;
      // The rest is set when it first listens.
      press.doubt = 0;
      return press;
    }
    return {
      after,
      start: this.now,
      node,
      base,
      gapFit,
      doubt: 0,
      strength: 0,
      re: 0,
      im: 0,
      amplitude: 0,
      weight: 0,
      unevenness: 0,
      promise: base,
    };
  }
}
