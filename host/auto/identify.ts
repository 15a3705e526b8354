/** "What is this?": every plugin is asked about one signal, now or in the past. */
import { setImmediate } from 'node:timers/promises';
import { centredBand } from '../../sdk/detection.ts';
import { clamp, rounded, toDb } from '../../sdk/dsp/math.ts';
import { UsageError } from '../../sdk/errors.ts';
import { Engine } from '../engine/engine.ts';
import { checkedFrequency, isDemodulated } from '../station/placement.ts';
import type { Station } from '../station/station.ts';
import type { Candidate, Identification } from '../view/auto.ts';
import { holds, middleOf, shifted, widened, widthOf } from '../view/bands.ts';
import { autoOf } from './auto.ts';
import { type DetectRequest, type DetectResult, requestAbout } from './detect-request.ts';
import { fitsWidth, profilesOf, type SignalProfile } from './signal-profile.ts';
import { type Signal, SignalTracker } from './signal-tracker.ts';
import { describeWidth } from './summary.ts';

/** What is looked at reaches this far beyond the moment asked about, if that is past. */
const AFTER_SECONDS = 4;
const SPECTRUM_SECONDS = 6;
const SLICE_SECONDS = 0.25;
const MIN_SECONDS = 8;
const NEAR_HZ = 60;
const MAX_SNAP_HZ = 1500;
const DENSITY_DB = 7;
/** With nothing decoded, these are all there is to go by. */
const WIDTH_CONFIDENCE = 0.15;
const HINT_CONFIDENCE = 0.2;
const MAX_CANDIDATES = 5;

async function signalsBefore({ source, tape }: Station, to: number): Promise<Signal[]> {
  const engine = new Engine(source, true);
  const tracker = new SignalTracker(source, engine, 0);
  const step = Math.ceil(SLICE_SECONDS * source.rateHz);
  for (let at = Math.max(tape.first, to - Math.round(SPECTRUM_SECONDS * source.rateHz)); at < to; at += step) {
    for (const piece of tape.read(0, at, Math.min(to, at + step))) await engine.push(piece);
    await setImmediate();
  }
  return tracker.look();
}

function sampleAfter({ source, tape }: Station, backSeconds: number): number {
  const oldest = Math.min(tape.end, tape.first + AFTER_SECONDS * source.rateHz);
  return Math.round(clamp(tape.end - (backSeconds - AFTER_SECONDS) * source.rateHz, oldest, tape.end));
}

/** The one that is meant comes first: the strongest of those that are about as dense as any. */
async function signalsAt(station: Station, frequencyHz: number, reachHz: number, to: number): Promise<Signal[]> {
  const here = (await signalsBefore(station, to)).filter((signal) => holds(widened(signal, reachHz), frequencyHz));
  // A row of stations is a wide peak too, but has far less power in each hertz than any one of them.
  const densityOf = (signal: Signal): number => signal.levelDb - toDb(widthOf(signal));
  const densest = Math.max(...here.map(densityOf));
  const main = here.filter((signal) => densityOf(signal) > densest - DENSITY_DB).slice(0, 1);
  return [...new Set([...main, ...here])];
}

/** The middle of the signal that was near a frequency some time ago. */
export async function signalThen(
  station: Station,
  nearHz: number,
  reachHz: number,
  backSeconds: number,
): Promise<number | undefined> {
  const [signal] = await signalsAt(station, nearHz, reachHz, sampleAfter(station, backSeconds));
  const isNear = signal && Math.abs(middleOf(signal) - nearHz) < reachHz + MAX_SNAP_HZ;
  return isNear ? Math.round(middleOf(signal)) : undefined;
}

function candidateFor(
  station: Station,
  request: DetectRequest,
  result: DetectResult | undefined,
  fits: boolean,
): Candidate {
  const { profile, hint, tunedHz, about } = request;
  const clues = [fits && `a width of ${describeWidth(about)} fits`, hint && `it is on ${hint}`];
  const guess = (fits ? WIDTH_CONFIDENCE : 0) + (hint ? HINT_CONFIDENCE : 0);
  return {
    plugin: profile.plugin.manifest.id,
    confidence: rounded(Math.max(guess, result?.confidence ?? 0), 2),
    reason: result?.reason ?? `${clues.filter(Boolean).join(' and ')}, but nothing was decoded`,
    frequencyHz: isDemodulated(station.source, profile.input) ? undefined : Math.round(result?.frequencyHz ?? tunedHz),
    settings: result?.settings ?? profile.settings,
  };
}

export async function identify(station: Station, typedHz: number, backSeconds = 0): Promise<Identification> {
  const { source, tape, catalog } = station;
  const frequencyHz = checkedFrequency(source, typedHz);
  station.checkRunning();
  if (tape.first === tape.end) throw new UsageError('nothing has been heard yet');
  const to = sampleAfter(station, backSeconds);
  const here = await signalsAt(station, frequencyHz, NEAR_HZ, to);
  const faint: Signal = {
    ...{ ...shifted(centredBand(2 * NEAR_HZ), frequencyHz), peakHz: frequencyHz, resolutionHz: NEAR_HZ },
    ...{ track: 0, levelDb: 0, floor: 0, snrDb: 0, startSeconds: 0, endSeconds: 0, stirredSeconds: 0, narrowShare: 0 },
  };
  const toSeconds = to / source.rateHz;
  const fitting = (profile: SignalProfile): Signal | undefined => here.find((signal) => fitsWidth(profile, signal));
  const requests = [...catalog.plugins.values()].flatMap(profilesOf).map((profile) =>
    requestAbout(source, profile, fitting(profile) ?? here[0] ?? faint, {
      fromSeconds: toSeconds - Math.max(MIN_SECONDS, profile.seconds),
      toSeconds,
    }),
  );
  const all: Candidate[] = [];
  await autoOf(station).classifier.examine(0, async (examination) => {
    examination.expect([], requests);
    for (const request of requests) {
      const answer = examination.void ? undefined : await examination.detect(request);
      // A channel is wider than its signal, and may hold another.
      const isHere = answer && (request.profile.wholeChannel || holds(widened(answer, NEAR_HZ), frequencyHz));
      const fits = here.length > 0 && fitsWidth(request.profile, here[0]);
      all.push(candidateFor(station, request, isHere ? answer : undefined, fits));
    }
  });
  const ranked = all.filter(({ confidence }) => confidence > 0).sort((a, b) => b.confidence - a.confidence);
  const [signal] = here;
  return {
    signal: signal
      ? { lowHz: Math.round(signal.lowHz), highHz: Math.round(signal.highHz), snrDb: Math.round(signal.snrDb) }
      : null,
    candidates: ranked
      .filter(({ plugin }, at) => ranked.findIndex((other) => other.plugin === plugin) === at)
      .slice(0, MAX_CANDIDATES),
  };
}
