/**
 * Finds the likeliest bits of GFSK at one timing. A state is the last two bits, and each surviving path follows the
 * carrier's phase and frequency by its own decisions (Raheli, Polydoros and Tzou, 1995), so nothing has to lock first.
 */
import { gaussianTaps } from '../fir.ts';

export const SAMPLES_PER_BIT = 4;
/** A bit is decided this many bits late. */
const DEPTH = 8;
const STATES = 4;
/** What a path keeps, from one bit to the next, of its idea of the carrier's phase and of its frequency. */
const LOCKED = { phase: 0.85, frequency: 0.985 };
/** Until the carrier is found, a long memory of a wrong one would lead to wrong bits, which would then confirm it. */
const SEARCHING = { phase: 0.2, frequency: 0.93 };
/** The mean cosine of the phase error above which a trellis is locked, and the bits that it is taken over. */
const LOCK = { cosine: 0.94, bits: 10 };
// Where a path's values lie in its row. All but the first and the last are complex.
const [SCORE, CARRIER, LAST, TURN, SOFT] = [0, 1, 3, 5, 7];
const ROW = SOFT + DEPTH;

/** For each three bits, oldest highest: the signal at each sample of the middle one, and last at its end. */
export function gfskShapes(modulationIndex: number, bt: number): Float64Array {
  const fine = 4 * 2 * SAMPLES_PER_BIT;
  const taps = gaussianTaps(fine, bt, 2);
  const shapes = Array.from({ length: 8 }, (_, bits) => {
    const levelAt = (at: number): number => 2 * ((bits >> (2 - Math.floor(at / fine))) & 1) - 1;
    const phases = [0];
    for (let at = 0; at < fine; at++)
      phases.push(
        phases[at] + (taps.reduce((sum, tap, k) => sum + tap * levelAt(at + k), 0) * Math.PI * modulationIndex) / fine,
      );
    const places = Array.from({ length: SAMPLES_PER_BIT }, (_, n) => ((n + 0.5) * fine) / SAMPLES_PER_BIT);
    return [...places, fine].flatMap((at) => [Math.cos(phases[at]), Math.sin(phases[at])]);
  });
  return Float64Array.from(shapes.flat());
}

export class GfskTrellis {
  /** What the latest bit added to the best path's correlation. It is largest at the right timing. */
  gain = 0;
  private cosine = 0;
  private kept = SEARCHING;
  private paths = new Float64Array(STATES * ROW);
  private next = new Float64Array(STATES * ROW);
  /** For each branch: its correlation with the samples, and the score that it leads to. */
  private readonly branches = new Float64Array(3 * 2 * STATES);

  constructor(private readonly shapes: Float64Array) {}

  /** Takes the bit whose samples begin at `iq[first]`, and gives the soft bit that is now decided. */
  step(iq: Float32Array, first: number): number {
    const { paths, next, branches } = this;
    for (let bits = 0; bits < 2 * STATES; bits++) this.score(bits, iq, first);
    let best = 0;
    for (let state = 0; state < STATES; state++) {
      const lead = branches[3 * state + 2] - branches[3 * (state + STATES) + 2];
      this.extend(lead >= 0 ? state : state + STATES, Math.abs(lead));
      if (next[state * ROW + SCORE] > next[best * ROW + SCORE]) best = state;
    }
    this.gain = next[best * ROW + SCORE];
    for (let state = 0; state < STATES; state++) next[state * ROW + SCORE] -= this.gain;
    this.judgeLock(branches[3 * best + 2] >= branches[3 * (best + STATES) + 2] ? best : best + STATES);
    this.paths = next;
    this.next = paths;
    return next[best * ROW + SOFT + DEPTH - 1];
  }

  private judgeLock(bestBits: number): void {
    const { branches } = this;
    const growth = branches[3 * bestBits + 2] - this.paths[(bestBits >> 1) * ROW + SCORE];
    const size = Math.sqrt(branches[3 * bestBits] ** 2 + branches[3 * bestBits + 1] ** 2 + 1e-100);
    this.cosine += (growth / size - this.cosine) / LOCK.bits;
    this.kept = this.cosine > LOCK.cosine ? LOCKED : SEARCHING;
  }

  private score(bits: number, iq: Float32Array, first: number): void {
    const { paths, shapes, branches } = this;
    let re = 0;
    let im = 0;
    for (let n = 0, at = 2 * (SAMPLES_PER_BIT + 1) * bits; n < 2 * SAMPLES_PER_BIT; n += 2, at += 2) {
      re += iq[first + n] * shapes[at] + iq[first + n + 1] * shapes[at + 1];
      im += iq[first + n + 1] * shapes[at] - iq[first + n] * shapes[at + 1];
    }
    const from = (bits >> 1) * ROW;
    const carrierRe = paths[from + CARRIER];
    const carrierIm = paths[from + CARRIER + 1];
    const growth =
      Math.sqrt((carrierRe + re) ** 2 + (carrierIm + im) ** 2) - Math.sqrt(carrierRe ** 2 + carrierIm ** 2);
    branches[3 * bits] = re;
    branches[3 * bits + 1] = im;
    branches[3 * bits + 2] = paths[from + SCORE] + growth;
  }

  /** Continues the path that has won its state by `lead`. */
  private extend(bits: number, lead: number): void {
    const { paths, next, shapes, branches, kept } = this;
    const from = (bits >> 1) * ROW;
    const rival = ((bits ^ STATES) >> 1) * ROW;
    const to = (bits % STATES) * ROW;
    const re = branches[3 * bits];
    const im = branches[3 * bits + 1];
    const endRe = shapes[2 * (SAMPLES_PER_BIT + 1) * (bits + 1) - 2];
    const endIm = shapes[2 * (SAMPLES_PER_BIT + 1) * (bits + 1) - 1];
    const turnRe = kept.frequency * paths[from + TURN] + re * paths[from + LAST] + im * paths[from + LAST + 1];
    const turnIm = kept.frequency * paths[from + TURN + 1] + im * paths[from + LAST] - re * paths[from + LAST + 1];
    const scale = kept.phase / Math.sqrt(turnRe * turnRe + turnIm * turnIm + 1e-100);
    const stepRe = scale * (turnRe * endRe - turnIm * endIm);
    const stepIm = scale * (turnRe * endIm + turnIm * endRe);
    const sumRe = paths[from + CARRIER] + re;
    const sumIm = paths[from + CARRIER + 1] + im;
    next[to + SCORE] = branches[3 * bits + 2];
    next[to + CARRIER] = sumRe * stepRe - sumIm * stepIm;
    next[to + CARRIER + 1] = sumRe * stepIm + sumIm * stepRe;
    next[to + LAST] = re * endRe - im * endIm;
    next[to + LAST + 1] = re * endIm + im * endRe;
    next[to + TURN] = turnRe;
    next[to + TURN + 1] = turnIm;
    // A bit is only as sure as the closest contest with a path that has it the other way.
    next[to + SOFT] = bits >= STATES ? lead : -lead;
    for (let age = 1; age < DEPTH; age++) {
      const soft = paths[from + SOFT + age - 1];
      const isContested = soft * paths[rival + SOFT + age - 1] < 0 && Math.abs(soft) > lead;
      next[to + SOFT + age] = isContested ? Math.sign(soft) * lead : soft;
    }
  }
}
