/** Every signal in one slot: it searches, reads and subtracts, until what is left gives nothing new. */
import { fromDb, type Iq, SNR_BANDWIDTH_HZ, type Steps, toDb } from 'skywave/sdk';
import { tonesOf } from './code.ts';
import { BAUD } from './protocol.ts';
import { type Reading, type Recalled, readCandidate } from './reader.ts';
import { type Candidate, findCandidates, type Search } from './search.ts';
import { columnOfHz, Spectrogram } from './spectrogram.ts';
import { SlotSpectrum } from './spectrum.ts';
import { type Replica, replicate } from './subtractor.ts';

export interface Signal extends Reading {
  snrDb: number;
}

/** How early or late a station may be. */
export const REACH_SECONDS = 8;
/** In a wide search noise outdoes the weakest signals, so the usual times and drifts have one of their own. */
const SEARCHES: Search[] = [
  { from: 0, to: Infinity, step: 0.5, driftsHz: [0, -1, 1, -2, 2, -3, 3, -4, 4, -5.5, 5.5, -7, 7, -8.5, 8.5] },
  { from: (REACH_SECONDS - 1.2) * BAUD, to: (REACH_SECONDS + 2.2) * BAUD, step: 0.25, driftsHz: [0] },
];
const MAX_PASSES = 8;
const MAX_ATTEMPTS = 300;
/** A candidate needs this much sync, and this much with the credit for its power, which counts up to as much again. */
const MIN_SYNC = 2.6;
const MIN_SCORE = 5.6;
/** The standard deviation of a candidate's level in noise, and its mean there, since the floor is a low quantile. */
const NOISE_LEVEL = { deviation: 0.035, mean: 1.045 };
/** Signals this near disturb one another. */
const NEIGHBOUR_HZ = 7;
const MIN_SNR_DB = -40;

const isPromising = ({ sync, level }: Candidate): boolean =>
  sync > MIN_SYNC && sync + Math.min(sync, (level - NOISE_LEVEL.mean) / NOISE_LEVEL.deviation) > MIN_SCORE;

const areNeighbours = (a: { hz: number }, b: { hz: number }): boolean => Math.abs(a.hz - b.hz) < NEIGHBOUR_HZ;

/** A candidate that has failed is tried again only once the noise about it has changed. */
const isRepeat = (a: Candidate, b: Candidate): boolean =>
  Math.abs(a.hz - b.hz) < BAUD * 0.75 && Math.abs(a.start - b.start) < 0.75 && Math.abs(a.sync - b.sync) < 1;

/** `window` is baseband, from the earliest start that is searched to the latest end. The strongest signal comes first. */
export function* decodeSlot(window: Iq, recalled: Recalled): Steps<Signal[]> {
  const spectrum = new SlotSpectrum(window);
  const found: (Reading & { replica: Replica })[] = [];
  let spectrogram = new Spectrogram(window);
  const heard = spectrogram.weights;
  let { weights } = spectrogram;
  let failed: Candidate[] = [];
  let attempts = 0;
  const subtract = ({ trajectory, message }: Reading): Replica => {
    const replica = replicate(spectrum, weights, trajectory, tonesOf(message));
    spectrum.add(replica, -1);
    return replica;
  };
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const fresh: Reading[] = [];
    const candidates = findCandidates(spectrogram, SEARCHES).filter(isPromising);
    for (const candidate of candidates.sort((a, b) => b.sync ** 2 * b.level - a.sync ** 2 * a.level)) {
      // Beside a signal that has just been subtracted, the next pass has the better candidates.
      if (fresh.some(({ trajectory }) => areNeighbours(trajectory, candidate))) continue;
      if (failed.some((other) => isRepeat(other, candidate)) || ++attempts > MAX_ATTEMPTS) continue;
      yield;
      const reading = readCandidate(spectrum, weights, candidate, recalled);
      const isResidue = found.some(
        (one) => one.message === reading?.message && areNeighbours(one.trajectory, candidate),
      );
      if (!reading || isResidue) {
        failed.push(candidate);
        continue;
      }
      const neighbours = found.filter(({ trajectory }) => areNeighbours(trajectory, reading.trajectory));
      found.push({ ...reading, replica: subtract(reading) });
      fresh.push(reading);
      // Their replicas took a part of this signal for their own fading.
      for (const one of neighbours) {
        spectrum.add(one.replica, 1);
        one.replica = subtract(one);
      }
      failed = failed.filter((other) => !areNeighbours(other, reading.trajectory));
    }
    if (fresh.length === 0) break;
    yield;
    spectrogram = new Spectrogram(spectrum.samples().subarray(0, window.length), heard);
    ({ weights } = spectrogram);
  }
  const signals = found.map(({ replica, ...reading }) => {
    const snr = replica.power / spectrogram.floorAt(columnOfHz(reading.trajectory.hz)) - 1;
    return { ...reading, snrDb: toDb(Math.max(fromDb(MIN_SNR_DB), (snr * BAUD) / SNR_BANDWIDTH_HZ)) };
  });
  // A strong station is heard again at its hum's sidebands.
  return signals
    .sort((a, b) => b.snrDb - a.snrDb)
    .filter(({ message }, at) => signals.findIndex((other) => other.message === message) === at);
}
