/** Tries out one guess of tones and speed on a few seconds of signal. */
import { type ChannelFilter, clamp, FskDemodulator, HIGH_TONE, type Iq, type KeyedBit, LOW_TONE } from 'skywave/sdk';
import { CharacterClock } from './clock.ts';
import { CharacterMeter, clarityOf, type MeasuredCharacter, PRESENT_CLARITY } from './evidence.ts';
import type { Frame, Keying } from './frame.ts';

/** A lock needs this much evidence, which is more than other modes reach by chance. */
export const NEEDED_EVIDENCE = 8;
export const CONVINCING_EYE = 11;
/** An unusual guess must open the eye this much wider than a usual one. */
export const UNUSUAL_MARGIN = 1.08;
const FLAWLESS_SHARE = 0.92;
const STEPS_PER_BIT = 8;
/**
 * A soft bit times one of these is its log-odds. A clear signal needs the most, for a lone start bit to make a
 * character; a muddy one needs the least, or the clock would find characters in anything.
 */
const MIN_ODDS = 5;
const MAX_ODDS = 8;
/** The eye of a perfect 45 Bd signal. It is less at higher speeds, or twice the true speed would fit as well. */
const WIDEST_EYE = 25;
/** The noise is read in the loudest characters: at least this many, or a third. */
const NOISE_CHARACTERS = 6;
/** The squared change of level from bit to bit that ordinary fading causes, as a share of the power. */
const FADING_CHANGE = 0.02;
const WORST_EDGE_EVIDENCE = -0.5;

export interface Trial {
  keying: Keying;
  demodulator: FskDemodulator;
  /** The characters that stand out from the noise. */
  heard: MeasuredCharacter[];
  /** Keyed over stray power: about 3.5 in noise, and greatest at the true speed, whatever the framing. */
  eye: number;
  /** For RTTY against any other keying at this speed. */
  evidence: number;
  /** The weaker tone's power over the stronger's. */
  balance: number;
  noisePower: number;
}

export interface Excerpt {
  samples: Iq;
  rateHz: number;
  frame: Frame;
  /** The values of `reversed` to try. */
  polarities: readonly boolean[];
}

function sumOf(
  characters: readonly MeasuredCharacter[],
  key: 'keyedPower' | 'strayPower' | 'markPower' | 'spacePower',
): number {
  let sum = 0;
  for (const measured of characters) sum += measured[key];
  return sum;
}

/** The eye of a perfect signal. */
export const widestEye = (baud: number): number => WIDEST_EYE * Math.sqrt(45 / baud);

type Verdict = Pick<Trial, 'keying' | 'eye' | 'evidence'>;

/** Whether a trial is so good that no other guess can be much better. */
export const convinces = ({ eye, evidence }: Verdict): boolean => eye >= CONVINCING_EYE && evidence >= NEEDED_EVIDENCE;

/** Whether a trial is so nearly perfect that no other speed could fit as well. */
export const isFlawless = ({ eye, evidence, keying }: Verdict): boolean =>
  eye >= FLAWLESS_SHARE * widestEye(keying.baud) && evidence >= NEEDED_EVIDENCE;

function eyeOf(characters: readonly MeasuredCharacter[], baud: number): number {
  const keyed = sumOf(characters, 'keyedPower');
  return keyed / (sumOf(characters, 'strayPower') + keyed / widestEye(baud) + 1e-30);
}

/**
 * ASCII in eight bits frames just as well upside down, its stop bit taken for a start and its clear top bit for a
 * stop. The true start bit then makes every code odd.
 */
function asciiEvidence(heard: readonly MeasuredCharacter[]): number {
  const odd = heard.filter(({ pattern }) => pattern & 1).length;
  return -1.5 * Math.max(0, odd - 3 * (heard.length - odd) - 3);
}

/** The pattern that most characters have, if there is one. */
function dominantPattern(heard: readonly MeasuredCharacter[]): number | undefined {
  const counts = new Map<number, number>();
  for (const { pattern } of heard) counts.set(pattern, (counts.get(pattern) ?? 0) + 1);
  for (const [pattern, count] of counts) if (count > 2 + heard.length / 2) return pattern;
  return undefined;
}

/** Whether two patterns differ in one bit at most. */
const nearlyEqual = (a: number, b: number | undefined): boolean => b !== undefined && ((a ^ b) & ((a ^ b) - 1)) === 0;

function oddsOf(demodulator: FskDemodulator): number {
  let louder = 0;
  let fainter = 1e-30;
  for (let step = 0; step < demodulator.steps; step += 3) {
    const low = demodulator.amplitude(step, LOW_TONE);
    const high = demodulator.amplitude(step, HIGH_TONE);
    louder += Math.max(low, high) ** 2;
    fainter += Math.min(low, high) ** 2;
  }
  return clamp(louder / fainter / 2, MIN_ODDS, MAX_ODDS);
}

function runClock(clock: CharacterClock, demodulator: FskDemodulator, markSign: number): number[] {
  const { steps } = demodulator;
  const scale = markSign * oddsOf(demodulator);
  for (let step = 0; step < steps; step++) clock.push(scale * clamp(demodulator.soft(step), -1.5, 1.5));
  return clock.settle(true);
}

function read(demodulator: FskDemodulator, frame: Frame, keying: Keying): Trial {
  const clock = new CharacterClock(frame, STEPS_PER_BIT, demodulator.steps / STEPS_PER_BIT + 1);
  const characterMeter = new CharacterMeter(demodulator, clock, frame, keying.reversed);
  const characters = runClock(clock, demodulator, keying.reversed ? -1 : 1).map((start) =>
    characterMeter.character(start),
  );
  const loudest = characters
    .toSorted((a, b) => b.keyedPower - a.keyedPower)
    .slice(0, Math.max(NOISE_CHARACTERS, characters.length / 3));
  const noisePower = sumOf(loudest, 'strayPower') / Math.max(1, loudest.length);
  const present = characters.map((measured) => clarityOf(measured, noisePower) >= PRESENT_CLARITY);
  const heard = characters.filter((_, at) => present[at]);
  const idlePattern = dominantPattern(heard);
  let evidence = 0;
  for (const [at, { start, pattern, framing }] of characters.entries()) {
    if (!present[at]) continue;
    const last = present[at - 1] ? characters[at - 1] : undefined;
    const repeats = pattern === last?.pattern && pattern === characters[at - 2]?.pattern;
    // One character over and over proves nothing: idling fits more than one speed, and other modes too.
    let gain = repeats || nearlyEqual(pattern, idlePattern) ? Math.min(0, framing) : framing;
    if (last && present[at - 2])
      gain += characterMeter.pause(last.start + frame.bits * STEPS_PER_BIT, start - STEPS_PER_BIT);
    // The carrier's coming and going, like the ends of the excerpt, leave a broken character.
    evidence += last && present[at + 1] ? gain : Math.max(WORST_EDGE_EVIDENCE, gain);
  }
  if (frame.dataBits > 5) evidence += asciiEvidence(heard);
  const powers = [sumOf(heard, 'markPower'), sumOf(heard, 'spacePower')];
  const balance = Math.min(...powers) / (Math.max(...powers) + 1e-30);
  return { keying, demodulator, heard, eye: eyeOf(characters, keying.baud), evidence, balance, noisePower };
}

/** The better polarity's result. */
export function tryKeying({ samples, rateHz, frame, polarities }: Excerpt, guess: Omit<Keying, 'reversed'>): Trial {
  const { centerHz, shiftHz, baud } = guess;
  const keptBits = (samples.length / 2 / rateHz) * baud;
  const demodulator = new FskDemodulator({ rateHz, centerHz, shiftHz, baud, stepsPerBit: STEPS_PER_BIT, keptBits });
  demodulator.push(samples);
  demodulator.flush();
  return polarities
    .map((reversed) => read(demodulator, frame, { centerHz, shiftHz, baud, reversed }))
    .reduce((best, trial) => (trial.evidence > best.evidence ? trial : best));
}

/**
 * Whether each tone keeps its level from bit to bit as well as noise and fading allow. A signal that wanders over
 * the tones, such as a picture with its regular lines, can frame well and still fails this.
 */
export function isSteady({ demodulator, heard, eye }: Trial, frame: Frame): boolean {
  let change = 0;
  let pairs = 0;
  for (const { start } of heard) {
    const last = [Number.NaN, Number.NaN];
    for (let bit = 0; bit < frame.bits; bit++) {
      const step = start + bit * STEPS_PER_BIT;
      const tone = demodulator.soft(step) > 0 ? HIGH_TONE : LOW_TONE;
      const amplitude = demodulator.amplitude(step, tone);
      if (!Number.isNaN(last[tone])) {
        change += (amplitude - last[tone]) ** 2;
        pairs++;
      }
      last[tone] = amplitude;
    }
  }
  const expected = (sumOf(heard, 'strayPower') + FADING_CHANGE * sumOf(heard, 'keyedPower')) / heard.length;
  // A wide eye speaks for itself, even through flutter.
  return change / pairs < clamp((eye - 8) / 3, 1.6, 4) * expected;
}

/** The bits of the characters that were heard, at their places in the samples that `filter` was given. */
export function heardBits({ demodulator, heard, eye }: Trial, frame: Frame, filter: ChannelFilter): KeyedBit[] {
  const isHigh = (step: number): boolean => demodulator.soft(step) > 0;
  const bits: KeyedBit[] = [];
  for (const { start, strayPower } of heard) {
    for (let step = start; step < start + frame.bits * STEPS_PER_BIT; step += STEPS_PER_BIT) {
      const high = isHigh(step);
      const lone = high !== isHigh(step - STEPS_PER_BIT) && high !== isHigh(step + STEPS_PER_BIT);
      // A sender with bias cuts its lone bits short, which shows in a clear signal.
      if (lone && eye >= CONVINCING_EYE) continue;
      const keyedPower = demodulator.amplitude(step, high ? HIGH_TONE : LOW_TONE) ** 2;
      bits.push({ sample: filter.inputSampleAt(demodulator.sampleAt(step)), keyedPower, strayPower });
    }
  }
  return bits;
}

/** The trial's keying, with the tones as measured in the characters that it heard. */
export function measuredKeying({ keying, demodulator, heard }: Trial, frame: Frame): Keying {
  for (const { start } of heard) {
    for (let bit = 0; bit < frame.bits; bit++) demodulator.decide(start + bit * STEPS_PER_BIT);
  }
  return { ...keying, centerHz: demodulator.centerHz, shiftHz: demodulator.shiftHz };
}
