/** Around one tone a room is a linear filter. It is learnt blind: marks give the filter, and its inverse better marks. */
import { Fft, type Iq, quantile } from 'skywave/sdk';
import { emphasised, energyOf, MarkMatcher, type Span, shifted } from './edges.ts';
import { STEP_HZ } from './spectra.ts';

/** Room for the longest stretch that is learnt from, and for the inverse filter's tails. */
const SIZE = 2048;
/** The response is learnt from 20 ms before the direct sound to 280 ms after it. */
const EARLY_TAPS = 4;
const TAPS = 61;
/** The later a tap, the more it is held to zero: by this share of the keying's energy, e times more each 70 ms. */
const RIDGE = 0.002;
const RIDGE_STEPS = 14;
const SWEEPS = 20;
/** What follows the direct sound by this much is echo, and no longer the filters' own response. */
const ECHO_STEPS = 4;
/** The inverse gives up on notches deeper than this, and sooner far from the tone, where the keying is weak. */
const DEEPEST_NOTCH = 0.04;
const KEYING_HZ = 20;
/** Where the room cancels the tone, the spectrum's peak is a sideband. So the tone is looked for this far from it. */
const REACH_HZ = 14;
const TRIED_LINES = 3;
/** The marks that were found make this share of the result, which halves what an error in the response leaves. */
const MARKS_SHARE = 0.5;
/** Fewer marks, or marks that are unlike Morse, add this to the misfit. */
const MIN_MARKS = 6;
const UNLIKE_MORSE = 0.15;
/** The inverse filter leaves marks a little under one. */
const RESTORED_AMPLITUDE = 0.95;
/** So many of the best guesses of each kind are improved, for at most so many rounds. */
const STARTS = 4;
const ROUNDS = 8;
const NUDGE_HZ = 0.5;
/** This share of the steps is weaker than an edge's middle, which has about this share of the mark's amplitude. */
const EDGE_QUANTILE = 0.96;
const EDGE_HEIGHT = 0.55;
/** A good fit. Rounding the marks to whole steps alone gives about half of this misfit. */
export const GOOD_MISFIT = 0.1;
/** A signal with a greater misfit than this is not Morse, so the fit is given up. */
const HOPELESS_MISFIT = 0.5;

let fft: Fft | undefined;

function spectrumOf(steps: Iq): Iq {
  const padded = new Float32Array(2 * SIZE);
  padded.set(steps);
  fft ??= new Fft(SIZE);
  return fft.forward(padded);
}

/** From two spectra, the first's steps correlated with the second's. Negative lags are at the end. */
function correlation(first: Iq, second: Iq): Iq {
  const product = new Float32Array(2 * SIZE);
  for (let at = 0; at < product.length; at += 2) {
    product[at] = (first[at] * second[at] + first[at + 1] * second[at + 1]) / SIZE;
    product[at + 1] = (first[at + 1] * second[at] - first[at] * second[at + 1]) / SIZE;
  }
  fft ??= new Fft(SIZE);
  return fft.inverse(product);
}

const indexOf = (lag: number): number => 2 * (lag & (SIZE - 1));

/** The response that best turns `sent` into `heard`, by Gauss and Seidel, and the share of `heard` that is left. */
function fitResponse(heard: Iq, sent: Iq): { taps: Iq; misfit: number } {
  const sentSpectrum = spectrumOf(sent);
  const own = correlation(sentSpectrum, sentSpectrum);
  const cross = correlation(spectrumOf(heard), sentSpectrum);
  const taps = new Float32Array(2 * TAPS);
  let explained = 0;
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    explained = 0;
    for (let tap = 0; tap < TAPS; tap++) {
      const at = indexOf(tap - EARLY_TAPS);
      let [re, im] = [cross[at], cross[at + 1]];
      for (let other = 0; other < TAPS; other++) {
        if (other === tap) continue;
        const lag = indexOf(tap - other);
        re -= own[lag] * taps[2 * other] - own[lag + 1] * taps[2 * other + 1];
        im -= own[lag] * taps[2 * other + 1] + own[lag + 1] * taps[2 * other];
      }
      const weight = own[0] * (1 + RIDGE * Math.exp((tap - EARLY_TAPS) / RIDGE_STEPS)) + 1e-30;
      taps[2 * tap] = re / weight;
      taps[2 * tap + 1] = im / weight;
      explained += (re * cross[at] + im * cross[at + 1]) / weight;
    }
  }
  return { taps, misfit: 1 - explained / energyOf(heard) };
}

/** A room as it has been learnt from one stretch of keying. */
export class Room {
  /** The energy of the response, and the share of it that is echo. */
  readonly energy: number;
  readonly echoShare: number;
  /** The conjugate of Wiener's filter, which gives marks of amplitude one. */
  private readonly inverse: Iq;
  /** For each frequency, the share of the keying that this filter does not bring back. */
  private readonly lost = new Float32Array(2 * SIZE);

  constructor(
    taps: Iq,
    readonly toneHz: number,
    /** The share of the edges that the room does not explain. */
    readonly misfit: number,
  ) {
    this.energy = energyOf(taps);
    this.echoShare = energyOf(taps.subarray(2 * (EARLY_TAPS + ECHO_STEPS))) / this.energy;
    const response = new Float32Array(2 * SIZE);
    response.set(taps.subarray(2 * EARLY_TAPS));
    response.set(taps.subarray(0, 2 * EARLY_TAPS), indexOf(-EARLY_TAPS));
    const inverse = spectrumOf(response);
    for (let bin = -SIZE / 2; bin < SIZE / 2; bin++) {
      const at = indexOf(bin);
      const floor = DEEPEST_NOTCH * this.energy * (1 + ((bin * STEP_HZ) / SIZE / KEYING_HZ) ** 2);
      const power = inverse[at] ** 2 + inverse[at + 1] ** 2 + floor + 1e-30;
      this.lost[at] = floor / power;
      inverse[at] /= power;
      inverse[at + 1] /= power;
    }
    this.inverse = inverse;
  }

  /** The steps as they were before the room. */
  undo(steps: Iq): Iq {
    const clean = correlation(spectrumOf(shifted(steps, -this.toneHz)), this.inverse);
    return shifted(clean.subarray(0, steps.length), this.toneHz);
  }

  /** The same, with what the room has cancelled, which may be the tone itself, filled in from the edges. */
  restore(steps: Iq): Iq {
    const clean = shifted(this.undo(steps), -this.toneHz);
    const matcher = new MarkMatcher(clean);
    const marks = matcher.draw(matcher.find(RESTORED_AMPLITUDE));
    const filling = correlation(spectrumOf(marks), this.lost);
    for (let at = 0; at < clean.length; at++)
      clean[at] += filling[at] + MARKS_SHARE * (marks[at] - clean[at] - filling[at]);
    return shifted(clean, this.toneHz);
  }
}

/** A guess at what was sent. */
interface Guess {
  toneHz: number;
  marks: Span[];
}

/** The room that a guess implies. The marks take their phases, and a finer tone, from `clean`. */
function roomFrom({ toneHz, marks }: Guess, clean: Iq, heard: Iq): Room {
  const [best] = [toneHz, toneHz - NUDGE_HZ, toneHz + NUDGE_HZ]
    .map((hz) => ({ hz, matcher: new MarkMatcher(shifted(clean, -hz)) }))
    .sort((a, b) => b.matcher.measure(marks).amplitude - a.matcher.measure(marks).amplitude);
  const { taps, misfit } = fitResponse(emphasised(shifted(heard, -best.hz)), emphasised(best.matcher.draw(marks)));
  return new Room(taps, best.hz, misfit + (isLikeMorse(marks) ? 0 : UNLIKE_MORSE));
}

/**
 * Where the room cancels the tone, only edges are heard. A dot for each explains them well, and so does taking the gaps
 * for the marks. But then there are no dashes, or marks as long as the space between words.
 */
function isLikeMorse(marks: readonly Span[]): boolean {
  const lengths = Float32Array.from(marks, ({ start, end }) => end - start);
  const [dot, dash, longest] = [0.1, 0.85, 1].map((share) => quantile(lengths, share));
  return lengths.length >= MIN_MARKS && dash > 2 * dot && longest < 1.6 * dash;
}

/** Fits a room that is nearly right to these steps, for as long as that makes it better. */
export function refineRoom(heard: Iq, known: Room): Room {
  const improve = (room: Room): Room => {
    const clean = room.undo(heard);
    const marks = new MarkMatcher(shifted(clean, -room.toneHz)).find(RESTORED_AMPLITUDE);
    return roomFrom({ toneHz: room.toneHz, marks }, clean, heard);
  };
  let room = improve(known);
  for (let round = 1; round < ROUNDS; round++) {
    const next = improve(room);
    if (next.misfit > Math.min(0.98 * room.misfit, HOPELESS_MISFIT)) return next.misfit < room.misfit ? next : room;
    room = next;
  }
  return room;
}

/** If the oscillator runs on, rising and falling edges have opposite phases, and their squares make a steady tone. */
function guessesInPhase(heard: Iq, peakHz: number, amplitude: number): Guess[] {
  const edges = emphasised(shifted(heard, -peakHz));
  const squares = edges.map((value, at) => (at % 2 ? 2 * edges[at - 1] * value : value ** 2 - edges[at + 1] ** 2));
  const spectrum = spectrumOf(squares);
  const powerAt = (bin: number): number => spectrum[indexOf(bin)] ** 2 + spectrum[indexOf(bin) + 1] ** 2;
  const reach = Math.round((2 * REACH_HZ * SIZE) / STEP_HZ);
  // A keyer's clock adds lines as strong as the tone's own.
  const lines = Array.from({ length: 2 * reach + 1 }, (_, at) => at - reach)
    .filter((bin) => powerAt(bin) > Math.max(powerAt(bin - 1), powerAt(bin + 1)))
    .sort((a, b) => powerAt(b) - powerAt(a));
  return lines.slice(0, TRIED_LINES).flatMap((bin) => {
    const toneHz = peakHz + (bin * STEP_HZ) / SIZE / 2;
    const phase = Math.atan2(spectrum[indexOf(bin) + 1], spectrum[indexOf(bin)]) / 2;
    const matcher = new MarkMatcher(shifted(heard, -toneHz));
    return [phase, phase + Math.PI].map((tried) => ({ toneHz, marks: matcher.findInPhase(amplitude, tried) }));
  });
}

function guessesInAnyPhase(heard: Iq, peakHz: number, amplitude: number): Guess[] {
  return Array.from({ length: REACH_HZ + 1 }, (_, at) => {
    const toneHz = peakHz + 2 * at - REACH_HZ;
    return { toneHz, marks: new MarkMatcher(shifted(heard, -toneHz)).find(amplitude) };
  });
}

/** The room that explains these steps best, with nothing known but that the tone is near `peakHz`. */
export function learnRoom(heard: Iq, peakHz: number): Room {
  const edges = emphasised(shifted(heard, -peakHz));
  const heights = new Float32Array(edges.length / 2).map((_, n) => Math.hypot(edges[2 * n], edges[2 * n + 1]));
  const amplitude = quantile(heights, EDGE_QUANTILE) / EDGE_HEIGHT;
  let best: Room | undefined;
  for (const guessesFor of [guessesInPhase, guessesInAnyPhase]) {
    const guesses = guessesFor(heard, peakHz, amplitude)
      .map((guess) => ({ ...guess, ...new MarkMatcher(shifted(heard, -guess.toneHz)).measure(guess.marks) }))
      .sort((a, b) => b.explained - a.explained);
    for (const guess of guesses.slice(0, STARTS)) {
      const room = refineRoom(heard, roomFrom(guess, heard, heard));
      if (!best || room.misfit < best.misfit) best = room;
      if (best.misfit < GOOD_MISFIT) return best;
      if (best.misfit > HOPELESS_MISFIT) break;
    }
  }
  return best as Room;
}
