/** "What is this?": every plugin is asked about one signal, now or in the past. */

import { setImmediate } from 'node:timers/promises';
import { centredBand } from '../../sdk/detection.ts';
import { clamp, rounded } from '../../sdk/dsp/math.ts';
import { UsageError } from '../../sdk/errors.ts';
import type { Candidate, Identification } from '../common/view/auto.ts';
import { holds, middleOf, shifted, widened } from '../common/view/bands.ts';
import { Engine } from '../engine/dsp/engine.ts';
import { peaksAt } from '../engine/dsp/spectral-peaks.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import { checkedFrequency, isDemodulated } from '../engine/sources/placement.ts';
import { autoOf } from './auto.ts';
import { type DetectRequest, type DetectResult, requestAbout } from './detect-request.ts';
import type { Signal } from './signal.ts';
import { fitsWidth, mayHold, profilesOf, type SignalProfile } from './signal-profile.ts';
import { SignalTracker } from './signal-tracker.ts';
import { describeWidth } from './summary.ts';

/** What is looked at reaches this far beyond the moment asked about, if that is past. */
const AFTER_SECONDS = 4;
const SPECTRUM_SECONDS = 6;
const SLICE_SECONDS = 0.25;
const MIN_SECONDS = 8;
const NEAR_HZ = 60;
const MAX_SNAP_HZ = 1500;
/** With nothing decoded, these are all there is to go by. */
const WIDTH_CONFIDENCE = 0.15;
const HINT_CONFIDENCE = 0.2;
const MAX_CANDIDATES = 5;

async function signalsBefore({ source, rewind }: Pipeline, to: number): Promise<Signal[]> {
  const engine = new Engine(source, true);
  const tracker = new SignalTracker(source, engine, 0);
  const step = Math.ceil(SLICE_SECONDS * source.rateHz);
  for (let at = Math.max(rewind.first, to - Math.round(SPECTRUM_SECONDS * source.rateHz)); at < to; at += step) {
    for (const piece of rewind.read(0, at, Math.min(to, at + step))) await engine.push(piece);
    await setImmediate();
  }
  return tracker.look();
}

function sampleAfter({ source, rewind }: Pipeline, backSeconds: number): number {
  const oldest = Math.min(rewind.end, rewind.first + AFTER_SECONDS * source.rateHz);
  return Math.round(clamp(rewind.end - (backSeconds - AFTER_SECONDS) * source.rateHz, oldest, rewind.end));
}

/** The middle of the signal that was near a frequency some time ago. */
export async function signalThen(
  pipeline: Pipeline,
  nearHz: number,
  reachHz: number,
  backSeconds: number,
): Promise<number | undefined> {
  const [signal] = peaksAt(await signalsBefore(pipeline, sampleAfter(pipeline, backSeconds)), nearHz, reachHz);
  const isNear = signal && Math.abs(middleOf(signal) - nearHz) < reachHz + MAX_SNAP_HZ;
  return isNear ? Math.round(middleOf(signal)) : undefined;
}

function candidateFor(
  pipeline: Pipeline,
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
    frequencyHz: isDemodulated(pipeline.source, profile.input) ? undefined : Math.round(result?.frequencyHz ?? tunedHz),
    settings: result?.settings ?? profile.settings,
  };
}

export async function identify(pipeline: Pipeline, typedHz: number, backSeconds = 0): Promise<Identification> {
  const { source, rewind, catalog } = pipeline;
  const frequencyHz = checkedFrequency(source, typedHz);
  pipeline.checkRunning();
  if (rewind.first === rewind.end) throw new UsageError('nothing has been heard yet');
  const to = sampleAfter(pipeline, backSeconds);
  const here = peaksAt(await signalsBefore(pipeline, to), frequencyHz, NEAR_HZ);
  const faint: Signal = {
    ...{ ...shifted(centredBand(2 * NEAR_HZ), frequencyHz), peakHz: frequencyHz, resolutionHz: NEAR_HZ },
    ...{ track: 0, levelDb: 0, floor: 0, snrDb: 0, startSeconds: 0, endSeconds: 0, stirredSeconds: 0, narrowShare: 0 },
  };
  const toSeconds = to / source.rateHz;
  const fitting = (profile: SignalProfile): Signal | undefined => here.find((signal) => fitsWidth(profile, signal));
  const profiles = [...catalog.plugins.values()].flatMap(profilesOf).filter((profile) => mayHold(source, profile));
  const requests = profiles.map((profile) =>
    requestAbout(source, profile, fitting(profile) ?? here[0] ?? faint, {
      fromSeconds: toSeconds - Math.max(MIN_SECONDS, profile.seconds),
      toSeconds,
    }),
  );
  const all: Candidate[] = [];
  await autoOf(pipeline).classifier.examine(0, async (examination) => {
    examination.expect([], requests);
    for (const request of requests) {
      const answer = examination.void ? undefined : await examination.detect(request);
      // A channel is wider than its signal, and may hold another.
      const isHere = answer && (request.profile.wholeChannel || holds(widened(answer, NEAR_HZ), frequencyHz));
      const fits = here.length > 0 && fitsWidth(request.profile, here[0]);
      all.push(candidateFor(pipeline, request, isHere ? answer : undefined, fits));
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
