/** From a candidate to its message: locks on to it ever more tightly, and accepts only what chance would not give. */
import { codewordOf } from './code.ts';
import { Demodulator } from './demodulator.ts';
import { unpack } from './message.ts';
import { nearestMessage } from './ordered-statistics.ts';
import { MIN_SURPRISE, surpriseOf } from './prior.ts';
import type { Candidate } from './search.ts';
import type { SlotSpectrum } from './spectrum.ts';
import { climb, type Trajectory } from './trajectory.ts';

/**
 * From the weakest to the best. An `unconfirmed` message is very likely true, and is kept back until it comes again. A
 * `recalled` one is that of an earlier slot, and would not have been accepted as new.
 */
const BASES = ['unconfirmed', 'recalled', 'read'] as const;

export interface Reading {
  message: number;
  trajectory: Trajectory;
  basis: (typeof BASES)[number];
}

/** The codewords of messages that were heard lately. */
export type Recalled = readonly { message: number; codeword: Uint8Array }[];

const SYMBOL_SAMPLES = 16;

interface Stage {
  /** The correlation of the path's gain from one symbol to the next. */
  coherence: number;
  steps: Partial<Trajectory>;
  /** In nats. With less, the candidate is taken for noise. */
  minEvidence: number;
}

/** From a path whose gain is new in each symbol to one that is steady throughout. Each fit starts the next. */
const STAGES: Stage[] = [
  { coherence: 0, steps: { start: 0.12, hz: 0.2, driftHz: 0.6 }, minEvidence: 8 },
  { coherence: 0.6, steps: { hz: 0.15, start: 0.08, driftHz: 0.4, bendHz: 0.4 }, minEvidence: 16 },
  { coherence: 0.9, steps: { hz: 0.05, driftHz: 0.15, bendHz: 0.15, start: 0.05 }, minEvidence: 24 },
  { coherence: 0.98, steps: { hz: 0.015, driftHz: 0.05, bendHz: 0.05, start: 0.03 }, minEvidence: 30 },
  { coherence: 0.999, steps: { hz: 0.003, driftHz: 0.012, bendHz: 0.012, start: 0.02 }, minEvidence: 0 },
];
/** A signal with this much evidence that gives no message has a fault, such as a sound card at the wrong rate. */
const CLEAR_EVIDENCE = 60;
const FAULT_STEPS: Partial<Trajectory> = { stretch: 0.4, start: 0.1, bendHz: 0.5 };
/** Where samples were lost at either end of the path, or the message was changed, one side is read without the other. */
const SPOILT_SYMBOLS = [
  [0, 54],
  [108, 162],
  [0, 81],
  [81, 162],
];
/** A stage that fits this much worse than the one before, in nats, assumes more than the path allows. */
const MAX_LOSS = 15;

/**
 * There is no checksum. In its place a codeword must be likelier than arbitrary bits by its message's surprise and by
 * this margin, in nats. The chance that an attempt gives a false message is then under e to the minus the margin.
 */
const MARGINS = { unconfirmed: 10, recalled: 16, read: 15 };
/** Soft bits that tell less than this, in nats, never give a new message, and are spared the search. */
const MIN_CERTAINTY = 50;
/** The soft bits alone understate the odds, by up to this. */
const SLACK = 6;

/** A symbol may be spoilt by what no level shows, such as another station's tone. */
const OUTLIER_CHANCE = 0.01;

const tempered = (bit: number): number => 2 * Math.atanh((1 - 2 * OUTLIER_CHANCE) * Math.tanh(bit / 2));

/** The log odds of the hard decisions against arbitrary bits. */
const certaintyOf = (soft: Float32Array): number =>
  soft.reduce((sum, bit) => sum + Math.LN2 - Math.log1p(Math.exp(-Math.abs(bit))), 0);

function distanceOf(soft: Float32Array, codeword: Uint8Array): number {
  let distance = 0;
  for (let at = 0; at < soft.length; at++) distance += Math.max(0, codeword[at] ? -soft[at] : soft[at]);
  return distance;
}

/** `exactOdds` may know better than the soft bits how much likelier a codeword is than arbitrary bits. */
function decode(
  soft: Float32Array,
  recalled: Recalled,
  exactOdds: (codeword: Uint8Array) => number = () => 0,
): Omit<Reading, 'trajectory'> | undefined {
  const certainty = certaintyOf(soft);
  const passes = (codeword: Uint8Array, needed: number): boolean => {
    const odds = certainty - distanceOf(soft, codeword);
    return odds > needed || (odds > needed - SLACK && exactOdds(codeword) > needed);
  };
  const maxDistance = certainty + SLACK - MIN_SURPRISE - MARGINS.unconfirmed;
  const message = certainty > MIN_CERTAINTY ? nearestMessage(soft, maxDistance, (bits) => !!unpack(bits)) : undefined;
  const nearestIf = (basis: 'read' | 'unconfirmed') =>
    message !== undefined && passes(codewordOf(message), surpriseOf(message) + MARGINS[basis])
      ? { message, basis }
      : undefined;
  const known = recalled.find(({ codeword }) => passes(codeword, Math.log(recalled.length) + MARGINS.recalled));
  return nearestIf('read') ?? (known ? { message: known.message, basis: 'recalled' } : nearestIf('unconfirmed'));
}

function* attempts(
  demodulator: Demodulator,
  trajectory: Trajectory,
  recalled: Recalled,
): Generator<ReturnType<typeof decode>> {
  const fit = (coherence: number, steps: Partial<Trajectory>): number => {
    const evidence = climb(trajectory, steps, (tried) => demodulator.measure(tried).evidence(coherence));
    demodulator.calibrate(trajectory);
    return evidence;
  };
  const softBits = (coherence: number): Float32Array => demodulator.softBits(coherence).map(tempered);
  demodulator.calibrate(trajectory);
  for (const [at, { coherence, steps, minEvidence }] of STAGES.entries()) {
    const before = at > 1 ? demodulator.evidence(STAGES[at - 1].coherence) : -Infinity;
    const evidence = fit(coherence, steps);
    if (evidence < Math.max(minEvidence, before - MAX_LOSS)) return;
    const exactOdds = (codeword: Uint8Array): number =>
      demodulator.evidence(coherence, codeword) - demodulator.evidence(coherence);
    yield decode(softBits(coherence), recalled, exactOdds);
    if (at > 0 || evidence < CLEAR_EVIDENCE) continue;
    fit(coherence, FAULT_STEPS);
    const soft = softBits(coherence);
    yield decode(soft, recalled, exactOdds);
    for (const [from, to] of SPOILT_SYMBOLS) yield decode(soft.slice().fill(0, from, to), []);
  }
}

export function readCandidate(
  spectrum: SlotSpectrum,
  weights: Float32Array,
  { hz, start, driftHz }: Candidate,
  recalled: Recalled,
): Reading | undefined {
  const trajectory = { hz, driftHz, bendHz: 0, start, stretch: 0 };
  let best: Reading | undefined;
  for (const decoded of attempts(new Demodulator(spectrum.cut(hz, SYMBOL_SAMPLES), weights), trajectory, recalled)) {
    if (!decoded || (best && BASES.indexOf(decoded.basis) < BASES.indexOf(best.basis))) continue;
    best = { ...decoded, trajectory: { ...trajectory } };
    if (best.basis === 'read') break;
  }
  return best;
}
