import type { Source } from '../common/source.ts';
import { isWithin, middleOf, widthOf } from '../common/view/bands.ts';
import { isDemodulated } from '../engine/sources/placement.ts';
import { type DetectRequest, requestAbout, requestAboutAll, type Stretch } from './detect-request.ts';
import type { Signal } from './signal.ts';
import { hasCarrier, isBounded, isFaint, mayBeRow } from './signal-parts.ts';
import { chanceOf, costOf, mayBeComb, mayHold, type SignalProfile } from './signal-profile.ts';
import type { SignalTracker } from './signal-tracker.ts';
import { isDcSpike } from './spurs.ts';
import { isLasting, isOver, LOOK_SECONDS, NEVER, patienceOver, RIPE_SECONDS, type Turn } from './turns.ts';

/** Noise and hum throw up one peak after another. Where so many have been refused lately, one a look is asked about. */
const CHURN = { signals: 8, atOnce: 12, hz: 1500, seconds: 45 };
/** Faint signals take turns, this many at a time. */
const MAX_FAINT = { perLook: 3, atLast: 12 };
const DEFAULT_SECONDS = 8;
/** A whole source that has not changed is asked about this seldom. A newcomer this near the strongest is a change. */
const STALE_SECONDS = 32;
const NEWS_DB = 10;
/** Narrower peaks may be parts of what is wider, which so goes first; or last, if they are nearly all of it. */
const WIDE_HZ = 700;
/** A signal on one of a plugin's presets is this much likelier to be its own. */
const HINT_ODDS = 4;
const CLEAR_DB = 0;
const MARGIN_SECONDS = 0.6;
const MAX_BRIEF_SECONDS = 16;

const areNear = (one: Signal, other: Signal): boolean => Math.abs(middleOf(one) - middleOf(other)) < CHURN.hz;

/** What plugins have been asked about one track's signals, and what is due. */
export class DetectScheduler {
  private readonly asked = new WeakMap<Signal | SignalTracker, WeakMap<SignalProfile, Turn>>();
  private readonly askedSeconds = new WeakMap<Signal, number>();
  /** The signals that were asked about lately in vain, and when. */
  private readonly refused = new Map<Signal, number>();

  constructor(
    private readonly source: Source,
    private readonly tracker: SignalTracker,
  ) {}

  /** The requests that are due, by the chance of a yes for its cost, and first requests before repeats. After the `last` look comes no other. */
  due(
    profiles: readonly SignalProfile[],
    nowSeconds: number,
    last: boolean,
    isOpen: (request: DetectRequest) => boolean,
  ): DetectRequest[] {
    for (const [signal, seconds] of this.refused) if (seconds < nowSeconds - CHURN.seconds) this.refused.delete(signal);
    const ranked = profiles
      .filter((profile) => mayHold(this.source, profile))
      .flatMap((profile) => this.dueFor(profile, nowSeconds, last))
      .filter(isOpen)
      .map((request) => {
        const { profile, signal, hint, about } = request;
        const askedSeconds = Math.max(0, signal ? this.turnOf(profile, signal).atSeconds : 0);
        const chance = signal ? chanceOf(profile, signal, this.source) * (hint ? HINT_ODDS : 1) : Infinity;
        const worth = chance / costOf(profile);
        const tier = widthOf(about) < WIDE_HZ ? 1 : signal && mayBeRow(signal) && !mayBeComb(profile) ? 2 : 0;
        return { request, rank: [askedSeconds, tier, -worth, -(signal?.levelDb ?? 0)] };
      });
    ranked.sort((a, b) => a.rank.map((value, at) => value - b.rank[at]).find(Boolean) ?? 0);
    return this.rationed(
      ranked.map(({ request }) => request),
      last,
    );
  }

  note({ profile, signal }: DetectRequest, nowSeconds: number): void {
    const subject = signal ?? this.tracker;
    const asked = this.asked.get(subject) ?? new WeakMap<SignalProfile, Turn>();
    const times = (asked.get(profile)?.times ?? 0) + 1;
    this.asked.set(subject, asked.set(profile, { times, atSeconds: nowSeconds }));
    if (!signal || profile.brief) return;
    this.refused.set(signal, nowSeconds);
    this.askedSeconds.set(signal, nowSeconds);
  }

  /** True if much around the signal has been refused lately. So many tries will give a weak yes by chance. */
  isInChurn(signal: Signal): boolean {
    // The lines of hum count too, though most are named as carriers and never asked about.
    const inVain = [...this.refused.keys(), ...this.tracker.present.filter(hasCarrier)];
    return inVain.filter((other) => areNear(other, signal)).length >= CHURN.signals;
  }

  /** An identified signal does not count toward the limit on nearby rejections. */
  noteIdentified(signal: Signal): void {
    this.refused.delete(signal);
  }

  private dueFor(profile: SignalProfile, nowSeconds: number, last: boolean): DetectRequest[] {
    const { source, tracker } = this;
    const { times, atSeconds } = this.turnOf(profile, undefined);
    const sinceSeconds = profile.brief ? Math.max(atSeconds - 1, nowSeconds - MAX_BRIEF_SECONDS) : Infinity;
    const fromSeconds = Math.min(sinceSeconds, nowSeconds - profile.seconds);
    const all = requestAboutAll(source, profile, tracker.track, { fromSeconds, toSeconds: nowSeconds });
    const loudDb = (tracker.present[0]?.levelDb ?? 0) - NEWS_DB;
    const isNews = ({ startSeconds, levelDb }: Signal): boolean =>
      levelDb > loudDb && startSeconds > atSeconds - profile.seconds;
    const isStale = times > 3 && tracker.present.length > 0 && !tracker.present.some(isNews);
    const everySeconds = isStale ? STALE_SECONDS : Math.max(DEFAULT_SECONDS, profile.seconds);
    const waitSeconds = profile.brief || last ? 0 : everySeconds - LOOK_SECONDS / 2;
    const requests = all && nowSeconds > atSeconds + waitSeconds ? [all] : [];
    for (const signal of isDemodulated(source, profile.input) ? [] : tracker.signals) {
      if (!signal.measurement || !chanceOf(profile, signal, source) || isDcSpike(signal, source)) continue;
      if ((all && isWithin(signal, all.about)) || !this.isDue(profile, signal, nowSeconds, last)) continue;
      requests.push(requestAbout(source, profile, signal, this.stretchFor(profile, signal, nowSeconds)));
    }
    return requests;
  }

  /** A signal's beginning tells the most, as it may have a header. */
  private stretchFor(profile: SignalProfile, signal: Signal, nowSeconds: number): Stretch {
    const { times, atSeconds } = this.turnOf(profile, signal);
    const startSeconds = signal.startSeconds - MARGIN_SECONDS;
    const endSeconds = Math.min(nowSeconds, signal.endSeconds + MARGIN_SECONDS);
    if (profile.brief) {
      const isNew = times === 0 && !isBounded(signal);
      const sinceSeconds = isNew || profile.carried ? atSeconds : signal.endSeconds - 1.5 * LOOK_SECONDS;
      const fromSeconds = Math.max(startSeconds, sinceSeconds - 1, endSeconds - MAX_BRIEF_SECONDS);
      return { fromSeconds, toSeconds: endSeconds };
    }
    const isFresh = times === 0 && startSeconds > nowSeconds - 2 * profile.seconds;
    const toSeconds = isFresh ? Math.min(endSeconds, Math.max(0, startSeconds) + profile.seconds) : endSeconds;
    // A faint signal may have been there before it was seen.
    const earliestSeconds = signal.snrDb > CLEAR_DB ? startSeconds : -Infinity;
    return { fromSeconds: Math.max(earliestSeconds, toSeconds - profile.seconds), toSeconds };
  }

  private turnOf(profile: SignalProfile, signal: Signal | undefined): Turn {
    return this.asked.get(signal ?? this.tracker)?.get(profile) ?? NEVER;
  }

  private rationed(requests: DetectRequest[], last: boolean): DetectRequest[] {
    const atOnce = last ? Infinity : CHURN.atOnce;
    let faintLeft = last ? MAX_FAINT.atLast : MAX_FAINT.perLook;
    const chosen: Signal[] = [];
    const verdicts = new Map<Signal, boolean>();
    const mayGo = (signal: Signal): boolean => {
      const isNear = (other: Signal): boolean => areNear(other, signal);
      const most = this.isInChurn(signal) ? 1 : atOnce;
      return chosen.filter(isNear).length < most && (!isFaint(signal) || faintLeft-- > 0) && chosen.push(signal) > 0;
    };
    // Those that have waited longest are chosen, and of those the strongest.
    const signals = requests.flatMap(({ signal, profile }) => (signal && !profile.brief ? signal : []));
    const askedAt = (signal: Signal): number => this.askedSeconds.get(signal) ?? 0;
    for (const signal of new Set(signals.sort((a, b) => askedAt(a) - askedAt(b) || b.levelDb - a.levelDb)))
      verdicts.set(signal, mayGo(signal));
    return requests.filter(({ signal, profile }) => !signal || profile.brief || verdicts.get(signal));
  }

  private isDue(profile: SignalProfile, signal: Signal, nowSeconds: number, last: boolean): boolean {
    const turn = this.turnOf(profile, signal);
    const { startSeconds, endSeconds, stirredSeconds } = signal;
    if (endSeconds <= turn.atSeconds) return false;
    if (profile.brief) {
      const fillsRecording = last && endSeconds - startSeconds < DEFAULT_SECONDS;
      if (profile.carried || (turn.times === 0 && (fillsRecording || !isBounded(signal)))) return true;
      return stirredSeconds > Math.max(0, turn.atSeconds - (isBounded(signal) ? 0 : 1));
    }
    if (!isLasting(signal, last)) return false;
    if (turn.times > 0) return patienceOver(turn, nowSeconds) || (last && turn.times < 2);
    const ripeSeconds = profile.seconds > DEFAULT_SECONDS ? profile.seconds - 2 : RIPE_SECONDS;
    return last || isOver(signal, nowSeconds) || nowSeconds - startSeconds >= ripeSeconds;
  }
}
