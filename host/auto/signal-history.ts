import type { Band } from '../../sdk/detection.ts';
import { rounded } from '../../sdk/dsp/math.ts';
import type { Analogue } from '../common/view/auto.ts';
import { collide, holds, hull, isWithin, likeness, widened, widthOf } from '../common/view/bands.ts';
import { dialOf } from './analogue-dial.ts';
import type { IdentifiedSignal } from './identified-signal.ts';
import type { Signal } from './signal.ts';

/** What was on the air, where and when. */
export interface Sighting extends Band {
  track: number;
  startSeconds: number;
  endSeconds: number;
  snrDb?: number;
  /** Without one, no plugin knew it. */
  identified?: IdentifiedSignal;
  analogue?: Analogue;
  /** An analogue signal's carrier, or its dial. */
  frequencyHz?: number;
}

const MAX_ENDED = 500;
const MAX_UNKNOWN = 2000;
/** An unknown signal that returns within this time is listed once. */
const RETURN_SECONDS = 30;
/** Before a plugin knew it and after, an identified signal was an unknown one. */
const MARGIN_SECONDS = 8;
/** A part of an unknown signal has a line of its own only if it is this much narrower: it may just lie on it. */
const APART_RATIO = 30;
/** What is this much weaker, just beside a known signal, is most likely its sidebands. */
const SKIRT_DB = 8;
const SKIRT_HZ = 200;
const FLICKER_SECONDS = 2.5;
const AM_MARGIN_HZ = 2500;
const BURST_SECONDS = 3;

const meet = (one: Sighting, other: Sighting, marginSeconds: number): boolean =>
  one.track === other.track &&
  one.startSeconds < other.endSeconds + marginSeconds &&
  other.startSeconds < one.endSeconds + marginSeconds;

function merged(signals: Iterable<Signal>): Sighting[] {
  const sightings: Sighting[] = [];
  for (const signal of signals) {
    const { lowHz, highHz, track, startSeconds, endSeconds, snrDb, measurement: { analogue } = {} } = signal;
    const next = { lowHz, highHz, track, startSeconds, endSeconds, snrDb };
    const same = sightings.find(
      (other) => other.analogue === analogue && meet(other, next, RETURN_SECONDS) && likeness(other, next) > 0.3,
    );
    if (!same) sightings.push(analogue ? { ...next, analogue, frequencyHz: dialOf(signal) } : next);
    else {
      Object.assign(same, hull(same, next));
      same.startSeconds = Math.min(same.startSeconds, startSeconds);
      same.endSeconds = Math.max(same.endSeconds, endSeconds);
      same.snrDb = Math.max(same.snrDb ?? snrDb, snrDb);
    }
  }
  return sightings;
}

/** Keeps what auto has seen, for the summary. The oldest is forgotten first. */
export class SignalHistory {
  readonly ended: IdentifiedSignal[] = [];
  private readonly unknown = new Set<Signal>();

  noteEnded(signal: IdentifiedSignal): void {
    if (this.ended.push(signal) > MAX_ENDED) this.ended.shift();
  }

  noteUnidentified(signals: readonly Signal[]): void {
    for (const signal of signals) {
      this.unknown.delete(signal);
      this.unknown.add(signal);
    }
    for (const oldest of this.unknown) {
      if (this.unknown.size <= MAX_UNKNOWN) break;
      this.unknown.delete(oldest);
    }
  }

  /** The signals that were identified, the analogue ones and then the rest, each in order of frequency. */
  sightings(present: readonly IdentifiedSignal[]): Sighting[] {
    const known = [...this.ended, ...present].map((identified) => {
      const { lowHz, highHz, track, startSeconds, endSeconds, snrDb } = identified;
      return { lowHz, highHz, track, startSeconds, endSeconds, snrDb, identified };
    });
    const isSkirt = (signal: Signal, one: Sighting): boolean =>
      signal.snrDb < (one.snrDb ?? 0) - SKIRT_DB && isWithin(signal, widened(one, widthOf(one) + SKIRT_HZ));
    const isKnown = (signal: Signal): boolean =>
      known.some((one) => {
        const { claim, profile } = one.identified;
        if (one.identified.ridesOn(signal)) return false;
        if (!signal.measurement?.analogue)
          return meet(one, signal, MARGIN_SECONDS) && (collide(claim, signal) || isSkirt(signal, one));
        // Speech may share its channel with bursts.
        const isSpeech = profile.brief && !profile.carried && signal.endSeconds - signal.startSeconds > BURST_SECONDS;
        return meet(one, signal, MARGIN_SECONDS) && holds(claim, signal.peakHz) && !isSpeech;
      });
    const isFlicker = ({ startSeconds, endSeconds, snrDb = 0 }: Sighting): boolean =>
      snrDb < 0 && endSeconds - startSeconds < FLICKER_SECONDS;
    const unknown = merged([...this.unknown].filter((signal) => !isKnown(signal))).filter((one) => !isFlicker(one));
    const isPart = (part: Sighting): boolean =>
      unknown.some((whole) => {
        if (whole === part || !meet(whole, part, whole.analogue ? MARGIN_SECONDS : 0)) return false;
        const ratio = widthOf(whole) / widthOf(part);
        // Of two that have grown to the same band, the first stays.
        if (part.analogue === whole.analogue && likeness(whole, part) === 1)
          return unknown.indexOf(whole) < unknown.indexOf(part);
        // The sidebands of AM reach further when it is stronger.
        const all = whole.analogue === 'am' && part.analogue !== 'am' ? widened(whole, AM_MARGIN_HZ) : whole;
        if (whole.analogue)
          return part.analogue ? ratio > 1.2 && isWithin(part, all) : ratio > 0.3 && collide(part, all);
        return !part.analogue && ratio > 1 && ratio < APART_RATIO && isWithin(part, whole);
      });
    const rest = unknown.filter((one) => !isPart(one));
    const groups = [known, rest.filter(({ analogue }) => analogue), rest.filter(({ analogue }) => !analogue)];
    const inOrder = (list: Sighting[]): Sighting[] => list.sort((a, b) => a.track - b.track || a.lowHz - b.lowHz);
    return groups.flatMap(inOrder).map((one) => ({
      ...one,
      startSeconds: rounded(one.startSeconds, 1),
      endSeconds: rounded(one.endSeconds, 1),
    }));
  }
}
