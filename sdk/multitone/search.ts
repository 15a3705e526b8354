import { peakOffset } from '../dsp/math.ts';
import { PowerSpectrum } from '../dsp/power-spectrum.ts';
import type { Iq } from '../dsp/samples.ts';
import type { Tape } from '../dsp/tape.ts';
import { INPUT } from './declarations.ts';
import { type Alignment, STEPS, ToneGrid } from './grid.ts';
import type { MultitoneKeying } from './keying.ts';
import { findPlateaus, type Plateau } from './plateaus.ts';

/** What a mode makes of a run of symbols in which its code holds. */
export interface MultitoneLock {
  /** The log-likelihood ratio of the code against random tones. */
  evidence: number;
  /** A symbol of the run at which the code's frame begins. It must also begin at every 64th from there. */
  firstSymbol: number;
}

/** What the search must know of a mode. */
export interface MultitoneMode<Keying extends MultitoneKeying, Lock extends MultitoneLock> {
  /** The usual ones first. */
  keyings: readonly Keying[];
  /** Tries the mode's code on every tone of a run of symbols, scaled to a noise power of 1. */
  recognise(bins: Iq, keying: Keying): Lock | undefined;
  /** The variant's usual name, its name in ADIF, and whether it is on the other sideband. */
  describe(lock: Lock): { variant: string; submode: string; reversed: boolean };
}

interface Range {
  /** How far from zero hertz a signal's centre may be. */
  reachHz: number;
  /** Prefer what is nearest to zero hertz to what is strongest. */
  nearest: boolean;
}

/** A signal whose code holds. */
export interface MultitoneSignal<Keying, Lock> {
  keying: Keying;
  lock: Lock;
  centerHz: number;
  /** Where on the tape the lock's `firstSymbol` begins. */
  position: number;
}

const { rateHz } = INPUT;
/** The long one shows a weak signal, and the short one a brief signal that follows another. */
const SPECTRA = [
  { seconds: 8, minSignificance: 3.5 },
  { seconds: 2, minSignificance: 5 },
];
const BIN_HZ = 8;
/** So many plateaus are tried in every search, and one of the others in turn. */
const BEST_PLATEAUS = 2;
/** A plateau that stays is most likely another mode, and is tried less often. */
const BACKOFF = { searches: 6, thenEvery: 3 };
const MIN_SYMBOLS = 64;
const MAX_ALIGNMENTS = 4;
/** An alignment is tried if its log-likelihood is within this of the best one's, and this share of that for each symbol. */
const SCORE_MARGIN = { least: 6, perSymbol: 0.01 };
/** With this much evidence, no other keying need be tried. */
const CERTAIN = 60;

type Place = Omit<Plateau, 'merit'>;
type Scored = Alignment & { score: number };

const widthOf = ({ tones, baud }: MultitoneKeying): number => tones * baud;

const areAlike = (a: Place, b: Place): boolean =>
  a.widthHz === b.widthHz && Math.abs(a.centerHz - b.centerHz) < a.widthHz / 4;

const areNeighbours = (a: Alignment, b: Alignment): boolean =>
  Math.abs(a.shift - b.shift) <= 1 && Math.abs(a.delay - b.delay) !== STEPS / 2;

/** Where between the grid's steps the score peaks. */
function interpolated({ delay, shift, score }: Scored, all: Scored[]): Alignment {
  const scoreAt = (later: number, higher: number): number =>
    all.find((one) => (one.delay - delay - later) % STEPS === 0 && one.shift === shift + higher)?.score ?? score;
  return {
    delay: delay + peakOffset(scoreAt(-1, 0), score, scoreAt(1, 0)),
    shift: shift + peakOffset(scoreAt(0, -1), score, scoreAt(0, 1)),
  };
}

/**
 * Finds a multitone signal in three steps, each costlier than the last: by its spectrum, by its symbols, and by its
 * code.
 */
export class MultitoneSearch<Keying extends MultitoneKeying, Lock extends MultitoneLock> {
  private readonly spectrum = new PowerSpectrum({ rateHz, binHz: BIN_HZ });
  /** The plateaus of the last search, and in how many searches in a row each has shown. */
  private readonly failedPlateaus: (Place & { count: number })[] = [];
  private turn = 0;

  constructor(
    private readonly mode: MultitoneMode<Keying, Lock>,
    private readonly range: Range,
  ) {}

  /** Looks at the end of the stretch of tape between `from` and `to`. */
  find(tape: Tape, from: number, to: number): MultitoneSignal<Keying, Lock> | undefined {
    const before = this.failedPlateaus.splice(0);
    for (const plateau of this.plateausIn(tape, from, to)) {
      const { centerHz, widthHz } = plateau;
      const last = before.find((one) => areAlike(one, plateau));
      const count = last?.count ?? 0;
      this.failedPlateaus.push({ ...plateau, count: count + 1 });
      if (count >= BACKOFF.searches && count % BACKOFF.thenEvery !== 0) continue;
      let best: MultitoneSignal<Keying, Lock> | undefined;
      for (const keying of this.mode.keyings) {
        if (widthOf(keying) !== widthHz || (best && best.lock.evidence > CERTAIN)) continue;
        for (const signal of this.trials(tape, keying, centerHz, from, to))
          if (!best || signal.lock.evidence > best.lock.evidence) best = signal;
      }
      if (!best) continue;
      this.failedPlateaus.length = 0;
      return best;
    }
    return undefined;
  }

  private plateausIn(tape: Tape, from: number, to: number): Place[] {
    const { spectrum } = this;
    const { reachHz, nearest } = this.range;
    const widthsHz = [...new Set(this.mode.keyings.map(widthOf))];
    const rank = ({ merit, centerHz, widthHz }: Plateau): number =>
      nearest ? merit / (1 + ((8 * centerHz) / widthHz) ** 2) : merit;
    const all = SPECTRA.flatMap(({ seconds, minSignificance }) => {
      spectrum.reset();
      spectrum.push(tape.read(Math.max(from, to - seconds * rateHz), to));
      return widthsHz.flatMap((widthHz) => findPlateaus(spectrum, { widthHz, reachHz, minSignificance }));
    })
      .sort((a, b) => rank(b) - rank(a))
      .filter((plateau, at, sorted) => sorted.findIndex((other) => areAlike(other, plateau)) === at);
    const others = all.splice(BEST_PLATEAUS);
    if (others.length > 0) all.push(others[this.turn++ % others.length]);
    // Between close neighbours a signal makes no plateau, so a keying and a place that the user named are always tried.
    const isNamed = nearest && this.mode.keyings.length === 1;
    const isCovered = all.some(({ centerHz }) => Math.abs(centerHz) < widthsHz[0] / 8);
    return isNamed && !isCovered ? [{ centerHz: 0, widthHz: widthsHz[0] }, ...all] : all;
  }

  private *trials(
    tape: Tape,
    keying: Keying,
    centerHz: number,
    from: number,
    to: number,
  ): Generator<MultitoneSignal<Keying, Lock>> {
    const { reachHz } = this.range;
    const symbolSamples = rateHz / keying.baud;
    const symbols = Math.min(keying.trialSymbols, Math.floor((to - from) / symbolSamples));
    if (symbols < MIN_SYMBOLS) return;
    const grid = new ToneGrid({ tape, rateHz, keying, centerHz, position: to - symbols * symbolSamples, symbols });
    const centerAt = ({ shift }: Alignment): number => centerHz + (shift * keying.baud) / STEPS;
    const alignments = grid.alignments();
    const ranking = alignments.filter((one) => Math.abs(centerAt(one)) <= reachHz + keying.baud / 2);
    const tried: Alignment[] = [];
    for (const alignment of ranking) {
      const { score } = ranking[0];
      if (
        tried.length === MAX_ALIGNMENTS ||
        alignment.score < score - SCORE_MARGIN.least - SCORE_MARGIN.perSymbol * score
      )
        return;
      if (tried.some((other) => areNeighbours(other, alignment))) continue;
      tried.push(alignment);
      const lock = this.mode.recognise(grid.bins(alignment), keying);
      if (!lock) continue;
      const exact = interpolated(alignment, alignments);
      const position = grid.position + (lock.firstSymbol + exact.delay / STEPS) * symbolSamples;
      yield { keying, lock, centerHz: centerAt(exact), position };
    }
  }
}
