import { Blanker, BlockBuffer, clamp, EchoFreeSnr, type Iq, IqHistory, type Origin } from 'skywave/sdk';
import type { RttySettings } from './declarations.ts';
import { Frame, type Keying, sameKeying } from './frame.ts';
import { createPrinter, type Print, type TextOrigin } from './printer.ts';
import { type Finding, Search, type SearchArea } from './search.ts';
import { Speller } from './speller.ts';
import type { Character } from './squelch.ts';
import { RttyStation } from './station.ts';
import { convinces, isFlawless } from './trial.ts';

export interface ReceiverOptions {
  rateHz: number;
  settings: RttySettings;
  /** How far from zero hertz the signal's centre may be. */
  reachHz: number;
  onText: Print;
  /** Comes before the first text of each station that differs from the last. */
  onLock(keying: Keying, origin: Origin): void;
  /** Called a few times a second, for the panel. */
  onProgress(station: RttyStation | undefined): void;
}

const FRAME_SECONDS = 0.05;
const PROGRESS_FRAMES = 4;
// These times hold from 45 Bd up, and stretch for slower signals.
const HISTORY_SECONDS = 24;
const EXCERPT_SECONDS = 4;
const SEARCH_SECONDS = 1;
/** On a channel that has long had no RTTY the search slows down. Nothing is lost, since a lock replays the history. */
const PATIENT_AFTER_SECONDS = 15;
const PATIENT_SEARCH_SECONDS = 2;
/** Text trails the signal by about a second; a station silent for this long has paused or gone. */
const QUIET_SECONDS = 2.5;
const LOST_SECONDS = 3.5;
/** The search is repeated under a running lock, at intervals that double from the first to the last. */
const FIRST_REVIEW_SECONDS = 4;
const LAST_REVIEW_SECONDS = 16;
const BREAK_REVIEW_SECONDS = 0.6;
const AMPLE_EVIDENCE = 18;
const BRIEF_EVIDENCE = 4;
const MIN_SIDEBAND_HZ = 85;
const REPLAY_SAMPLES = 2000;
/** A character is doubtful if the log-odds of its second reading are no further behind than this. */
const DOUBTFUL_SCORE = -4;
/** Stop bits are shorter than this, and a lost character is longer. */
const PAUSE_BITS = 5;

/** Searches until a station is found, copies it from the history onward, and searches again when it stops. */
export class RttyReceiver {
  private readonly frame: Frame;
  private readonly search: Search;
  private readonly history: IqHistory;
  private readonly snr: EchoFreeSnr;
  private readonly blockBuffer: BlockBuffer;
  private station: RttyStation | undefined;
  private printer: Speller | undefined;
  /** The station that printed last. */
  private known: Keying | undefined;
  private announced: Keying | undefined;
  private copied: Character[] = [];
  private printedUntil = 0;
  private nextSearch: number;
  private hesitating = false;
  private nextReview = 0;
  private nextBreakReview = 0;
  private reviewedBreaks = 0;
  private reviewSeconds = FIRST_REVIEW_SECONDS;

  constructor(private readonly options: ReceiverOptions) {
    const { rateHz, settings } = options;
    const frameSamples = Math.round(FRAME_SECONDS * rateHz);
    const blanker = new Blanker(rateHz);
    this.frame = new Frame(settings);
    this.search = new Search(rateHz, settings);
    this.history = new IqHistory(this.samplesIn(HISTORY_SECONDS));
    this.snr = new EchoFreeSnr(this.history, rateHz);
    this.nextSearch = this.samplesIn(2 * SEARCH_SECONDS);
    let frames = 0;
    this.blockBuffer = new BlockBuffer(2 * frameSamples, (frame) => {
      blanker.clean(frame);
      this.take(frame);
      this.supervise();
      if (++frames % PROGRESS_FRAMES === 0) options.onProgress(this.station);
    });
  }

  push(samples: Iq): void {
    this.blockBuffer.push(samples);
  }

  /** The samples end here, for good or before a gap: prints all that can be had from them. */
  interrupt(): void {
    this.take(this.blockBuffer.partial);
    this.blockBuffer.reset();
    this.finishStation();
    // A short last transmission may not have been searched for yet, and a short recording has no more to offer.
    const brief = this.history.end <= this.samplesIn(EXCERPT_SECONDS);
    const area = { ...this.wholeArea(), neededEvidence: brief ? BRIEF_EVIDENCE : undefined };
    const finding = this.find(this.printedUntil, area);
    if (finding) this.lock(finding);
    this.finishStation();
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
    this.deliver();
    const { station } = this;
    const { squelch } = this.options.settings;
    const now = this.history.end;
    if (now - this.printedUntil > this.samplesIn(QUIET_SECONDS)) this.printer?.settle();
    if (now < this.nextSearch) return;
    if (station && squelch && now - station.heardUntil > this.samplesIn(LOST_SECONDS)) {
      this.station = undefined;
      this.printer?.flush();
    }
    if (!station?.copying || now - this.printedUntil > this.samplesIn(QUIET_SECONDS)) {
      const finding = this.find(squelch ? this.printedUntil : 0, this.wholeArea());
      const fresh = finding && !(this.station && sameKeying(finding.keying, this.station.keying));
      // The first few characters of a transmission can fit the wrong speed; a second later there are more.
      this.hesitating = fresh === true && !this.hesitating && finding.evidence < AMPLE_EVIDENCE && !isFlawless(finding);
      if (fresh && !this.hesitating) this.lock(finding);
    } else if (now >= this.nextReview) {
      // A lock made on little evidence, or inherited by the next station, can be wrong and still print.
      this.reviewSeconds = Math.min(2 * this.reviewSeconds, LAST_REVIEW_SECONDS);
      this.nextReview = now + this.samplesIn(this.reviewSeconds);
      this.review(station, 0);
    }
    const idle = !this.hesitating && now - this.printedUntil > this.samplesIn(PATIENT_AFTER_SECONDS);
    this.nextSearch = now + this.samplesIn(idle ? PATIENT_SEARCH_SECONDS : SEARCH_SECONDS);
  }

  /** Prints what the station has copied. Text after a break may be another station's, so that is looked into first. */
  private deliver(): void {
    const { station, copied, history } = this;
    if (!station || copied.length === 0) return;
    if (station.breaks > this.reviewedBreaks && history.end >= this.nextBreakReview) {
      this.reviewedBreaks = station.breaks;
      this.nextBreakReview = history.end + this.samplesIn(BREAK_REVIEW_SECONDS);
      if (this.review(station, this.printedUntil)) return;
    }
    this.printCopied(station);
  }

  /** Looks for a better lock near the present one in the samples since `from`, and tells whether it took one. */
  private review({ keying }: RttyStation, from: number): boolean {
    const { lowHz, highHz } = this.wholeArea();
    const reachHz = 60 + keying.shiftHz;
    const area = {
      lowHz: Math.max(lowHz, keying.centerHz - reachHz),
      highHz: Math.min(highHz, keying.centerHz + reachHz),
    };
    const finding = this.search.findBetter(this.excerpt(from), area, keying);
    if (finding) this.lock(finding);
    return finding !== undefined;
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
    const firstSample = clamp(this.printedUntil, history.start, history.end);
    const station = new RttyStation(finding, {
      rateHz,
      frame,
      afc: settings.afc,
      squelch: settings.squelch,
      firstSample,
      onCharacter: (character) => this.copied.push(character),
    });
    if (!convinces(finding)) station.rehearse(this.excerpt(firstSample));
    this.station = station;
    this.reviewSeconds = convinces(finding) ? LAST_REVIEW_SECONDS : FIRST_REVIEW_SECONDS;
    this.nextReview = history.end + this.samplesIn(this.reviewSeconds);
    this.copied = [];
    // In pieces, so that each character is stamped with the tuning and SNR of its own time.
    for (let from = firstSample; from < history.end; from += REPLAY_SAMPLES) {
      station.push(history.read(from, Math.min(history.end, from + REPLAY_SAMPLES)));
      if (station.demodulator.snr.settled) this.printCopied(station);
    }
    this.printCopied(station);
    this.reviewedBreaks = station.copying ? station.breaks : -1;
  }

  private finishStation(): void {
    const { station } = this;
    station?.finish();
    if (station) this.printCopied(station);
    this.station = undefined;
    this.printer?.flush();
  }

  private printCopied(station: RttyStation): void {
    for (const character of this.copied.splice(0)) this.print(character, station);
  }

  private print({ readings, evidence, sample, lastSample }: Character, station: RttyStation): void {
    const { settings, onText, onLock } = this.options;
    const { keying } = station;
    const widthHz = keying.shiftHz + 2 * Math.max(keying.baud, MIN_SIDEBAND_HZ);
    const snrDb = this.snr.at(sample, keying.centerHz, widthHz, station.demodulator.snr.snrDb);
    const doubtful = evidence <= 0 || (readings.length > 1 && readings[1].score > DOUBTFUL_SCORE);
    const afterPause = sample - this.printedUntil > (PAUSE_BITS * this.options.rateHz) / keying.baud;
    const origin: TextOrigin = { sample, offsetHz: keying.centerHz, snrDb, doubtful, afterPause };
    if (!this.printer || !this.known || !sameKeying(this.known, keying)) {
      this.printer?.flush();
      const amateur = keying.shiftHz < 250 && keying.baud < 47;
      this.printer = new Speller(this.frame, createPrinter(this.frame, settings, amateur, onText));
    }
    if (!this.announced || !sameKeying(this.announced, keying)) {
      this.announced = keying;
      onLock(keying, origin);
    }
    this.known = keying;
    this.printedUntil = lastSample;
    this.printer.print(readings, origin);
  }
}
