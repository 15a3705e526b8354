/** One station's events. A station sends the same things all day, so only what is new is reported. */
import { clamp, ExpiringTable, type Fields, type Origin } from 'skywave/sdk';
import type { RdsContext } from './declarations.ts';
import { hexOf, type Station } from './station.ts';

/** How long a new text waits for the station's name, and for RT+ to say what is in it. */
const WAIT_SECONDS = 5;
/** The wait between two statuses is the time for which the station has been heard, within these. */
const STATUS_SECONDS = { min: 1, max: 60 };

/** What has been reported on one frequency, where two stations may fade in and out by turns. */
export class RepeatFilter {
  private readonly lately = new ExpiringTable<string, true>({ keptSeconds: 1800, maxSize: 200 });

  /** True unless it has been on the air in the last half hour. */
  isNew(key: string, seconds: number): boolean {
    this.lately.expire(seconds);
    const isNew = !this.lately.get(key);
    this.lately.set(key, true, seconds);
    return isNew;
  }
}

/** What the station is best known by. */
export const titleOf = ({ call, name, names }: Station): string | undefined =>
  (names.length > 1 && call) || name || call;

const unlessEmpty = <Item>(list: Item[]): Item[] | undefined => (list.length > 0 ? list : undefined);

export class Reporter {
  private waiting: { text: string; tags: Record<string, string>; seconds: number } | undefined;
  private readonly was = { announcing: false, alarm: false };
  private status = { json: '', dueSeconds: 0 };
  private firstSeconds: number | undefined;

  constructor(
    private readonly context: RdsContext,
    readonly station: Station,
    private readonly repeats: RepeatFilter,
  ) {}

  /** Tells what has changed. At the `last` call nothing is left waiting. */
  report(origin: Origin & { sample: number }, last = false): void {
    const { station, was } = this;
    const seconds = this.context.clock.secondsAt(origin.sample);
    const is = { announcing: station.trafficAnnouncement, alarm: station.isAlarm };
    if (station.name && this.repeats.isNew(`${station.pi}`, seconds)) this.tell('name', undefined, {}, origin);
    if (is.announcing && !was.announcing) this.tell('traffic', 'traffic announcement', {}, origin);
    if (is.alarm && !was.alarm) this.tell('alarm', 'ALARM', { alert: true }, origin);
    Object.assign(was, is);
    this.reportText(origin, seconds, last);
    this.reportStatus(origin, seconds, last);
  }

  private get identity(): Fields {
    const { pi, name, call, country, programmeType } = this.station;
    return { pi: hexOf(pi), name, call, country, programmeType };
  }

  private tell(kind: string, text: string | undefined, fields: Fields, origin: Origin): void {
    const pi = hexOf(this.station.pi);
    const sender = `${pi} ${titleOf(this.station) ?? ''}`.trimEnd();
    this.context.emit.message(
      text ? `${sender}: ${text}` : sender,
      { kind, station: pi, ...this.identity, ...fields },
      origin,
    );
  }

  private reportText(origin: Origin, seconds: number, last: boolean): void {
    const { pi, text, tags, sendsTags, name } = this.station;
    if (this.waiting && this.waiting.text !== text) this.tellText(origin);
    if (!text) return;
    if (this.repeats.isNew(`${pi} ${text}`, seconds)) this.waiting = { text, tags, seconds };
    if (!this.waiting) return;
    this.waiting.tags = tags;
    const isComplete = name && (!sendsTags || Object.keys(tags).length > 0);
    if (last || isComplete || seconds > this.waiting.seconds + WAIT_SECONDS) this.tellText(origin);
  }

  private tellText(origin: Origin): void {
    if (!this.waiting) return;
    const { text, tags } = this.waiting;
    this.waiting = undefined;
    this.tell('text', text, { text, ...(Object.keys(tags).length > 0 && { tags }) }, origin);
    this.context.panel.texts.append(`${text}\n`);
  }

  private reportStatus(origin: Origin, seconds: number, last: boolean): void {
    this.firstSeconds ??= seconds;
    if (seconds < this.status.dueSeconds && !last) return;
    const { names, clock, trafficProgramme, trafficAnnouncement, frequencies } = this.station;
    const { sameHz, regionalHz } = frequencies.at(this.context.frequenciesHz[0]);
    const fields = {
      ...this.identity,
      names: names.length > 1 ? names : undefined,
      traffic: trafficAnnouncement ? 'announcement' : trafficProgramme ? 'programme' : undefined,
      clock,
      alternativesHz: unlessEmpty(sameHz),
      regionalHz: unlessEmpty(regionalHz),
    };
    const json = JSON.stringify(fields);
    if (json === this.status.json) return;
    const waitSeconds = clamp(seconds - this.firstSeconds, STATUS_SECONDS.min, STATUS_SECONDS.max);
    this.status = { json, dueSeconds: seconds + waitSeconds };
    this.context.emit.status(fields, origin);
  }
}
