import { type FskDemodulator, type FskTone, logBesselI0, TAU } from 'skywave/sdk';
import { softplus } from './clock.ts';
import type { Frame } from './frame.ts';

/** Other readings of a character differ from the plain one in its least certain bits: this many at most. */
const DOUBTED_BITS = 4;
/** A bit with log-odds beyond this is not in doubt. */
const CERTAIN_ODDS = 14;
const BAD_PARITY_SCORE = -6;
/** What is kept of the averages from one character to the next. */
const TURN_KEPT = 0.9;
const SLIP_KEPT = 0.98;
const SHARE_KEPT = 0.95;
const MIN_SHARE = 0.005;

/** How far a signal keeps its phase. */
const BIT = 0;
const RUN = 1;
const CHARACTER = 2;
type Reach = typeof BIT | typeof RUN | typeof CHARACTER;
const REACHES: readonly Reach[] = [BIT, RUN, CHARACTER];

const logSum = (a: number, b: number): number => b + softplus(a - b);

/**
 * Reads a character as a whole. Most transmitters keep their phase from bit to bit, so all the marks of the right
 * reading add up in phase, and so do its spaces, while those of a wrong reading do not:
 *
 *   score = Σ over both tones of  ln I₀(2 |Σ A·z·exp(−jφ)| / N) − Σ A² / N
 *
 * φ grows by a tone's *turn* each bit, and by the *slip* for each bit spent on the other tone. Both are learnt
 * from the signal. So is how far its phase can be trusted: through the whole character, only while the tone
 * stays the same, or not beyond one bit.
 */
export class CharacterReader {
  /** The bits looked at: the stop bit before, if any, then the character. */
  private readonly span: number;
  /** For each bit and tone: 2·A·z / N as re, im, with that tone's turn taken out. */
  private readonly phasors: Float64Array;
  /** For each bit and tone: A² / N, and the score of that bit alone. */
  private readonly energies: Float64Array;
  private readonly loneScores: Float64Array;
  /** Averages, as re, im, whose angles are the low tone's turn, the high tone's, and the slip. */
  private readonly drifts = new Float64Array(6);
  /** The chance that a character keeps phase over each `Reach`, and its log. */
  private readonly shares = Float64Array.of(0.5, 0.25, 0.25);
  private readonly logShares = this.shares.map(Math.log);
  private readonly highIsMark: boolean;
  /** The tones of the last character read, a bit each, and the angles it was read with. */
  private tones = 0;
  private readonly turns = new Float64Array(2);
  private tunedTurn = 0;
  private slipRe = 1;
  private slipIm = 0;

  constructor(
    private readonly demodulator: FskDemodulator,
    private readonly frame: Frame,
    reversed: boolean,
  ) {
    this.highIsMark = !reversed;
    this.span = frame.bits + frame.firstBit;
    this.phasors = new Float64Array(4 * this.span);
    this.energies = new Float64Array(2 * this.span);
    this.loneScores = new Float64Array(2 * this.span);
  }

  /** Takes over what another reader has learnt of the same signal. */
  adopt(other: CharacterReader): void {
    this.drifts.set(other.drifts);
    this.shares.set(other.shares);
    this.logShares.set(other.logShares);
  }

  /** The likeliest pattern of the character at `start`. */
  read(start: number): number {
    const { frame, loneScores } = this;
    this.measure(start);
    let plain = 0;
    const doubts: { bit: number; odds: number }[] = [];
    for (let bit = 0; bit < frame.patternBits; bit++) {
      const at = 2 * (2 * frame.firstBit + bit);
      const odds = loneScores[at + 1] - loneScores[at];
      if (odds > 0 === this.highIsMark) plain |= 1 << bit;
      if (Math.abs(odds) < CERTAIN_ODDS) doubts.push({ bit, odds: Math.abs(odds) });
    }
    const patterns = [plain];
    for (const { bit } of doubts.sort((a, b) => a.odds - b.odds).slice(0, DOUBTED_BITS)) {
      for (let at = patterns.length - 1; at >= 0; at--) patterns.push(patterns[at] ^ (1 << bit));
    }
    let best = plain;
    let bestScore = -Infinity;
    for (const pattern of patterns) {
      const score = this.score(this.tonesOf(pattern)) + (frame.parityHolds(pattern) ? 0 : BAD_PARITY_SCORE);
      if (score <= bestScore) continue;
      best = pattern;
      bestScore = score;
    }
    this.tones = this.tonesOf(best);
    return best;
  }

  /** Learns from the character last read, which the caller believes was really sent. */
  learn(): void {
    const { tones, drifts, span } = this;
    const scores = REACHES.map((reach) => this.scoreWithin(tones, reach));
    const total = scores.reduce(logSum);
    for (const reach of REACHES) {
      const share = Math.max(MIN_SHARE, Math.exp(scores[reach] - total));
      this.shares[reach] = SHARE_KEPT * this.shares[reach] + (1 - SHARE_KEPT) * share;
      this.logShares[reach] = Math.log(this.shares[reach]);
    }
    for (let at = 0; at < 6; at++) drifts[at] *= at < 4 ? TURN_KEPT : SLIP_KEPT;
    for (let bit = 1; bit < span; bit++) {
      const tone = (tones >> bit) & 1;
      if (((tones >> (bit - 1)) & 1) === tone) {
        this.addDrift(2 * tone, this.angleBetween(bit - 1, bit, tone) + this.turns[tone] + this.tunedTurn);
      } else if (bit >= 2 && ((tones >> (bit - 2)) & 1) === tone) {
        this.addDrift(4, (tone ? 1 : -1) * this.angleBetween(bit - 2, bit, tone));
      }
    }
  }

  private addDrift(at: number, angle: number): void {
    this.drifts[at] += Math.cos(angle);
    this.drifts[at + 1] += Math.sin(angle);
  }

  private angleBetween(earlier: number, later: number, tone: number): number {
    const { phasors } = this;
    const a = 4 * earlier + 2 * tone;
    const b = 4 * later + 2 * tone;
    return Math.atan2(phasors[b + 1], phasors[b]) - Math.atan2(phasors[a + 1], phasors[a]);
  }

  private tonesOf(pattern: number): number {
    const marks = this.frame.synchronous ? pattern : 1 | (pattern << 2) | (1 << (this.span - 1));
    return this.highIsMark ? marks : ~marks;
  }

  private measure(start: number): void {
    const { demodulator, phasors, drifts, turns } = this;
    const { stepsPerBit, filters } = demodulator;
    const slip = Math.atan2(drifts[5], drifts[4]);
    this.slipRe = Math.cos(slip);
    this.slipIm = -Math.sin(slip);
    // Turns are kept as they are on the air, so that the AFC's own movements do not disturb them.
    this.tunedTurn = (TAU * demodulator.tunedHzAt(start)) / filters.baud;
    for (let tone = 0; tone < 2; tone++)
      turns[tone] = Math.atan2(drifts[2 * tone + 1], drifts[2 * tone]) - this.tunedTurn;
    const noise = demodulator.workingNoise(start + (this.frame.bits >> 1) * stepsPerBit);
    for (let bit = 0; bit < this.span; bit++) {
      const step = Math.max(0, start + (bit - this.frame.firstBit) * stepsPerBit);
      filters.phasors(step, phasors, 4 * bit);
      for (let tone = 0; tone < 2; tone++) {
        const level = demodulator.cleanLevel(step, tone as FskTone);
        const gain = (2 * level) / noise;
        const at = 4 * bit + 2 * tone;
        const re = gain * phasors[at];
        const im = gain * phasors[at + 1];
        const cos = Math.cos(bit * turns[tone]);
        const sin = Math.sin(bit * turns[tone]);
        phasors[at] = re * cos + im * sin;
        phasors[at + 1] = im * cos - re * sin;
        this.energies[2 * bit + tone] = (level * level) / noise;
        this.loneScores[2 * bit + tone] = logBesselI0(Math.sqrt(re * re + im * im)) - (level * level) / noise;
      }
    }
  }

  private score(tones: number): number {
    return logSum(
      logSum(this.scoreWithin(tones, BIT), this.scoreWithin(tones, RUN)),
      this.scoreWithin(tones, CHARACTER),
    );
  }

  private scoreWithin(tones: number, reach: Reach): number {
    const { phasors, slipRe } = this;
    let score = this.logShares[reach];
    for (let tone = 0; tone < 2; tone++) {
      // Turning the sum forward comes to the same as turning every later bit back.
      const slipIm = tone ? -this.slipIm : this.slipIm;
      let re = 0;
      let im = 0;
      for (let bit = 0; bit < this.span; bit++) {
        const keyed = ((tones >> bit) & 1) === tone;
        if (keyed && reach === BIT) {
          score += this.loneScores[2 * bit + tone];
        } else if (keyed) {
          re += phasors[4 * bit + 2 * tone];
          im += phasors[4 * bit + 2 * tone + 1];
          score -= this.energies[2 * bit + tone];
        } else if (reach === CHARACTER) {
          const turned = re * slipRe - im * slipIm;
          im = re * slipIm + im * slipRe;
          re = turned;
        } else {
          score += logBesselI0(Math.sqrt(re * re + im * im));
          re = 0;
          im = 0;
        }
      }
      score += logBesselI0(Math.sqrt(re * re + im * im));
    }
    return score;
  }
}
