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
import { Finder, type Signal } from './finder.ts';
import { fitsWidth, type Guise, guisesOf, type Hit, type Question, questionAbout } from './questions.ts';
import { describeWidth } from './summary.ts';

/** What is looked at reaches this far beyond the moment asked about, if that is past. */
const AFTER_SECONDS = 4;
const SPECTRUM_SECONDS = 6;
const SLICE_SECONDS = 0.25;
const LEAST_SECONDS = 8;
const NEAR_HZ = 60;
const MOST_SNAP_HZ = 1500;
const DENSITY_DB = 7;
/** With nothing decoded, these are all there is to go by. */
const WIDTH_CONFIDENCE = 0.15;
const HINT_CONFIDENCE = 0.2;
const MOST_CANDIDATES = 5;

async function signalsBefore({ source, tape }: Station, to: number): Promise<Signal[]> {
  const engine = new Engine(source, true);
  const finder = new Finder(source, engine, 0);
  const step = Math.ceil(SLICE_SECONDS * source.rateHz);
  for (let at = Math.max(tape.first, to - Math.round(SPECTRUM_SECONDS * source.rateHz)); at < to; at += step) {
    for (const piece of tape.read(0, at, Math.min(to, at + step))) await engine.push(piece);
    await setImmediate();
  }
  return finder.look();
}

function sampleAfter({ source, tape }: Station, backSeconds: number): number {
  const oldest = Math.min(tape.end, tape.first + AFTER_SECONDS * source.rateHz);
  return Math.round(clamp(tape.end - (backSeconds - AFTER_SECONDS) * source.rateHz, oldest, tape.end));
}

/** The one that is meant comes first: the strongest of those that are about as dense as any. */
async function signalsAt(station: Station, frequencyHz: number, reachHz: number, to: number): Promise<Signal[]> {
  const here = (await signalsBefore(station, to)).filter((signal) => holds(widened(signal, reachHz), frequencyHz));
  // A row of stations is a wide bump too, but has far less power in each hertz than any one of them.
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
  const isNear = signal && Math.abs(middleOf(signal) - nearHz) < reachHz + MOST_SNAP_HZ;
  return isNear ? Math.round(middleOf(signal)) : undefined;
}

function candidateFor(station: Station, question: Question, hit: Hit | undefined, fits: boolean): Candidate {
  const { guise, hint, tunedHz, about } = question;
  const clues = [fits && `a width of ${describeWidth(about)} fits`, hint && `it is on ${hint}`];
  const guess = (fits ? WIDTH_CONFIDENCE : 0) + (hint ? HINT_CONFIDENCE : 0);
  return {
    plugin: guise.plugin.manifest.id,
    confidence: rounded(Math.max(guess, hit?.confidence ?? 0), 2),
    reason: hit?.reason ?? `${clues.filter(Boolean).join(' and ')}, but nothing was decoded`,
    frequencyHz: isDemodulated(station.source, guise.input) ? undefined : Math.round(hit?.frequencyHz ?? tunedHz),
    settings: hit?.settings ?? guise.settings,
  };
}

export async function identify(station: Station, typedHz: number, backSeconds = 0): Promise<Identification> {
  const { source, tape, catalog, examiner } = station;
  const frequencyHz = checkedFrequency(source, typedHz);
  station.checkRunning();
  if (tape.first === tape.end) throw new UsageError('nothing has been heard yet');
  const to = sampleAfter(station, backSeconds);
  const here = await signalsAt(station, frequencyHz, NEAR_HZ, to);
  const faint: Signal = {
    ...{ ...shifted(centredBand(2 * NEAR_HZ), frequencyHz), peakHz: frequencyHz, resolutionHz: NEAR_HZ },
    ...{ id: 0, track: 0, levelDb: 0, floor: 0, snrDb: 0, startSeconds: 0, endSeconds: 0, stirredSeconds: 0 },
  };
  const toSeconds = to / source.rateHz;
  const fitting = (guise: Guise): Signal | undefined => here.find((signal) => fitsWidth(guise, signal));
  const questions = [...catalog.plugins.values()].flatMap(guisesOf).map((guise) =>
    questionAbout(source, guise, fitting(guise) ?? here[0] ?? faint, {
      fromSeconds: toSeconds - Math.max(LEAST_SECONDS, guise.seconds),
      toSeconds,
    }),
  );
  const all: Candidate[] = [];
  await examiner.ask(questions, {
    onAnswer(question, answer) {
      // A channel is wider than its signal, and may hold another.
      const isHere = answer && (question.guise.wholeChannel || holds(widened(answer, NEAR_HZ), frequencyHz));
      all.push(
        candidateFor(
          station,
          question,
          isHere ? answer : undefined,
          here.length > 0 && fitsWidth(question.guise, here[0]),
        ),
      );
    },
  });
  const ranked = all.filter(({ confidence }) => confidence > 0).sort((a, b) => b.confidence - a.confidence);
  const [signal] = here;
  return {
    signal: signal
      ? { lowHz: Math.round(signal.lowHz), highHz: Math.round(signal.highHz), snrDb: Math.round(signal.snrDb) }
      : null,
    candidates: ranked
      .filter(({ plugin }, at) => ranked.findIndex((other) => other.plugin === plugin) === at)
      .slice(0, MOST_CANDIDATES),
  };
}
