import type { Band } from '../../sdk/detection.ts';
import { fromDb } from '../../sdk/dsp/math.ts';
import { collide, isWithin, likeness, overlapHz, widthOf } from '../common/view/bands.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import { type Announced, Announcements } from './announcements.ts';
import type { Classifier, Examination } from './classifier.ts';
import {
  CONFIRMED,
  CONFIRMED_IN_CHURN,
  type DetectRequest,
  type DetectResult,
  requestAbout,
  SURE,
} from './detect-request.ts';
import { DetectScheduler } from './detect-scheduler.ts';
import { IdentifiedSignal } from './identified-signal.ts';
import { MeasureScheduler } from './measure-scheduler.ts';
import type { Signal } from './signal.ts';
import type { SignalHistory } from './signal-history.ts';
import { hasCarrier, isBounded, isFaint, isRow, mayBeRow } from './signal-parts.ts';
import { chanceOf, channelAt, isSideband, mayBeComb, type SignalProfile, settingsAgree } from './signal-profile.ts';
import { SignalTracker } from './signal-tracker.ts';
import { isDcSpike } from './spurs.ts';
import { LOOK_SECONDS, RIPE_SECONDS } from './turns.ts';
import { MIN_WIDE_HZ } from './wide-peaks.ts';

/** A wide peak is no signal of its own if identified ones make up this much of it. */
const EXPLAINED_SHARE = 0.5;
/** Short of this, the other plugins are still asked about the same signal. */
const CERTAIN = 0.98;
/** Two sure results this little alike are two signals, one on top of the other. */
const APART = 0.1;
/** In its own width. Of a fainter signal a measurement would tell nothing. */
const MIN_MEASURED_SNR = 1;
/** A measurement may find a signal this much narrower than its peak. */
const MAX_NARROWING = 4;
/** A decoder that is tuned this near to an announced centre reads it. */
const SAME_CENTRE_HZ = 40;
const MAX_JUST_ENDED = 16;
/** A signal that has waited this long has left the rewind buffer. */
const MAX_WAIT_SECONDS = 90;

/** What is looked for in one round. */
export interface Scope {
  profiles: readonly SignalProfile[];
  /** Signals elsewhere are neither measured nor asked about. */
  includes(band: Band): boolean;
  /** A decoder that is running would read this anyway. */
  isReadAlready(request: DetectRequest): boolean;
  /** Channels that are shared by many stations of one mode, and that a decoder watches. */
  crowded: readonly Band[];
  /** Analogue signals are wanted for their own sake. */
  measuresAll: boolean;
}

export interface Round {
  nowSeconds: number;
  /** True if, after this round, the samples end or go on somewhere else. */
  last: boolean;
  /** The round's end, on the clock of `performance.now`. What is still due then waits for the next round. */
  deadlineMs: number;
}

/** Measures the signals of one track, puts them to the plugins that fit, and keeps what those have identified. */
export class Identifier {
  identified: IdentifiedSignal[] = [];
  readonly tracker: SignalTracker;
  private readonly measurements: MeasureScheduler;
  private readonly requests: DetectScheduler;
  private readonly announcements: Announcements;
  /** The tracker may still have pieces of these. */
  private justEnded: IdentifiedSignal[] = [];
  /** When a peak was last made up of identified signals. Once it has gone, the spectrum can no longer tell. */
  private readonly explainedSeconds = new WeakMap<Signal, number>();
  /** The signals for which a round had no time, and since when. */
  private waiting = new Map<Signal, number>();

  constructor(
    private readonly pipeline: Pipeline,
    readonly track: number,
    private readonly classifier: Classifier,
    private readonly history: SignalHistory,
    private readonly onEnd: (signal: IdentifiedSignal) => void,
  ) {
    this.tracker = new SignalTracker(pipeline.source, pipeline.engines[track], track);
    this.measurements = new MeasureScheduler(this.tracker);
    this.requests = new DetectScheduler(pipeline.source, this.tracker);
    this.announcements = new Announcements(pipeline, this.tracker);
  }

  /** The signals that are there now and that no plugin knows, strongest first. */
  get unidentified(): Signal[] {
    return this.tracker.present.filter((signal) => this.isUnidentified(signal));
  }

  /** `Infinity` if no signal waits. */
  get waitingSinceSeconds(): number {
    return Math.min(...this.waiting.values());
  }

  async look(scope: Scope, round: Round): Promise<void> {
    const { tracker, waiting: before } = this;
    const { nowSeconds, last } = round;
    const sinceOf = (signal: Signal | undefined): number => (signal && before.get(signal)) ?? nowSeconds;
    const signals = tracker.look(
      this.pipeline.level.latelyClippedShare,
      (signal) => before.has(signal) && sinceOf(signal) > nowSeconds - MAX_WAIT_SECONDS,
    );
    for (const known of this.identified) known.observe(signals, nowSeconds);
    const waiting = new Map<Signal, number>();
    const hasTimeFor = (signal: Signal | undefined): boolean => {
      const hasTime = performance.now() < round.deadlineMs;
      if (signal && !hasTime) waiting.set(signal, sinceOf(signal));
      return hasTime;
    };
    await this.classifier.examine(this.track, async (examination) => {
      // Whatever has waited goes first, so that a flood of new signals starves none.
      for (const isBacklog of before.size > 0 ? [true, false] : [false]) {
        const mayGo = (signal: Signal | undefined): boolean =>
          !examination.void && (!isBacklog || sinceOf(signal) < nowSeconds) && hasTimeFor(signal);
        await this.measure(examination, scope, round, mayGo);
        if (!isBacklog && scope.measuresAll) await this.followAnnouncements(examination, scope, round, mayGo);
        await this.detect(examination, scope, round, mayGo);
      }
    });
    this.waiting = waiting;
    this.history.noteUnidentified(tracker.signals.filter((one) => scope.includes(one) && this.isUnidentified(one)));
    for (const known of this.identified) if (!last && known.isOver(nowSeconds)) this.end(known);
  }

  /** The source has moved or jumped. */
  reset(): void {
    this.tracker.reset();
    this.announcements.reset();
    this.waiting = new Map();
  }

  end(signal: IdentifiedSignal): void {
    this.onEnd(signal);
    this.identified = this.identified.filter((other) => other !== signal);
    signal.trusted = false;
    this.justEnded = [...this.justEnded.slice(1 - MAX_JUST_ENDED), signal];
    this.history.noteEnded(signal);
  }

  /** Where requests are likely in this round or the next. */
  private get pending(): Band[] {
    const open = this.unidentified.filter((signal) => !hasCarrier(signal) && !isFaint(signal));
    return [...open, ...this.identified].filter((band) => widthOf(band) < MIN_WIDE_HZ);
  }

  private isUnidentified(signal: Signal): boolean {
    const isAmongOthers = ({ trusted, profile, claim }: IdentifiedSignal): boolean =>
      trusted && profile.wholeChannel && isWithin(signal, claim);
    const isNone = isDcSpike(signal, this.pipeline.source) || isRow(signal);
    return !isNone && !this.explains(signal) && !this.identified.some(isAmongOthers);
  }

  private explains(signal: Signal): boolean {
    const { tracker, identified } = this;
    if ([...identified, ...this.justEnded].some((known) => known.explains(signal))) return true;
    const trusted = identified.filter((known) => known.trusted);
    if (trusted.some((known) => known.hasSideband(signal, tracker.signals))) return true;
    const parts: Band[] = trusted
      .filter((known) => !known.profile.wholeChannel && overlapHz(known, signal) > 0 && !known.covers(signal))
      .map(({ claim }) => claim);
    if (parts.length > 0 && tracker.shareWithin(signal, parts) > EXPLAINED_SHARE / (mayBeRow(signal) ? 2 : 1))
      this.explainedSeconds.set(signal, signal.endSeconds);
    return this.explainedSeconds.get(signal) === signal.endSeconds;
  }

  private isOpen(scope: Scope, request: DetectRequest): boolean {
    const { profile, signal, about, tunedHz } = request;
    // A decoder that is there already hears the next burst for itself.
    const isCovered = (known: IdentifiedSignal): boolean =>
      known.profile === profile && (!signal || known.covers(signal)) && (known.trusted || (profile.brief && !signal));
    if (this.identified.some(isCovered) || scope.isReadAlready(request)) return false;
    if (signal) {
      const shared = this.identified.filter((known) => known.trusted && known.profile.wholeChannel);
      // Among the stations of a shared channel, only what was measured to be of another kind is worth a request.
      const isInCrowd = [...scope.crowded, ...shared.map(({ claim }) => claim)].some((band) => isWithin(signal, band));
      const [likeliest, ...others] = signal.measurement?.modulations ?? [];
      // Two stations that overlap beat, which looks a little like keying.
      const isClear = likeliest === 'on-off' ? others.length === 0 : likeliest !== undefined;
      const isLikely = isClear && likeliest === (profile.modulation ?? likeliest);
      if (isInCrowd && (profile.wholeChannel || !isLikely)) return false;
      const band = profile.input.kind === 'audio' ? channelAt(profile, tunedHz) : signal;
      return scope.includes(band) && !this.explains(signal) && (!isRow(signal) || mayBeComb(profile));
    }
    if (profile.brief && profile.input.kind === 'audio' && !isSideband(profile)) return true;
    // With nothing to see, the signal may be faint, or fill the source.
    const seen = this.tracker.present.filter((one) => collide(one, about));
    const mustShow = profile.brief || isSideband(profile);
    const mayBeIt = (one: Signal): boolean => !mustShow || widthOf(one) > profile.leastWidthHz / 2;
    return seen.length === 0 || seen.some((one) => mayBeIt(one) && this.isUnidentified(one));
  }

  private async measure(
    examination: Examination,
    scope: Scope,
    round: Round,
    mayGo: (signal: Signal) => boolean,
  ): Promise<void> {
    const { nowSeconds, last } = round;
    const due = this.measurements.due(nowSeconds, last).filter((signal) => !this.explains(signal));
    if (!scope.measuresAll && !due.some((signal) => this.mayBeWanted(scope, signal, round))) return;
    const { binHz } = this.pipeline.engine.channelizer;
    const isMeasurable = (signal: Signal): boolean =>
      isBounded(signal) || fromDb(signal.levelDb) > (MIN_MEASURED_SNR * signal.floor * widthOf(signal)) / binHz;
    examination.expect([...due.filter(isMeasurable), ...this.pending]);
    for (const signal of due) {
      // A stronger one may have turned out to include it.
      if (!this.tracker.signals.includes(signal) || !mayGo(signal)) continue;
      const measurement = isMeasurable(signal) ? await examination.measure(signal) : {};
      if (!examination.void) this.measurements.note(signal, measurement, nowSeconds);
    }
  }

  /** The worker is not started for a recording whose one signal the named decoder is reading. */
  private mayBeWanted(scope: Scope, signal: Signal, { nowSeconds, last }: Round): boolean {
    if (!last && nowSeconds - signal.startSeconds < RIPE_SECONDS) return false;
    const { source } = this.pipeline;
    const wholes = this.tracker.signals.filter((whole) => isWithin(signal, whole));
    return scope.profiles.some((profile) => {
      const fits = (one: Signal): boolean => chanceOf(profile, { ...one, measurement: undefined }, source) > 0;
      const isRead = (one: Signal): boolean =>
        scope.isReadAlready(requestAbout(source, profile, one, { fromSeconds: 0, toSeconds: nowSeconds }));
      const mayFit = fits(signal) || (signal.snrDb > 0 && widthOf(signal) < MAX_NARROWING * profile.mostWidthHz);
      return mayFit && !wholes.some((whole) => (whole === signal || fits(whole)) && isRead(whole));
    });
  }

  private async followAnnouncements(
    examination: Examination,
    scope: Scope,
    { nowSeconds }: Round,
    mayGo: (signal: undefined) => boolean,
  ): Promise<void> {
    const { identified, pending, tracker } = this;
    const signals = tracker.signals.filter(
      (signal) => signal.endSeconds > nowSeconds - 2 * LOOK_SECONDS && this.isUnidentified(signal),
    );
    const mayHear = (band: Band): boolean => scope.includes(band) && mayGo(undefined);
    const announced = await this.announcements.look(examination, { signals, identified, pending }, nowSeconds, mayHear);
    if (!examination.void) for (const one of announced) this.acceptAnnounced(one, nowSeconds);
  }

  /** A station's own word overrules what was detected there. */
  private acceptAnnounced({ result, startSeconds }: Announced, nowSeconds: number): void {
    const rivals = this.identified.filter((known) => !known.profile.wholeChannel && collide(known, result));
    const same = rivals.find(
      (known) =>
        known.isSameAs(result) &&
        Math.abs(known.frequencyHz - result.frequencyHz) < SAME_CENTRE_HZ &&
        settingsAgree(result.settings, known.settings),
    );
    if (same) return void same.confirm(result, nowSeconds);
    for (const rival of rivals) {
      rival.endSeconds = Math.max(rival.startSeconds, Math.min(rival.endSeconds, startSeconds));
      this.end(rival);
    }
    const found = new IdentifiedSignal(result, this.tracker.signals, nowSeconds);
    this.identified.push(
      Object.assign(found, { startSeconds, readFromSeconds: result.request.fromSeconds, announced: true }),
    );
  }

  private async detect(
    examination: Examination,
    scope: Scope,
    { nowSeconds, last }: Round,
    mayGo: (signal: Signal | undefined) => boolean,
  ): Promise<void> {
    const results: DetectResult[] = [];
    const ask = async (request: DetectRequest): Promise<DetectResult | undefined> => {
      const result = await examination.detect(request);
      const isInChurn = request.signal && this.requests.isInChurn(request.signal);
      return result && result.confidence > (isInChurn ? CONFIRMED_IN_CHURN : CONFIRMED) ? result : undefined;
    };
    const crowded = [...scope.crowded];
    const isOpen = (request: DetectRequest): boolean => this.isOpen({ ...scope, crowded }, request);
    const checks = this.identified.flatMap((known) => {
      const request = !last && known.checkDue(nowSeconds);
      return request ? [{ known, request }] : [];
    });
    const due = this.requests.due(scope.profiles, nowSeconds, last, isOpen);
    examination.expect(this.pending, [...checks.map(({ request }) => request), ...due]);
    for (const { known, request } of checks) {
      if (!mayGo(undefined)) break;
      const result = await ask(request);
      if (result && known.isSameAs(result)) known.confirm(result, nowSeconds);
      else known.doubt(nowSeconds);
    }
    const { source } = this.pipeline;
    const isAnswered = ({ signal, about, profile }: DetectRequest): boolean => {
      // Only a mode that is as likely by the measurement could still outdo a sure result.
      const isRivalOf = (request: DetectRequest): boolean =>
        request.signal === signal &&
        !profile.wholeChannel &&
        (!signal ||
          !profile.modulation ||
          chanceOf(profile, signal, source) >= chanceOf(request.profile, signal, source));
      const sure = results.filter(
        ({ request, confidence }) =>
          !request.profile.wholeChannel && confidence >= (isRivalOf(request) ? CERTAIN : SURE),
      );
      const others = sure.filter(({ request }) => request.signal !== signal);
      const isMadeOfOthers = signal && this.tracker.shareWithin(signal, others) > EXPLAINED_SHARE;
      return isMadeOfOthers || sure.some((result) => isWithin(about, result));
    };
    for (const request of due) {
      if (!isOpen(request) || isAnswered(request) || !mayGo(request.signal)) continue;
      const result = await ask(request);
      this.requests.note(request, nowSeconds);
      if (result) results.push(result);
      if (result && request.profile.wholeChannel) crowded.push(result);
    }
    if (examination.void) return;
    for (const { request } of results) if (request.signal) this.requests.noteIdentified(request.signal);
    for (const result of results.sort((a, b) => b.confidence - a.confidence)) this.accept(result, nowSeconds);
  }

  private accept(result: DetectResult, nowSeconds: number): void {
    const { signal, profile, fromSeconds: clipSeconds } = result.request;
    const same = this.identified.find((known) => known.isSameAs(result));
    const rivals = this.identified.filter((known) => known !== same && collide(known, result));
    if (signal && !same) for (const rival of rivals) if (rival.isFollowedBy(signal)) rival.trusted = false;
    const liesApart = (rival: IdentifiedSignal): boolean =>
      Math.min(rival.confidence, result.confidence) >= SURE && likeness(rival, result) < APART;
    const isNeighbour = (rival: IdentifiedSignal): boolean =>
      rival.profile.wholeChannel !== profile.wholeChannel &&
      (rival.profile.wholeChannel ? result : rival).confidence >= SURE;
    const shares = (rival: IdentifiedSignal): boolean => rival.trusted && (liesApart(rival) || isNeighbour(rival));
    if (rivals.some((rival) => rival.trusted && rival.confidence >= result.confidence && !shares(rival))) return;
    if (same) return void same.confirm(result, nowSeconds);
    const found = new IdentifiedSignal(result, this.tracker.signals, nowSeconds);
    const before = [
      ...rivals.filter(({ trusted }) => !trusted),
      ...this.history.ended.filter((old) => old.track === this.track && collide(old, found)),
    ];
    for (const old of before) {
      const fromSeconds =
        old.pluginId === found.pluginId ? old.readFromSeconds : Math.min(old.confirmedSeconds, clipSeconds);
      found.readFromSeconds = Math.max(found.readFromSeconds, fromSeconds);
    }
    found.startSeconds = Math.max(found.startSeconds, Math.min(found.readFromSeconds, found.endSeconds));
    // A picture is left to its end, since what lies on it may be interference.
    for (const rival of rivals) if (!shares(rival) && (rival.trusted || rival.read.characters > 0)) this.end(rival);
    this.identified.push(found);
  }
}
