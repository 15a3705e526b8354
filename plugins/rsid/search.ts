/** Samples to the bursts in them. */
import { Fft, type Iq, SNR_BANDWIDTH_HZ, toDb } from 'skywave/sdk';
import { CENTRE_TONE, CODES, type Code, ESCAPE, PAUSE_SYMBOLS, STEP_HZ, SYMBOLS, TONES, tonesOf } from './codes.ts';

/** The spectrogram has two frames to a symbol, and two bins to a tone. */
const FINE = 2;
/** In noise a word's evidence has the distribution Gamma(15), which passes this twice in 10¹³ tries. */
const MIN_EVIDENCE = 62;
/** A few strong tones must not carry a word. */
const MAX_SYMBOL_EVIDENCE = 7;
/** Other tones may outdo a word's by this much in all. Noise does so by little, and another mode's tones by much. */
const MAX_SHORTFALL = 13;
/** A word with more misses may be part of another. That is likely if it is mirrored, or at the edge of the band. */
const MAX_SURE_MISSES = 3;
/** What is this far above the noise in each stretch of so many frames is a carrier. */
const CARRIER = { ratio: 2, frames: 32 };

/** A burst is reported only once this many symbols follow it, since it may be the start of another. */
export const WAIT_SYMBOLS = 8;

export interface Burst extends Code {
  /** The centre of the mode that it names. */
  offsetHz: number;
  startSample: number;
  endSample: number;
  mirrored: boolean;
  snrDb: number;
}

interface Word extends Code {
  mirrored: boolean;
  tones: number[];
}

interface Match {
  word: Word;
  frame: number;
  bin: number;
  power: number;
  /** Symbols in which another tone is stronger. */
  misses: number;
}

const WORDS = [...CODES, { code: ESCAPE, name: '', escaped: false }].flatMap((code) =>
  [false, true].map((mirrored): Word => {
    const tones = tonesOf(code.code).map((tone) => (mirrored ? TONES - 1 - tone : tone));
    return { ...code, mirrored, tones };
  }),
);

const NO_WORDS: Word[] = [];

/** Any three tones identify a word, so a few triples of the strongest tones give the words that are worth weighing. */
const TRIPLES = [0, 1, 2, 3, 4]
  .flatMap((at) => [
    [3 * at, 3 * at + 1, 3 * at + 2],
    [at, at + 5, at + 10],
  ])
  .map(([first, second, third]) => {
    const words: (Word[] | undefined)[] = Array.from({ length: TONES ** 3 });
    for (const word of WORDS) {
      const key = (word.tones[first] << 8) | (word.tones[second] << 4) | word.tones[third];
      words[key] = [...(words[key] ?? []), word];
    }
    return { first, second, third, words };
  });

/** A tone's share of the sixteen's power, scaled so that in noise of any level it is exponential with a mean of 1. */
function evidenceOf(share: number): number {
  // This series for −ln(1 − share) is exact enough up to the limit, and much quicker.
  const z = share / (2 - share);
  return Math.min(MAX_SYMBOL_EVIDENCE, 2 * (TONES - 1) * z * (1 + z * z * (1 / 3 + (z * z) / 5)));
}

/** Power by frame and bin, the lowest frequency first. */
function spectrogram(samples: Iq, symbolSamples: number, bins: number): Float32Array[] {
  const fft = new Fft(FINE * symbolSamples);
  const work = new Float32Array(2 * fft.size);
  const frames = Math.floor((FINE * samples.length) / 2 / symbolSamples) - FINE + 1;
  const all = new Float32Array(Math.max(0, frames) * bins);
  return Array.from({ length: frames }, (_, frame) => {
    const start = (2 * frame * symbolSamples) / FINE;
    work.fill(0).set(samples.subarray(start, start + 2 * symbolSamples));
    fft.forward(work);
    const row = all.subarray(frame * bins, (frame + 1) * bins);
    for (let bin = 0; bin < bins; bin++) {
      const at = 2 * ((bin - bins / 2 + fft.size) % fft.size);
      row[bin] = work[at] * work[at] + work[at + 1] * work[at + 1];
    }
    return row;
  });
}

function removeCarriers(rows: Float32Array[], bins: number): void {
  const [least, sums] = [new Float32Array(bins).fill(Infinity), new Float32Array(bins)];
  for (let first = 0; first + CARRIER.frames <= rows.length; first += CARRIER.frames) {
    sums.fill(0);
    for (const row of rows.slice(first, first + CARRIER.frames))
      for (let bin = 0; bin < bins; bin++) sums[bin] += row[bin];
    for (let bin = 0; bin < bins; bin++) least[bin] = Math.min(least[bin], sums[bin]);
  }
  const limit = CARRIER.ratio * least.toSorted()[bins >> 1];
  for (let bin = 0; bin < bins; bin++) {
    if (!(least[bin] > limit && limit > 0)) continue;
    // What is far stronger than the carrier is a tone on top of it.
    const most = (4 * least[bin]) / CARRIER.frames;
    for (const row of rows) if (row[bin] < most) row[bin] *= limit / CARRIER.ratio / least[bin];
  }
}

/** The words that fit with their tone 0 in this bin. */
function matchesAt(
  rows: Float32Array[],
  bin: number,
  totals: Float32Array,
  best: Float32Array,
  tones: Uint8Array,
): Match[] {
  for (let frame = 0; frame < rows.length; frame++) {
    const row = rows[frame];
    let total = 1e-30;
    let most = 0;
    for (let tone = 0; tone < TONES; tone++) {
      const power = row[bin + FINE * tone];
      total += power;
      if (power <= most) continue;
      most = power;
      tones[frame] = tone;
    }
    totals[frame] = total;
    best[frame] = evidenceOf(most / total);
  }
  const matches: Match[] = [];
  for (let frame = 0; frame + FINE * (SYMBOLS - 1) < rows.length; frame++) {
    let bound = 0;
    for (let symbol = 0; symbol < SYMBOLS; symbol++) bound += best[frame + FINE * symbol];
    if (!(bound >= MIN_EVIDENCE)) continue;
    for (const { first, second, third, words } of TRIPLES) {
      const key =
        (tones[frame + FINE * first] << 8) | (tones[frame + FINE * second] << 4) | tones[frame + FINE * third];
      for (const word of words[key] ?? NO_WORDS) {
        let shortfall = 0;
        let power = 0;
        let misses = 0;
        for (let symbol = 0; symbol < SYMBOLS && shortfall <= MAX_SHORTFALL; symbol++) {
          const at = frame + FINE * symbol;
          const own = rows[at][bin + FINE * word.tones[symbol]];
          power += own;
          if (word.tones[symbol] === tones[at]) continue;
          shortfall += best[at] - evidenceOf(Math.min(own / totals[at], 0.2));
          misses++;
        }
        if (shortfall <= MAX_SHORTFALL && bound - shortfall >= MIN_EVIDENCE)
          matches.push({ word, frame, bin, power, misses });
      }
    }
  }
  return matches;
}

const overlap = (one: Match, other: Match): boolean =>
  Math.abs(one.frame - other.frame) < FINE * SYMBOLS && Math.abs(one.bin - other.bin) < FINE * TONES;

const follows = (match: Match, first: Match): boolean =>
  Math.abs(match.frame - first.frame - FINE * (SYMBOLS + 2 * PAUSE_SYMBOLS)) <= 2 * FINE &&
  Math.abs(match.bin - first.bin) <= FINE;

/** From the silence on either side of a burst: within it, the tones spill into one another. */
function noiseAbout(rows: Float32Array[], { frame, bin }: Match): number {
  const silent = [-PAUSE_SYMBOLS, SYMBOLS].flatMap((first) =>
    rows.slice(...[1, PAUSE_SYMBOLS - 1].map((symbol) => Math.max(0, frame + FINE * (first + symbol)))),
  );
  const powers = silent.flatMap((row) => [...row.subarray(bin, bin + FINE * (TONES - 1))]);
  return (powers.sort((one, other) => one - other)[powers.length >> 1] ?? 0) / Math.LN2;
}

/** The rate for a search of this width. A symbol is then a power of two of samples, to one part in ten thousand. */
export const rateFor = (widthHz: number): number =>
  Math.round(STEP_HZ * 2 ** Math.ceil(Math.log2(widthHz / 0.8 / STEP_HZ)));

/** Gives the bursts in the order of time. `rateHz` must come from `rateFor`. */
export function findBursts(samples: Iq, rateHz: number, bandwidthHz: number, isLast = false): Burst[] {
  const symbolSamples = Math.round(rateHz / STEP_HZ);
  const bins = 2 * Math.floor((FINE * bandwidthHz) / 2 / STEP_HZ);
  const rows = spectrogram(samples, symbolSamples, bins);
  removeCarriers(rows, bins);
  const work = [new Float32Array(rows.length), new Float32Array(rows.length), new Uint8Array(rows.length)] as const;
  const all = Array.from({ length: bins - FINE * (TONES - 1) }, (_, bin) => matchesAt(rows, bin, ...work)).flat();
  const escapeOf = (match: Match): Match | undefined =>
    all.find((one) => one.word.code === ESCAPE && follows(match, one));
  const isInItsTable = (match: Match): boolean => match.word.escaped === !!escapeOf(match);
  const isAtEdge = (bin: number): boolean => Math.min(bin, bins - FINE * (TONES - 1) - bin) <= (FINE * TONES) / 2;
  // A word that is shifted in time, or by 8 tones, is much like another, so of those that overlap only one is real.
  const strongest: Match[] = [];
  for (const match of all.toSorted(
    (one, other) => other.power - one.power || +isInItsTable(other) - +isInItsTable(one),
  ))
    if (!strongest.some((other) => overlap(match, other))) strongest.push(match);
  return strongest
    .filter((match) => match.word.code !== ESCAPE && isInItsTable(match))
    .filter(({ frame }) => isLast || frame + FINE * (SYMBOLS + WAIT_SYMBOLS - 1) < rows.length)
    .filter(({ word, bin, misses }) => misses <= MAX_SURE_MISSES || !(word.mirrored || isAtEdge(bin)))
    .sort((one, other) => one.frame - other.frame)
    .map((match) => {
      const { word, frame, bin, power } = match;
      const { tones, ...code } = word;
      const centreBin = bin + FINE * (word.mirrored ? TONES - 1 - CENTRE_TONE : CENTRE_TONE);
      const snr = power / SYMBOLS / (noiseAbout(rows, match) + 1e-9 * power);
      return {
        ...code,
        offsetHz: ((centreBin - bins / 2) * rateHz) / symbolSamples / FINE,
        startSample: ((escapeOf(match) ?? match).frame * symbolSamples) / FINE,
        endSample: (frame / FINE + SYMBOLS) * symbolSamples,
        snrDb: toDb((Math.max(1, snr - 1) * STEP_HZ) / SNR_BANDWIDTH_HZ),
      };
    });
}
