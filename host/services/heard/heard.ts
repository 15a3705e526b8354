import { ExpiringTable } from '../../../sdk/expiring-table.ts';
import { pathBetween } from '../../../sdk/locator.ts';
import type { Entry } from '../../common/view/entry.ts';
import { type HeardList, type HeardStation, keyOfHeard } from '../../common/view/heard.ts';
import { positionOfStation } from '../../engine/pipeline/amateurs.ts';
import { countries, countriesProblem } from '../../files/countries.ts';
import type { Service } from '../../receiver/session/service.ts';
import type { Session } from '../../receiver/session/session.ts';
import type { NewEntry } from '../../receiver/store/log.ts';
import { adifNamesOf, adiOf, bandOf } from '../transmit/studio/adif.ts';
import type { Contacts } from '../transmit/studio/contacts.ts';
import { Worked } from './worked.ts';

const MAX_STATIONS = 5000;
/** The log entries that are read for each plugin. A busy evening of FT8 on one band has about so many. */
const MAX_RECALLED = 20_000;
const PAGE_ENTRIES = 500;

type Hearing = Pick<NewEntry, 'station' | 'fields' | 'frequencyHz' | 'snrDb' | 'timeMs' | 'synthetic'>;

/** Who was heard, in any amateur mode. The log is its memory: what earlier runs heard is read from there. */
export class HeardStations implements Service {
  readonly worked: Worked;
  private readonly stations = new ExpiringTable<string, HeardStation>({ maxSize: MAX_STATIONS });
  private readonly startedMs = Date.now();
  private recalled: Promise<void> | undefined;

  constructor(
    private readonly session: Session,
    contacts: Contacts,
  ) {
    this.worked = new Worked(contacts);
    session.logbook.on('signed', ({ entry }) => this.take(entry));
  }

  get warnings(): string[] {
    return [this.worked.file.problem ?? [], countriesProblem() ?? []].flat();
  }

  start(): void {}
  stop(): void {}
  close(): void {}
  snapshot = (): [] => [];

  async list(): Promise<HeardList> {
    this.recalled ??= this.recall();
    await this.recalled;
    const home = this.session.station.value.position;
    const stations = this.stations.latestFirst.reverse().map((heard): HeardStation => {
      const { name: country, cqZone } = countries().of(heard.call) ?? {};
      const position = positionOfStation({ station: heard.call, locator: heard.locator });
      const station = { ...heard, country, cqZone, ...position, ...(home && position && pathBetween(home, position)) };
      return { ...station, news: this.worked.newsOf(station) };
    });
    stations.sort((one, other) => other.lastMs - one.lastMs);
    return { stations, contacts: this.worked.count, countriesDate: countries().date ?? null };
  }

  /** As a listener's reports, which no logger takes for contacts. The demo's stations are left out. */
  async toAdi(): Promise<string> {
    const { callSign, locator } = this.session.station.value;
    const stations = (await this.list()).stations.filter(({ synthetic }) => !synthetic);
    const records = stations.reverse().map((station) => {
      const time = new Date(station.lastMs).toISOString().replace(/\D/g, '');
      const { mode, submode } = adifNamesOf(station.mode);
      return {
        ...{ CALL: station.call, SWL: 'Y', QSO_DATE: time.slice(0, 8), TIME_ON: time.slice(8, 14) },
        ...(station.band && { BAND: station.band, FREQ: (station.frequencyHz / 1e6).toFixed(6) }),
        ...{ MODE: mode, SUBMODE: submode },
        ...{ GRIDSQUARE: station.locator, COUNTRY: station.country, CQZ: station.cqZone?.toString() },
        ...{ DISTANCE: station.distanceKm?.toString(), STATION_CALLSIGN: callSign, MY_GRIDSQUARE: locator },
        COMMENT: station.snrDb === null ? undefined : `SNR ${Math.round(station.snrDb)} dB`,
      };
    });
    return adiOf('Stations heard by Skywave', records);
  }

  private take({ station: call, fields, frequencyHz, snrDb, timeMs, synthetic }: Hearing): void {
    const { amateurMode: mode, locator } = fields;
    if (call === null || typeof mode !== 'string') return;
    const latest = { call, band: bandOf(frequencyHz) ?? '', mode, frequencyHz, snrDb, lastMs: timeMs, synthetic };
    const key = keyOfHeard(latest);
    const known = this.stations.get(key);
    const isLatest = !known || timeMs >= known.lastMs;
    const locators = [typeof locator === 'string' ? locator : undefined, known?.locator];
    this.stations.set(key, {
      ...(isLatest ? latest : known),
      locator: (isLatest ? locators : locators.reverse()).find(Boolean),
      firstMs: Math.min(timeMs, known?.firstMs ?? Infinity),
      times: (known?.times ?? 0) + 1,
    });
  }

  private async recall(): Promise<void> {
    const { logbook, manifests } = this.session;
    for (const { id } of manifests.filter(({ amateur }) => amateur)) {
      let page: Entry[] = [];
      for (let count = 0; count < MAX_RECALLED && this.stations.latestFirst.length + PAGE_ENTRIES <= MAX_STATIONS; ) {
        const query = { mode: id, toMs: this.startedMs, before: page.at(-1)?.id, limit: PAGE_ENTRIES };
        page = await logbook.log.search(query).catch(() => []);
        for (const entry of page) this.take({ ...entry, timeMs: Date.parse(entry.time) });
        count += page.length < PAGE_ENTRIES ? Infinity : PAGE_ENTRIES;
      }
    }
    // The log gave the newest first, and a full table must drop the oldest first.
    for (const station of this.stations.latestFirst.reverse().sort((one, other) => one.lastMs - other.lastMs))
      this.stations.set(keyOfHeard(station), station);
  }
}
