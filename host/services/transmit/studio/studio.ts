import { EventEmitter } from 'node:events';
import { readFile } from 'node:fs/promises';
import type { PictureFormat } from '../../../../sdk/encoder.ts';
import { UsageError } from '../../../../sdk/errors.ts';
import type { SettingsRecord } from '../../../../sdk/harness/setting-values.ts';
import { causeOf, NotFound } from '../../../common/errors.ts';
import type { Entry } from '../../../common/view/entry.ts';
import { RECEIVED } from '../../../common/view/patterns.ts';
import {
  type ContactChanges,
  type Heard,
  macroValues,
  missingCall,
  textOf,
  usualReport,
} from '../../../common/view/studio.ts';
import {
  type Contact,
  contactSchema,
  NOBODY,
  type Partner,
  partnerSchema,
  type Ready,
} from '../../../common/view/studio-schemas.ts';
import { isOffset } from '../../../engine/sources/placement.ts';
import type { Session } from '../../../receiver/session/session.ts';
import type { Transmitter } from '../transmitter/transmitter.ts';
import { keepPicture, pngOf, sweepAlbum } from './album.ts';
import type { Rendering } from './canvas.ts';
import { Contacts } from './contacts.ts';
import { Draft, isSameContact } from './draft.ts';
import { latestHeard, signatureOf } from './heard.ts';
import { StudioLibrary } from './library.ts';
import { tellLogger } from './logger.ts';
import { picturesOf } from './paint.ts';
import { ReceptionHistory } from './reception-history.ts';

/** Who a picture is for, where that is not the operator's partner. */
export interface Addressee {
  call: string;
  receivedPath?: string;
}

/** Makes pictures and sends them, and follows the contact in progress into the log. */
export class Studio extends EventEmitter<{ change: []; note: [text: string] }> {
  readonly library = new StudioLibrary();
  readonly contacts = new Contacts();
  readonly draft = new Draft((problem) => {
    if (problem) this.emit('note', problem);
    this.emit('change');
  });
  revision = 0;
  /** The latest pictures that can be answered, as of the last `readLog`. */
  heard: Heard[] = [];
  private readonly receptions: ReceptionHistory;
  /** True from the reply to a picture with no call sign, until the operator has typed whose it is. */
  private pictureIsUnsigned = false;

  constructor(
    private readonly session: Session,
    private readonly transmitter: Transmitter,
    private readonly saveSerial: (serial: number) => Promise<void>,
  ) {
    super();
    this.receptions = new ReceptionHistory(session);
    transmitter.on('end', ({ mode, submode = '', result }, { due }) => {
      // A sequence's message is for a partner of its own.
      if (mode && result === 'sent' && this.partner.call && !due) this.setPartner({ mode, submode });
    });
  }

  get warnings(): string[] {
    return [this.library, this.contacts, this.draft].flatMap(({ file }) => file.problem ?? []);
  }

  get partner(): Partner {
    return this.draft.partner;
  }

  async readLog(): Promise<void> {
    const { logbook, catalog } = this.session;
    // The logbook warns of a log that cannot be read.
    this.heard = await latestHeard(logbook.log, catalog).catch(() => this.heard);
    this.emit('change');
  }

  /** Call this after a change to the library or the contacts. */
  revised(): void {
    this.revision++;
    this.emit('change');
  }

  /** Deletes the pictures that nothing has used for long. With a file unread, it cannot know which those are. */
  sweep(): void {
    if (this.warnings.length > 0) return;
    const { templates, tray } = this.library.contents;
    const drawn = [...templates, ...tray.map(({ scene }) => scene)].flatMap(picturesOf);
    const contacts = [...this.contacts.all, ...this.draft.offers, this.partner];
    const logged = contacts.flatMap(({ receivedPicture, sentPicture }) => [receivedPicture, sentPicture]);
    try {
      sweepAlbum(new Set([...drawn, ...logged]));
    } catch (error) {
      this.emit('note', `cannot delete the studio's unused pictures: ${causeOf(error)}`);
    }
  }

  /** Another call sign is another station. One that has been worked before brings its name and locator. */
  setPartner(changes: Partial<Partner>): void {
    const { partner } = this;
    const { call = partner.call } = changes;
    const { receivedPicture, mode, submode, frequencyHz } = partner;
    const ofPicture = this.pictureIsUnsigned && { receivedPicture, mode, submode, frequencyHz };
    const before = partner.call && call !== partner.call ? { ...NOBODY, ...ofPicture } : partner;
    if (call && call !== partner.call) this.pictureIsUnsigned = false;
    const earlier = call !== partner.call ? this.contacts.all.findLast((contact) => contact.call === call) : undefined;
    const known = earlier && { name: earlier.name, locator: earlier.locator };
    this.draft.setPartner({
      ...before,
      time: before.time ?? (call ? new Date().toISOString() : null),
      ...known,
      ...changes,
    });
  }

  clearPartner(): void {
    this.pictureIsUnsigned = false;
    this.draft.setPartner(NOBODY);
  }

  /** Makes the sender of this picture the partner. A contact with another station is set aside as an offer. */
  async reply(entryId: number): Promise<Heard> {
    const { logbook, catalog } = this.session;
    const entry = await this.pictureEntry(entryId);
    const { manifest } = catalog.get(entry.plugin);
    const signature = await signatureOf(logbook.log, entry, manifest);
    const call = partnerSchema.shape.call.safeParse(signature?.station).data ?? '';
    const receivedPicture = keepPicture(await this.pngOfEntry(entryId));
    const serialReceived = partnerSchema.shape.serialReceived.safeParse(signature?.fields.contest).data;
    const { mode = '', submode = '' } = manifest.sending?.signal ?? {};
    const onAir = !entry.synthetic && !isOffset(entry.frequencyHz);
    // A picture that is not signed may well be the next one of the same contact.
    if (call && call !== this.partner.call) {
      if (this.partner.call) this.offer(this.contactSoFar());
      this.clearPartner();
    }
    this.setPartner({
      ...{ receivedPicture, mode, submode },
      ...(call && { call }),
      ...(serialReceived && { serialReceived }),
      ...(onAir && { frequencyHz: entry.frequencyHz }),
    });
    this.pictureIsUnsigned = !call;
    return { entry: entryId, plugin: entry.plugin, mode: entry.text, call };
  }

  async pngOfEntry(id: number): Promise<Buffer> {
    const path = this.session.logbook.log.pathOf(await this.pictureEntry(id));
    return readFile(path ?? '').catch(() => Promise.reject(new NotFound('the file of this picture is gone')));
  }

  async pngOf(id: string): Promise<Buffer> {
    if (id !== RECEIVED) return pngOf(id);
    if (this.partner.receivedPicture) return pngOf(this.partner.receivedPicture);
    // With no view, nothing tells of changes to the log.
    await this.readLog();
    if (this.heard.length === 0) throw new NotFound('no picture has been received');
    return this.pngOfEntry(this.heard[0].entry);
  }

  formatOf({ plugin, format: name }: Ready): Partial<PictureFormat<SettingsRecord>> {
    const { id, encodes, sending } = this.session.catalog.get(plugin).manifest;
    if (!sending || !encodes.includes('picture')) throw new UsageError(`${id} sends no pictures`);
    if (name === undefined) return sending.formats[0] ?? {};
    const format = sending.formats.find((other) => other.name.toLowerCase() === name.trim().toLowerCase());
    if (!format) throw new UsageError(`${id} has no format ${JSON.stringify(name)}`);
    return format;
  }

  async render(ready: Ready, addressee?: Addressee): Promise<Rendering> {
    const { scene } = ready;
    const format = this.formatOf(ready);
    const partner = addressee ? { ...NOBODY, call: addressee.call } : this.partner;
    const macros = macroValues(this.transmitter.settings, partner, format.name ?? ready.plugin, true);
    const missing = missingCall(textOf(scene), macros);
    if (missing && !addressee) throw new UsageError(missing);
    const pngs = new Map<string, Buffer>();
    for (const id of new Set(picturesOf(scene))) {
      const path = id === RECEIVED ? addressee?.receivedPath : undefined;
      const optional = id === RECEIVED && id !== scene.picture;
      const png = await (path ? readFile(path) : this.pngOf(id)).catch((error) =>
        optional ? undefined : Promise.reject(error),
      );
      if (png) pngs.set(id, png);
    }
    return (await import('./canvas.ts')).render(scene, format, pngs, macros);
  }

  async send(ready: Ready, addressee?: Addressee): ReturnType<Transmitter['send']> {
    const { name: title, settings } = this.formatOf(ready);
    const { call } = this.partner;
    let png: Buffer | undefined;
    const queued = await this.transmitter.send(async () => {
      const rendering = await this.render(ready, addressee);
      png = rendering.png;
      return { plugin: ready.plugin, settings: { ...ready.settings, ...settings }, title, picture: rendering.picture };
    });
    queued.outcome
      .then(({ result }) => {
        if (!png || result !== 'sent' || addressee || !call || call !== this.partner.call) return;
        this.setPartner({ sentPicture: keepPicture(png) });
      })
      .catch((error) => this.emit('note', causeOf(error)));
    return queued;
  }

  /** Logs the contact in progress, with these changes, and makes ready for the next. `instance` has read it. */
  async logContact(changes: ContactChanges, instance?: number): Promise<Contact> {
    const { contest, serial } = this.transmitter.settings;
    const contact = this.enter(this.contactSoFar({ serialSent: contest ? serial : null, ...changes }, instance));
    this.clearPartner();
    if (contest) await this.saveSerial(serial + 1).catch(this.complain('the serial was not counted up'));
    return contact;
  }

  /** Asks the operator whether to log a contact, unless it is in the log already. */
  offer(fields: ContactChanges): void {
    const { callSign: myCall, locator: myLocator } = this.transmitter.settings;
    const { name = '' } = this.contacts.all.findLast(({ call }) => call === fields.call) ?? {};
    const contact = contactSchema.parse({ ...NOBODY, name, serialSent: null, myCall, myLocator, ...fields, id: 0 });
    if (!this.contacts.all.some((other) => isSameContact(other, contact))) this.draft.addOffer(contact);
  }

  logOffer(id: number, changes: ContactChanges = {}): Contact {
    const contact = this.enter({ ...this.draft.offer(id), ...changes });
    this.draft.removeOffer(id);
    return contact;
  }

  private contactSoFar(changes: ContactChanges = {}, instance?: number): Omit<Contact, 'id'> {
    const { callSign, locator } = this.transmitter.settings;
    const partner = { ...this.partner, ...changes };
    const now = new Date().toISOString();
    return {
      ...partner,
      ...this.receptions.channelOf(partner, instance),
      time: partner.time ?? now,
      endTime: changes.time ?? now,
      reportSent: partner.reportSent || usualReport(!!(partner.receivedPicture || partner.sentPicture)),
      ...{ serialSent: null, myCall: callSign, myLocator: locator },
      ...changes,
    };
  }

  private enter(fields: Omit<Contact, 'id'>): Contact {
    const { logger } = this.transmitter.settings;
    const contact = this.contacts.add(fields);
    this.revised();
    if (logger) tellLogger(logger, contact).catch(this.complain(`it did not reach the logger at ${logger}`));
    return contact;
  }

  private complain(what: string): (error: unknown) => void {
    return (error) => this.emit('note', `the contact is logged, but ${what}: ${causeOf(error)}`);
  }

  private async pictureEntry(id: number): Promise<Entry> {
    const entry = await this.session.logbook.log.get(id);
    if (entry?.type !== 'picture') throw new NotFound('there is no such picture in the log');
    return entry;
  }
}
