import { join } from 'node:path';
import { ZodError } from 'zod';
import { UsageError } from '../../../../../sdk/errors.ts';
import { causeOf, NotFound } from '../../../../common/errors.ts';
import { describeIssue } from '../../../../common/view/schemas.ts';
import type { SiteState, UnattendedUpdate } from '../../../../common/view/unattended.ts';
import type { Tracker } from '../../../../engine/pipeline/tracker.ts';
import type { NewEntry } from '../../../../receiver/store/log.ts';
import type { Logbook } from '../../../../receiver/store/logbook.ts';
import type { Report } from '../../../../receiver/store/merge.ts';
import { type MqttSettings, SITE_NAME } from '../../settings/model.ts';
import { type Outbox, SITES_QUEUE, type Transport } from '../queue/outbox.ts';
import { type Arrival, Broker, type Publication } from './broker.ts';
import { LatestPictures } from './latest-pictures.ts';
import { MAX_MESSAGE_BYTES, type Presence, readPresence, readReport, writePresence, writeReport } from './messages.ts';
import { expireSiteTracks, readTracks, takeSiteTracks, writeTracks } from './shared-tracks.ts';

const MAX_SITES = 1000;
const SHARE_TRACKS_MS = 3000;
const OFFLINE: Presence = { online: false, listening: [] };

export interface SitesContext {
  logbook: Logbook;
  /** The other sites' objects on the map, by site. */
  siteTracks: Map<string, Tracker>;
  outbox: Outbox;
  folder: string;
  tell(update: UnattendedUpdate): void;
  notice(text: string): void;
}

/** This station among the others on one broker. */
export class Sites {
  readonly latest: LatestPictures;
  readonly transport: Transport<Publication> = { batch: 100, deliver: (items) => this.broker.publish(items) };
  private readonly broker: Broker;
  private readonly presences = new Map<string, Presence>();
  private readonly garbled = new Set<string>();
  private presence: Presence = { online: true, listening: [] };
  /** When the tracks were last shared, and the count of reports that each object had then. */
  private sharedMs = -Infinity;
  private readonly sharedReports = new WeakMap<object, number>();

  constructor(
    private readonly name: string,
    private readonly settings: MqttSettings,
    private readonly around: SitesContext,
  ) {
    this.latest = new LatestPictures(join(around.folder, 'wall'));
    around.logbook.collecting = settings.collect;
    this.broker = new Broker(settings, {
      // A session keeps its subscriptions, so a station that stops collecting needs another.
      clientId: `${settings.topic.replaceAll('/', '-')}-${name}${settings.collect ? '.collector' : ''}`,
      subscriptions: [
        '+/presence',
        `${name}/inbox`,
        ...(settings.collect ? ['+/events', '+/picture', '+/tracks'] : []),
      ],
      will: { topic: `${name}/presence`, payload: writePresence(OFFLINE) },
      connected: () => {
        this.announce();
        around.outbox.retry(SITES_QUEUE);
      },
      receive: (arrivals) => this.receive(arrivals),
    });
  }

  get connected(): boolean {
    return this.broker.connected;
  }

  get warning(): string | undefined {
    return this.broker.problem && `the MQTT broker ${this.settings.server.host}: ${this.broker.problem}`;
  }

  get states(): SiteState[] {
    const names = new Set([this.name, ...[...this.presences.keys(), ...this.latest.pictures.keys()].sort()]);
    return [...names].map((name) => {
      const own = name === this.name;
      const { online, listening } = (this.connected && (own ? this.presence : this.presences.get(name))) || OFFLINE;
      return { name, own, online, listening, picture: this.latest.pictures.get(name) ?? null };
    });
  }

  setListening(listening: Presence['listening']): void {
    if (JSON.stringify(listening) === JSON.stringify(this.presence.listening)) return;
    this.presence = { online: true, listening };
    this.announce();
  }

  /** Tells the others of what was heard here. */
  share(entry: NewEntry, png?: Buffer): void {
    if (entry.type === 'audio') return;
    const topic = `${this.name}/${png ? 'picture' : 'events'}`;
    if (this.settings.share)
      this.around.outbox.add(SITES_QUEUE, { topic, payload: writeReport(entry, png), retain: !!png });
    if (png) this.latest.keep(this.name, entry, png);
  }

  /** Shares the objects that were heard since the last time, and lets those of the others grow old. */
  exchangeTracks(own: Pick<Tracker, 'objects'> | undefined): void {
    if (performance.now() - this.sharedMs < SHARE_TRACKS_MS) return;
    this.sharedMs = performance.now();
    expireSiteTracks(this.around.siteTracks);
    if (!own || !this.settings.share || !this.connected) return;
    const heard = own.objects.filter((object) => object.reports !== this.sharedReports.get(object));
    for (const object of heard) this.sharedReports.set(object, object.reports);
    const payload = writeTracks(heard.map(({ summary }) => summary));
    if (heard.length > 0) this.broker.broadcast({ topic: `${this.name}/tracks`, payload });
  }

  /** The picture is logged at that site under the time of sending, and so comes first in that gallery. */
  send(site: string, entry: NewEntry, png: Buffer): void {
    if (site === this.name) throw new UsageError('that is this station');
    if (!this.presences.has(site)) throw new NotFound(`no site ${JSON.stringify(site)} is known`);
    const { site: _, ...fields } = entry.fields;
    const sent = { ...entry, timeMs: Date.now(), fields: { ...fields, heard: new Date(entry.timeMs).toISOString() } };
    this.around.outbox.add(SITES_QUEUE, { topic: `${site}/inbox`, payload: writeReport(sent, png, this.name) });
  }

  close(): Promise<void> {
    this.around.logbook.collecting = false;
    this.around.siteTracks.clear();
    return this.broker.close();
  }

  private announce(): void {
    const publication = { topic: `${this.name}/presence`, payload: writePresence(this.presence), retain: true };
    // The next connection announces it again.
    this.broker.publish([publication]).catch(() => {});
  }

  private async receive(arrivals: readonly Arrival[]): Promise<void> {
    const texts: Report[] = [];
    for (const { topic, payload, retained } of arrivals) {
      const [site, kind] = topic.split('/');
      const sent = kind === 'inbox';
      if (!SITE_NAME.test(site) || (site === this.name) !== sent) continue;
      if (kind === 'presence') {
        this.takePresence(site, this.checked(site, payload, readPresence));
        continue;
      }
      if (kind === 'tracks') {
        takeSiteTracks(this.around.siteTracks, site, this.checked(site, payload, readTracks) ?? []);
        continue;
      }
      const report = this.checked(site, payload, (bytes) => readReport(bytes, sent ? undefined : site));
      if (report?.png) await this.takePicture(report.entry, Buffer.from(report.png), { sent, retained });
      else if (report) texts.push(report);
    }
    if (texts.length > 0) await this.around.logbook.merge(texts);
  }

  private takePresence(site: string, presence: Presence | undefined): void {
    if (!presence) this.presences.delete(site);
    else if (this.presences.size < MAX_SITES || this.presences.has(site)) this.presences.set(site, presence);
  }

  private async takePicture(
    entry: NewEntry,
    png: Buffer,
    { sent, retained }: { sent: boolean; retained: boolean },
  ): Promise<void> {
    const { latest, around } = this;
    const site = entry.source;
    const isLatest = !sent && latest.isNew(site, entry) && (latest.pictures.size < MAX_SITES || latest.pathOf(site));
    // The broker gives the last picture at each connection, though the user may have deleted it since.
    if (retained && !isLatest) return;
    const isNew = (await around.logbook.merge([{ entry, png }])) > 0;
    if (isLatest) latest.keep(site, entry, png);
    if (isNew) around.tell({ type: 'site-picture', site, sent });
    if (isNew && sent) around.notice(`${site} has sent a picture; it is in the gallery`);
  }

  /** What cannot be read is passed over, with one notice for each site. An empty one only clears what was retained. */
  private checked<Value>(site: string, payload: Buffer, read: (payload: Buffer) => Value): Value | undefined {
    try {
      if (payload.length > MAX_MESSAGE_BYTES) throw new Error(`it is over ${MAX_MESSAGE_BYTES >> 20} MiB`);
      return payload.length > 0 ? read(payload) : undefined;
    } catch (error) {
      if (this.garbled.has(site) || this.garbled.size >= MAX_SITES) return undefined;
      this.garbled.add(site);
      const cause = error instanceof ZodError ? describeIssue(error) : causeOf(error);
      this.around.notice(`an MQTT message of the site ${site} cannot be read: ${cause}`);
      return undefined;
    }
  }
}
