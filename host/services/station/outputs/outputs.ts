import { createHash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { causeOf } from '../../../common/errors.ts';
import { inDataFolder } from '../../../common/paths.ts';
import { printable } from '../../../common/text.ts';
import { frequencyText } from '../../../common/view/entry.ts';
import { asText } from '../../../receiver/store/export.ts';
import type { NewEntry } from '../../../receiver/store/log.ts';
import type { Heard } from '../../../receiver/store/logbook.ts';
import { readNotes, writeNotes } from '../common/files.ts';
import { type AlertRule, NO_SETTINGS, type StationSettings } from '../settings/model.ts';
import { LiveCam } from './live-cam.ts';
import { type Mail, mailTransport } from './mail.ts';
import { folderPlace, ftpPlace } from './places.ts';
import { Outbox, SITES_QUEUE, type Transport } from './queue/outbox.ts';
import { reportOf } from './sites/messages.ts';
import type { Sites, SitesContext } from './sites/sites.ts';
import { webhookTransport } from './webhook.ts';

// These names are stored with what waits.
const MAIL_QUEUE = 'the mail server';
const FOLDER_QUEUE = 'the folder';
const FTP_QUEUE = 'the FTP site';
const webhookQueue = ({ name }: AlertRule): string => `the webhook of ${name}`;

const MAX_SUMMARY_LENGTH = 120;

/** Sums an entry up in one line. */
export function summaryOf({
  plugin,
  frequencyHz,
  text,
  synthetic,
}: Pick<NewEntry, 'plugin' | 'frequencyHz' | 'text' | 'synthetic'>): string {
  const line = `${synthetic ? 'synthetic ' : ''}${`${plugin} ${frequencyText(frequencyHz)}`.trim()}: ${text.replace(/\s+/g, ' ')}`;
  return printable(line.length > MAX_SUMMARY_LENGTH ? `${line.slice(0, MAX_SUMMARY_LENGTH - 1)}…` : line).trim();
}

/** All that leaves the station: mail, webhooks, the live cam and MQTT. */
export class Outputs {
  readonly outbox: Outbox;
  sites: Sites | undefined;
  private readonly cam: LiveCam;
  private settings = NO_SETTINGS;

  constructor(private readonly around: Omit<SitesContext, 'outbox'>) {
    this.outbox = new Outbox(join(around.folder, 'outbox.sqlite'), around.notice);
    this.cam = new LiveCam(join(around.folder, 'cam'));
  }

  get warnings(): string[] {
    const warning = this.sites?.warning;
    return warning
      ? [warning, ...this.outbox.warnings.filter((text) => !text.includes(SITES_QUEUE))]
      : this.outbox.warnings;
  }

  async configure(settings: StationSettings): Promise<void> {
    const { name, mqtt, mail, ftp, publish, alerts } = settings;
    const { outbox, cam } = this;
    const siteOf = (of: StationSettings): string => JSON.stringify([of.name, of.mqtt]);
    if (siteOf(settings) !== siteOf(this.settings)) {
      const Sites = mqtt && (await import('./sites/sites.ts')).Sites;
      await this.sites?.close();
      this.sites = Sites && name ? new Sites(name, mqtt, { ...this.around, outbox }) : undefined;
    }
    this.settings = settings;
    const title = publish.title ?? name ?? 'Skywave';
    const folder = publish.folder && inDataFolder('published', publish.folder.replace(/^~(?=[/\\])/, homedir()));
    const transports: [string, Transport | undefined][] = [
      [MAIL_QUEUE, mail && mailTransport(mail)],
      [FOLDER_QUEUE, folder ? cam.transport(folderPlace(folder), title) : undefined],
      [FTP_QUEUE, ftp && cam.transport(ftpPlace(ftp), title)],
      [SITES_QUEUE, this.sites?.transport],
      ...alerts.map((rule): [string, Transport | undefined] => [
        webhookQueue(rule),
        rule.webhook && webhookTransport(rule.webhook),
      ]),
    ];
    this.followRenamed(alerts);
    outbox.setTransports(new Map(transports.filter((pair): pair is [string, Transport] => !!pair[1])));
  }

  /** What was heard here. */
  publish(heard: Heard): void {
    const { entry } = heard;
    const { publish, ftp } = this.settings;
    const cams = [...(publish.folder ? [FOLDER_QUEUE] : []), ...(ftp ? [FTP_QUEUE] : [])];
    if (!this.sites && cams.length + publish.email.length === 0) return;
    const picture = this.pictureOf(heard);
    if (entry.type === 'picture' && !picture) return;
    this.attempt(() => this.sites?.share(entry, picture?.png));
    if (!picture || (publish.modes.length > 0 && !publish.modes.includes(entry.plugin))) return;
    const { name, png } = picture;
    if (publish.email.length > 0) this.mail(publish.email, summaryOf(entry), heard);
    const caption = `${new Date(entry.timeMs).toISOString().slice(0, 16).replace('T', ' ')} UTC, ${summaryOf(entry)}`;
    if (cams.length > 0) this.attempt(() => this.cam.add({ name, caption }, png));
    for (const queue of cams)
      this.outbox.add(queue, { name, base64: publish.archive ? png.toString('base64') : undefined });
  }

  alert(rule: AlertRule, heard: Heard): void {
    const text = `${rule.name}: ${summaryOf(heard.entry)}`;
    if (rule.email.length > 0) this.mail(rule.email, text, heard);
    if (!rule.webhook) return;
    const site = heard.pipeline ? (this.settings.name ?? null) : heard.entry.source;
    this.outbox.add(webhookQueue(rule), {
      id: randomUUID(),
      rule: rule.name,
      site,
      text,
      entry: reportOf(heard.entry),
    });
  }

  async close(): Promise<void> {
    await this.outbox.close();
    await this.sites?.close();
  }

  /** A rule's queue has its name, so what waits goes on to whichever rule now has that address. */
  private followRenamed(rules: readonly AlertRule[]): void {
    const path = join(this.around.folder, 'webhooks.json');
    const digestOf = (url: URL): string => createHash('sha256').update(url.href).digest('hex');
    const now = new Map(rules.flatMap((rule) => (rule.webhook ? [[webhookQueue(rule), digestOf(rule.webhook)]] : [])));
    const before = { ...readNotes<{ digests: Record<string, string> }>(path)?.digests };
    const waiting = this.outbox.states.filter(({ waiting }) => waiting > 0);
    const gone = Object.entries(before).filter(
      ([queue]) => !now.has(queue) && waiting.some(({ name }) => name.startsWith(queue)),
    );
    for (const [queue, digest] of gone) {
      const heir = [...now].find(([, its]) => its === digest);
      if (heir) this.outbox.move(queue, heir[0]);
    }
    const digests = Object.fromEntries([...gone, ...now]);
    try {
      if (!isDeepStrictEqual(digests, before)) writeNotes(path, { digests }, 0o600);
    } catch {
      // What waits would then stay under its old name.
    }
  }

  private mail(to: string[], subject: string, heard: Heard): void {
    const { entry } = heard;
    const picture = this.pictureOf(heard);
    const message: Mail = {
      id: randomUUID(),
      to,
      subject: `[${this.settings.name ?? 'Skywave'}] ${subject}`,
      text: asText({ ...entry, time: new Date(entry.timeMs).toISOString() }),
      picture: picture && { name: picture.name, base64: picture.png.toString('base64') },
    };
    this.outbox.add(MAIL_QUEUE, message);
  }

  private pictureOf({ entry, path }: Heard): { name: string; png: Buffer } | undefined {
    return entry.type === 'picture' && path
      ? this.attempt(() => ({ name: basename(path), png: readFileSync(path) }))
      : undefined;
  }

  /** Publishing must never stop the reception. */
  private attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.around.notice(`cannot publish a picture: ${causeOf(error)}`);
      return undefined;
    }
  }
}
