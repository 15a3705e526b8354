import { Framer, type Iq, IqHistory, type Origin } from 'skywave/sdk';
import { Blanker } from './blanker.ts';
import { Frame, type Keying, sameKeying } from './frame.ts';
import { createPrinter, type Printer } from './printer.ts';
import { type Finding, Search, type SearchArea } from './search.ts';
import type { RttySettings } from './settings.ts';
import type { Character } from './squelch.ts';
import { Station } from './station.ts';

export interface ReceiverOptions {
  rateHz: number;
  settings: RttySettings;
  /** How far from zero hertz the signal's centre may be. */
  reachHz: number;
  onText(text: string, origin: Origin): void;
  /** Comes before the first text of each station that differs from the last. */
  onLock(keying: Keying, origin: Origin): void;
  /** Called at every frame, for the panel. */
  onProgress(station: Station | undefined): void;
}

const FRAME_SECONDS = 0.05;
// These times hold from 45 Bd up, and stretch for slower signals.
const HISTORY_SECONDS = 24;
const EXCERPT_SECONDS = 4;
const SEARCH_SECONDS = 1;
/** Text trails the signal by about a second; a station silent for this long has paused or gone. */
const QUIET_SECONDS = 2.5;
const LOST_SECONDS = 3.5;
/** The search is repeated under a running lock, at intervals that double from the first to the last. */
const FIRST_REVIEW_SECONDS = 4;
const LAST_REVIEW_SECONDS = 16;

/** Searches until a station is found, copies it from the history onward, and searches again when it stops. */
export class Receiver {
  private readonly frame: Frame;
  private readonly search: Search;
  private readonly history: IqHistory;
  private readonly framer: Framer;
  private station: Station | undefined;
  private printer: Printer | undefined;
  /** The station that printed last. */
  private known: Keying | undefined;
  private announced: Keying | undefined;
  private printedUntil = 0;
  private nextSearch: number;
  private nextReview = 0;
  private reviewSeconds = FIRST_REVIEW_SECONDS;

  constructor(private readonly options: ReceiverOptions) {
    const { rateHz, settings } = options;
    const frameSamples = Math.round(FRAME_SECONDS * rateHz);
    const blanker = new Blanker(frameSamples);
    this.frame = new Frame(settings);
    this.search = new Search(rateHz, settings);
    this.history = new IqHistory(this.samplesIn(HISTORY_SECONDS));
    this.nextSearch = this.samplesIn(2 * SEARCH_SECONDS);
    this.framer = new Framer(2 * frameSamples, (frame) => {
      blanker.clean(frame);
      this.take(frame);
      this.supervise();
      options.onProgress(this.station);
    });
  }

  push(samples: Iq): void {
    this.framer.push(samples);
  }

  /** The samples end here, for good or before a gap: prints all that can be had from them. */
  interrupt(): void {
    this.take(this.framer.partial);
    this.framer.reset();
    this.dropStation();
    // A short last transmission may not have been searched for yet.
    const finding = this.find(this.printedUntil, this.wholeArea());
    if (finding) this.lock(finding);
    this.dropStation();
    this.history.clear();
  }

  /** The next samples come from another frequency. */
  retune(): void {
    this.interrupt();
    this.known = undefined;
    this.announced = undefined;
  }

  private samplesIn(seconds: number): number {
    const { rateHz, settings } = this.options;
    const baud = settings.baud === 'auto' ? (this.station?.keying.baud ?? 45) : settings.baud;
    return Math.round(seconds * rateHz * Math.max(1, 45 / baud));
  }

  private take(samples: Iq): void {
    this.history.push(samples);
    this.station?.push(samples);
  }

  private wholeArea(): SearchArea {
    const { reachHz } = this.options;
    // A station that has drifted out of reach is still the one that the user named.
    const driftedHz = this.known?.centerHz ?? 0;
    return { lowHz: Math.min(-reachHz, driftedHz - 30), highHz: Math.max(reachHz, driftedHz + 30), known: this.known };
  }

  private supervise(): void {
    const { station } = this;
    const now = this.history.end;
    if (now < this.nextSearch) return;
    this.nextSearch = now + this.samplesIn(SEARCH_SECONDS);
    if (station && this.options.settings.squelch && now - station.heardUntil > this.samplesIn(LOST_SECONDS)) {
      this.dropStation();
    }
    if (!station?.copying || now - this.printedUntil > this.samplesIn(QUIET_SECONDS)) {
      const finding = this.find(this.options.settings.squelch ? this.printedUntil : 0, this.wholeArea());
      if (finding && !(this.station && sameKeying(finding.keying, this.station.keying))) this.lock(finding);
    } else if (now >= this.nextReview) {
      this.review(station.keying);
    }
  }

  /** A lock made on little evidence, or inherited by the next station, can be wrong and still print. */
  private review(keying: Keying): void {
    const { lowHz, highHz } = this.wholeArea();
    const reachHz = Math.max(60, keying.shiftHz);
    const area = {
      lowHz: Math.max(lowHz, keying.centerHz - reachHz),
      highHz: Math.min(highHz, keying.centerHz + reachHz),
    };
    this.reviewSeconds = Math.min(2 * this.reviewSeconds, LAST_REVIEW_SECONDS);
    this.nextReview = this.history.end + this.samplesIn(this.reviewSeconds);
    const finding = this.search.findBetter(this.excerpt(0), area, keying);
    if (finding) this.lock(finding);
  }

  private excerpt(from: number): Iq {
    const { history } = this;
    return history.read(
      Math.min(history.end, Math.max(from, history.start, history.end - this.samplesIn(EXCERPT_SECONDS))),
    );
  }

  private find(from: number, area: SearchArea): Finding | undefined {
    const samples = this.excerpt(from);
    return samples.length / 2 < 0.3 * this.options.rateHz ? undefined : this.search.find(samples, area);
  }

  private lock(finding: Finding): void {
    const { history, frame } = this;
    const { rateHz, settings } = this.options;
    const firstSample = Math.min(history.end, Math.max(history.start, this.printedUntil));
    const station: Station = new Station(finding, {
      rateHz,
      frame,
      afc: settings.afc,
      squelch: settings.squelch,
      firstSample,
      onCharacter: (character) => this.print(character, station),
    });
    this.station = station;
    this.reviewSeconds = FIRST_REVIEW_SECONDS;
    this.nextReview = history.end + this.samplesIn(FIRST_REVIEW_SECONDS);
    station.push(history.read(firstSample));
  }

  private dropStation(): void {
    this.station?.finish();
    this.station = undefined;
    this.printer?.flush();
  }

  private print({ pattern, sample, lastSample }: Character, station: Station): void {
    const { settings, onText, onLock } = this.options;
    const { keying } = station;
    const origin = { sample, offsetHz: keying.centerHz, snrDb: station.demodulator.snrDb };
    if (!this.printer || !this.known || !sameKeying(this.known, keying)) {
      this.printer?.flush();
      this.printer = createPrinter(this.frame, settings, keying.shiftHz < 250 && keying.baud < 47, onText);
    }
    if (!this.announced || !sameKeying(this.announced, keying)) {
      this.announced = keying;
      onLock(keying, origin);
    }
    this.known = keying;
    this.printedUntil = lastSample;
    this.printer.print(pattern, origin);
  }
}
