import type { Band } from '../../sdk/detection.ts';
import { rounded } from '../../sdk/dsp/math.ts';
import { collide, hull, isWithin, likeness, widened, widthOf } from '../view/bands.ts';
import type { Find } from './find.ts';
import type { Signal } from './finder.ts';

/** What was on the air, where and when. */
export interface Sighting extends Band {
  track: number;
  startSeconds: number;
  endSeconds: number;
  snrDb?: number;
  /** Without one, no plugin knew it. */
  find?: Find;
}

const MOST_ENDED = 500;
const MOST_UNKNOWN = 2000;
/** An unknown signal that returns within this time is listed once. */
const RETURN_SECONDS = 30;
/** Before a plugin knew it and after, a find was an unknown signal. */
const MARGIN_SECONDS = 8;
/** A part of an unknown signal has a line of its own only if it is this much narrower: it may just lie on it. */
const APART_RATIO = 30;
/** What is this much weaker, just beside a known signal, is most likely its sidebands. */
const SKIRT_DB = 8;
const SKIRT_HZ = 200;
const FLICKER_SECONDS = 2.5;

const meet = (one: Sighting, other: Sighting, marginSeconds: number): boolean =>
  one.track === other.track &&
  one.startSeconds < other.endSeconds + marginSeconds &&
  other.startSeconds < one.endSeconds + marginSeconds;

function merged(signals: Iterable<Signal>): Sighting[] {
  const sightings: Sighting[] = [];
  for (const { lowHz, highHz, track, startSeconds, endSeconds, snrDb } of signals) {
    const next = { lowHz, highHz, track, startSeconds, endSeconds, snrDb };
    const same = sightings.find((other) => meet(other, next, RETURN_SECONDS) && likeness(other, next) > 0.3);
    if (!same) sightings.push(next);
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
export class Ledger {
  readonly ended: Find[] = [];
  private readonly unknown = new Set<Signal>();

  noteEnded(find: Find): void {
    if (this.ended.push(find) > MOST_ENDED) this.ended.shift();
  }

  noteUnknown(signals: readonly Signal[]): void {
    for (const signal of signals) this.unknown.add(signal);
    for (const oldest of this.unknown) {
      if (this.unknown.size <= MOST_UNKNOWN) break;
      this.unknown.delete(oldest);
    }
  }

  /** Those that were recognised and then the rest, each in order of frequency. */
  sightings(present: readonly Find[]): Sighting[] {
    const known = [...this.ended, ...present].map((find): Sighting => {
      const { lowHz, highHz, track, startSeconds, endSeconds, snrDb } = find;
      return { lowHz, highHz, track, startSeconds, endSeconds, snrDb, find };
    });
    const isSkirt = (signal: Signal, { find, snrDb = 0 }: Sighting): boolean =>
      signal.snrDb < snrDb - SKIRT_DB && isWithin(signal, widened(find as Find, widthOf(find as Find) + SKIRT_HZ));
    const isKnown = (signal: Signal): boolean =>
      known.some(
        (one) =>
          meet(one, signal, MARGIN_SECONDS) && (collide((one.find as Find).claim, signal) || isSkirt(signal, one)),
      );
    const isFlicker = ({ startSeconds, endSeconds, snrDb = 0 }: Sighting): boolean =>
      snrDb < 0 && endSeconds - startSeconds < FLICKER_SECONDS;
    const rest = merged([...this.unknown].filter((signal) => !isKnown(signal))).filter((one) => !isFlicker(one));
    const isPart = (part: Sighting): boolean =>
      rest.some((whole) => {
        const ratio = widthOf(whole) / widthOf(part);
        return ratio > 1 && ratio < APART_RATIO && meet(whole, part, 0) && isWithin(part, whole);
      });
    const inOrder = (list: Sighting[]): Sighting[] => list.sort((a, b) => a.track - b.track || a.lowHz - b.lowHz);
    return [...inOrder(known), ...inOrder(rest.filter((one) => !isPart(one)))].map((one) => ({
      ...one,
      startSeconds: rounded(one.startSeconds, 1),
      endSeconds: rounded(one.endSeconds, 1),
    }));
  }
}
