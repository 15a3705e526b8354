/** Which bulletins the user wants, and which have been heard before. */
import type { Bulletin, Header } from './bulletin.ts';

/** An empty list takes everything. */
export interface Filters {
  /** Letters. */
  stations: string;
  subjects: string;
  /** Numbers and ranges, such as `1-20, 39`. */
  serials: string;
}

export const filtersAnything = ({ stations, subjects, serials }: Filters): boolean =>
  /[a-z\d]/i.test(stations + subjects + serials);

const hasLetter = (list: string, letter: string | null): boolean =>
  letter === null || !/[a-z]/i.test(list) || list.toUpperCase().includes(letter);

function hasSerial(list: string, serial: string | null): boolean {
  const ranges = [...list.matchAll(/(\d+)(?:-(\d+))?/g)].map(([, from, to = from]) => [Number(from), Number(to)]);
  if (serial === null || ranges.length === 0) return true;
  const number = Number(serial);
  // Serials go round: 95-5 is the eleven from 95 on.
  return ranges.some(([from, to]) => (from <= to ? number >= from && number <= to : number >= from || number <= to));
}

/** A part of the header that could not be read passes its filter: better one bulletin too many. */
export const isWanted = ({ station, subject, serial }: Header, filters: Filters): boolean =>
  hasLetter(filters.stations, station) && hasLetter(filters.subjects, subject) && hasSerial(filters.serials, serial);

/** After this long a serial may belong to a new bulletin. */
const REMEMBERED_SECONDS = 72 * 3600;
const SAME_CHANNEL_HZ = 3500;

export class Repeats {
  private readonly heardAt = new Map<string, number>();

  /** Whether this bulletin was already received whole. Serial 00 is for urgent ones, and is never a repeat. */
  check({ station, subject, serial, complete }: Bulletin, seconds: number, tunedHz: number): boolean {
    for (const [id, then] of this.heardAt) if (seconds - then > REMEMBERED_SECONDS) this.heardAt.delete(id);
    if (!station || !subject || !serial || serial === '00') return false;
    // Each frequency hands out its own station letters.
    const id = `${station}${subject}${serial} ${Math.round(tunedHz / SAME_CHANNEL_HZ)}`;
    const repeat = this.heardAt.has(id);
    if (complete) this.heardAt.set(id, seconds);
    return repeat;
  }
}
