import { rounded } from '../dsp/math.ts';
import type { Fields, Json } from '../events.ts';
import { ExpiringTable } from '../expiring-table.ts';
import { isOnEarth, metresBetween, type Position } from '../locator.ts';
import { TRACK_KINDS, type TrackFields, type TrackKind } from '../track.ts';

/** The slack covers coarse positions: a distress call's whole minutes, or a locator's square. */
const REACH: Record<TrackKind, { metresPerSecond: number; slackMetres: number }> = {
  aircraft: { metresPerSecond: 700, slackMetres: 3000 },
  ship: { metresPerSecond: 60, slackMetres: 3000 },
  balloon: { metresPerSecond: 200, slackMetres: 1000 },
  station: { metresPerSecond: 350, slackMetres: 150_000 },
  // A warning's number is used again for another place.
  warning: { metresPerSecond: 0, slackMetres: Infinity },
};
/** After so many positions in a row that agree with each other, it was the earlier one that was wrong. */
const CONVINCING_FIXES = 3;
/** An object that has not changed is reported this often, so that it does not expire. */
const QUIET_SECONDS = 10;
/** After this long a silence all fields are reported again, since the host may have let the object expire. */
const REFRESH_SECONDS = 60;
const MAX_OBJECTS = 20_000;
const MAX_ID_LENGTH = 64;

export type Fix = Position & { seconds: number };

/** Whether an object of this kind can have been at both places. */
export function isReachable(kind: TrackKind, from: Fix, to: Fix): boolean {
  const { metresPerSecond, slackMetres } = REACH[kind];
  return metresBetween(from, to) <= slackMetres + metresPerSecond * Math.abs(to.seconds - from.seconds);
}

interface Known {
  fields: Record<string, Json>;
  fix?: Fix;
  refused?: { fix: Fix; count: number };
  reportedSeconds: number;
}

const isSame = (one: Json | undefined, other: Json): boolean =>
  typeof other === 'object' ? JSON.stringify(one ?? null) === JSON.stringify(other) : one === other;

/** Reduces what a plugin says of its objects to what is new, and refuses impossible jumps. */
export class TrackFilter {
  private readonly objects = new ExpiringTable<string, Known>({ maxSize: MAX_OBJECTS });

  /** Gives `news` unless there is nothing to report. */
  take(id: string, kind: TrackKind, given: TrackFields, seconds: number): { refused?: true; news?: Fields } {
    if (typeof id !== 'string' || !id || id.length > MAX_ID_LENGTH)
      throw new TypeError(`the id of emit.track must be a string of 1 to ${MAX_ID_LENGTH} characters`);
    if (!TRACK_KINDS.includes(kind)) throw new RangeError(`the kind of emit.track must be ${TRACK_KINDS.join(', ')}`);
    const { latitude, longitude, ...others } = given;
    const key = `${kind} ${id}`;
    const known = this.objects.get(key) ?? { fields: {}, reportedSeconds: -Infinity };
    const before = known.fix;
    if (latitude !== undefined || longitude !== undefined) {
      const fix = { latitude, longitude, seconds };
      if (!isOnEarth(fix) || !this.moves(known, kind, fix)) return { refused: true };
    }
    this.objects.set(key, known);
    const changes: Record<string, Json> = {};
    for (const [name, value] of Object.entries(others)) {
      if (value === undefined || isSame(known.fields[name], value)) continue;
      changes[name] = known.fields[name] = typeof value === 'object' ? JSON.parse(JSON.stringify(value)) : value;
    }
    const { fix } = known;
    const hasMoved = fix?.latitude !== before?.latitude || fix?.longitude !== before?.longitude;
    const quietSeconds = Math.abs(seconds - known.reportedSeconds);
    if (!hasMoved && Object.keys(changes).length === 0 && quietSeconds < QUIET_SECONDS) return {};
    known.reportedSeconds = seconds;
    const position = fix && { latitude: rounded(fix.latitude, 6), longitude: rounded(fix.longitude, 6) };
    return { news: { ...position, ...(quietSeconds < REFRESH_SECONDS ? changes : known.fields) } };
  }

  private moves(known: Known, kind: TrackKind, fix: Fix): boolean {
    if (known.fix && !isReachable(kind, known.fix, fix)) {
      const { refused } = known;
      const count = refused && isReachable(kind, refused.fix, fix) ? refused.count + 1 : 1;
      known.refused = { fix, count };
      if (count < CONVINCING_FIXES) return false;
    }
    known.fix = fix;
    known.refused = undefined;
    return true;
  }
}
