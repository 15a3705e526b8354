/** Joins the stages, and turns what they find into events and the panel. */
import {
  type Cell,
  type Decoder,
  ExpiringTable,
  type Iq,
  type MapMarker,
  NmeaFeed,
  type Origin,
  rounded,
  trackWarning,
} from 'skywave/sdk';
import { BulletinParser, type Header, idOf, type NavtexBulletin, SUBJECTS } from './bulletin.ts';
import type { NavtexContext, Settings } from './declarations.ts';
import { nrxSentences } from './nrx.ts';
import { type LockedSignal, NavtexReceiver, PAIR_SAMPLES, tuningFor } from './receiver.ts';
import { filtersAnything, isWanted, Repeats, raisesAlert } from './selection.ts';
import type { HeardReading } from './sitor.ts';
import { Teleprinter } from './teleprinter.ts';

const QUALITY_MEMORY_PAIRS = 30;
const LISTED_BULLETINS = 50;
const MAPPED = { keptSeconds: 24 * 3600, maxSize: 300 };
/** The positions in a forecast are those of lows and fronts, and warn of nothing. */
const FORECAST = 'E';
/** A new lock this near the last one may be the same station. */
const SAME_STATION_HZ = 25;

export class NavtexDecoder implements Decoder<Settings> {
  private settings: Settings;
  private readonly receiver: NavtexReceiver;
  private readonly feed: NmeaFeed;
  private readonly places = new ExpiringTable<string, MapMarker>(MAPPED);
  private readonly repeats = new Repeats();
  private readonly teleprinter = new Teleprinter({
    character: (character, origin) => this.print(character, origin),
    signedOff: () => this.parser.end(),
  });
  private readonly parser = new BulletinParser({
    opened: (header, text) => this.open(header, text),
    closed: (bulletin) => this.deliver(bulletin),
  });
  /** The lock last reported. */
  private station: LockedSignal | undefined;
  private last: HeardReading | undefined;
  private origin: Origin = {};
  /** Samples were lost since the last reading. */
  private gapped = false;
  /** The running text is within a bulletin that passes the filters. */
  private inWanted = false;
  private lampLit = false;
  private quality = 1;
  private listed: Record<string, Cell>[] = [];
  private delivered = 0;
  /** A bulletin that a retune cuts off was heard on the frequency before it, which the context no longer has. */
  private tunedHz: number;

  constructor(private readonly context: NavtexContext) {
    this.settings = context.settings;
    [this.tunedHz] = context.frequenciesHz;
    this.receiver = new NavtexReceiver(tuningFor(this.settings, context.searching), {
      locked: (station, sample) => this.lock(station, sample),
      reading: (reading) => this.read(reading),
      lost: (sample) => this.unlock(sample),
    });
    this.feed = new NmeaFeed(context.source);
    this.showUnlocked();
  }

  process(block: Iq): void {
    this.receiver.push(block);
    if (this.lampLit && !this.receiver.receiving) this.showUnlocked();
  }

  gap(lostSamples: number): void {
    this.receiver.gap(lostSamples);
    this.gapped = true;
  }

  retuned(frequencyHz: number): void {
    this.receiver.end();
    this.tunedHz = frequencyHz;
  }

  configure(settings: Settings): Promise<void> {
    this.settings = settings;
    this.teleprinter.strict = settings.fec === 'strict';
    this.receiver.retune(tuningFor(settings, this.context.searching));
    return this.feed.configure(settings);
  }

  stop(): Promise<void> {
    this.receiver.flush();
    this.endTransmission();
    return this.feed.close();
  }

  private lock(station: LockedSignal, sample: number): void {
    const { centerHz, baud, reversed } = station;
    const same =
      this.last && reversed === this.station?.reversed && Math.abs(centerHz - this.last.offsetHz) < SAME_STATION_HZ;
    if (same) return;
    this.endTransmission();
    this.station = station;
    this.quality = 1;
    const fields = { locked: true, baud: rounded(baud, 1), polarity: reversed ? 'reverse' : 'normal' };
    this.context.emit.status({ ...fields, ...(reversed && { mirrored: true }) }, { sample, offsetHz: centerHz });
  }

  private unlock(sample: number): void {
    this.endTransmission();
    this.context.emit.status({ locked: false }, { sample, offsetHz: this.last?.offsetHz });
    this.station = undefined;
    this.showUnlocked();
  }

  private showUnlocked(): void {
    const { locked, quality, offset, snr } = this.context.panel;
    this.lampLit = false;
    locked.set(false);
    for (const reading of [quality, offset, snr]) reading.set(null);
  }

  private read(reading: HeardReading): void {
    if (this.last && (this.gapped || reading.sample - this.last.sample > 1.25 * PAIR_SAMPLES)) {
      this.teleprinter.interrupt();
      this.parser.interrupt();
    }
    this.gapped = false;
    this.last = reading;
    this.teleprinter.push(reading);
    this.quality += (Number(reading.agreedSymbol !== undefined) - this.quality) / QUALITY_MEMORY_PAIRS;
    const { locked, quality, offset, snr } = this.context.panel;
    this.lampLit = true;
    locked.set(true);
    quality.set(100 * this.quality);
    offset.set(reading.offsetHz);
    snr.set(reading.snrDb);
  }

  private endTransmission(): void {
    this.teleprinter.end();
    this.parser.end();
  }

  private print(character: string, origin: Origin): void {
    this.origin = origin;
    if (this.settings.show === 'all' && (this.inWanted || !filtersAnything(this.settings))) {
      this.context.emit.text(character, origin);
    }
    this.parser.push(character, origin);
  }

  private open(header: Header, text: string): void {
    this.inWanted = isWanted(header, this.settings);
    if (this.inWanted && this.filteringText) this.context.emit.text(text, this.origin);
  }

  private get filteringText(): boolean {
    return this.settings.show === 'all' && filtersAnything(this.settings);
  }

  private deliver(bulletin: NavtexBulletin): void {
    const { emit, panel, clock, source } = this.context;
    const { text, station, subject, serial, complete, errors, origin } = bulletin;
    const { sample = 0, offsetHz = 0 } = origin;
    const frequencyHz = this.tunedHz + offsetHz;
    const { repeat, identity } = this.repeats.check(bulletin, clock.secondsAt(sample), frequencyHz);
    if (this.inWanted && this.filteringText) emit.text('\n', this.origin);
    this.inWanted = false;
    if (!isWanted(bulletin, this.settings)) return;
    const id = idOf(bulletin);
    const topic = SUBJECTS[subject ?? ''] ?? null;
    const title = topic?.replace(/^./, (first) => first.toUpperCase());
    const alert = !repeat && source !== 'synthetic' && raisesAlert(bulletin, this.settings.alerts) && { alert: true };
    const about = subject === FORECAST ? undefined : this.map(bulletin);
    const fields = { id, station, subject, topic, title, serial, complete, repeat, errors, ...alert };
    emit.message(text, fields, { ...origin, identity, about });
    const sequence = this.delivered++ % 100;
    this.feed.send(nrxSentences(bulletin, { sequence, frequencyHz, utcMs: clock.utcMsAt(sample) }));
    if (this.settings.show === 'messages') panel.text.append(`${text}\n\n`);
    const state = (complete ? 'complete' : 'incomplete') + (repeat ? ', repeat' : '');
    this.listed = [{ id, topic, errors, state, ...alert }, ...this.listed].slice(0, LISTED_BULLETINS);
    panel.bulletins.set(this.listed);
  }

  /** Puts a bulletin's places on the map, and gives the id of the first. */
  private map(bulletin: NavtexBulletin): string | undefined {
    const { emit, panel, clock } = this.context;
    const seconds = clock.secondsAt(bulletin.origin.sample ?? 0);
    const found = trackWarning(emit, idOf(bulletin), bulletin);
    this.places.expire(seconds);
    // A damaged copy has only the corners of an area that is known whole.
    for (const { id, ...marker } of found) this.places.set(id, { ...this.places.get(id), ...marker }, seconds);
    panel.map.set(this.places.latestFirst);
    return found[0]?.id;
  }
}
