import type { Source } from '../sources/source.ts';
import { isDemodulated } from '../station/placement.ts';
import { isWithin, middleOf, widthOf } from '../view/bands.ts';
import type { Finder, Signal } from './finder.ts';
import {
  channelAt,
  effortOf,
  fits,
  type Guise,
  type Question,
  questionAbout,
  questionAboutAll,
  type Stretch,
} from './questions.ts';

export const LOOK_SECONDS = 4;
/** Less than this of a signal that goes on is not worth a question. Nothing is lost by waiting, as the tape has it. */
const RIPE_SECONDS = 4.5;
/** What has lasted less than this is a flicker, unless the mode is brief. */
const LEAST_SECONDS = 2.4;
/** After each no, until the next question. The last holds from then on, and is well within the tape. */
const PATIENCE_SECONDS = [4, 12, 24, 48, 64];
/** Speech throws up one peak after another. Where so many have been refused lately, one a look is asked about. */
const CHURN = { signals: 8, atOnce: 12, hz: 1500, seconds: 45 };
const USUAL_SECONDS = 8;
/** A whole source that has not changed is asked about this seldom. A newcomer this near the strongest is a change. */
const STALE_SECONDS = 32;
const NEWS_DB = 10;
/** What is wider may consist of narrower signals, and so goes first. */
const WIDE_HZ = 700;
const MARGIN_SECONDS = 0.6;
const MOST_BRIEF_SECONDS = 16;

interface Asked {
  times: number;
  atSeconds: number;
}

const NEVER: Asked = { times: 0, atSeconds: -Infinity };

/** What has been asked of one track, and what is due. */
export class Agenda {
  private readonly asked = new WeakMap<Signal | Finder, WeakMap<Guise, Asked>>();
  /** The signals that were asked about lately, and when. */
  private readonly refused = new Map<Signal, number>();

  constructor(
    private readonly source: Source,
    readonly finder: Finder,
  ) {}

  /** The most pressing first. At the `last` look there is no later one to wait for. */
  due(
    guises: readonly Guise[],
    nowSeconds: number,
    last: boolean,
    isOpen: (question: Question) => boolean,
  ): Question[] {
    for (const [signal, seconds] of this.refused) if (seconds < nowSeconds - CHURN.seconds) this.refused.delete(signal);
    const ranked = guises
      .flatMap((guise) => this.dueFor(guise, nowSeconds, last))
      .filter(isOpen)
      .map((question) => {
        const { guise, signal, hint, about } = question;
        const waited = Math.max(0, signal ? this.of(guise, signal).atSeconds : 0);
        return {
          question,
          rank: [waited, +(widthOf(about) < WIDE_HZ), -(signal?.levelDb ?? 1e3), +!hint, effortOf(guise)],
        };
      });
    ranked.sort((a, b) => a.rank.map((value, at) => value - b.rank[at]).find(Boolean) ?? 0);
    return this.rationed(
      ranked.map(({ question }) => question),
      last ? Infinity : CHURN.atOnce,
    );
  }

  note({ guise, signal, tunedHz }: Question, nowSeconds: number): void {
    const channel = channelAt(guise, tunedHz);
    const beside = signal && guise.wholeChannel ? this.finder.signals.filter((one) => isWithin(one, channel)) : [];
    for (const subject of new Set([signal ?? this.finder, ...beside])) {
      const asked = this.asked.get(subject) ?? new WeakMap<Guise, Asked>();
      const times = (asked.get(guise)?.times ?? 0) + 1;
      this.asked.set(subject, asked.set(guise, { times, atSeconds: nowSeconds }));
    }
    if (signal && !guise.brief) this.refused.set(signal, nowSeconds);
  }

  /** What a plugin has recognised makes no place a noisy one. */
  acquit(signal: Signal): void {
    this.refused.delete(signal);
  }

  private dueFor(guise: Guise, nowSeconds: number, last: boolean): Question[] {
    const { source, finder } = this;
    const { times, atSeconds } = this.of(guise, undefined);
    const sinceSeconds = guise.brief ? Math.max(atSeconds - 1, nowSeconds - MOST_BRIEF_SECONDS) : Infinity;
    const fromSeconds = Math.min(sinceSeconds, nowSeconds - guise.seconds);
    const all = questionAboutAll(source, guise, finder.track, { fromSeconds, toSeconds: nowSeconds });
    const loudDb = Math.max(...finder.present.map(({ levelDb }) => levelDb)) - NEWS_DB;
    const isNews = ({ startSeconds, levelDb }: Signal): boolean =>
      levelDb > loudDb && startSeconds > atSeconds - guise.seconds;
    const isStale = times > 3 && finder.present.length > 0 && !finder.present.some(isNews);
    const everySeconds = isStale ? STALE_SECONDS : Math.max(USUAL_SECONDS, guise.seconds);
    const waitSeconds = guise.brief || last ? 0 : everySeconds - LOOK_SECONDS / 2;
    const questions = all && nowSeconds > atSeconds + waitSeconds ? [all] : [];
    for (const signal of isDemodulated(source, guise.input) ? [] : finder.signals) {
      if (!fits(guise, signal) || (all && isWithin(signal, all.about))) continue;
      const isShared =
        guise.wholeChannel && questions.some(({ tunedHz }) => isWithin(signal, channelAt(guise, tunedHz)));
      if (isShared || !this.isDue(guise, signal, nowSeconds, last)) continue;
      questions.push(questionAbout(source, guise, signal, this.stretchFor(guise, signal, nowSeconds)));
    }
    return questions;
  }

  /** A signal's beginning tells the most, as it may have a header. */
  private stretchFor(guise: Guise, signal: Signal, nowSeconds: number): Stretch {
    const { times, atSeconds } = this.of(guise, signal);
    const startSeconds = signal.startSeconds - MARGIN_SECONDS;
    const endSeconds = Math.min(nowSeconds, signal.endSeconds + MARGIN_SECONDS);
    if (guise.brief) {
      const sinceSeconds = times === 0 || guise.carried ? atSeconds : signal.endSeconds - LOOK_SECONDS;
      const fromSeconds = Math.max(startSeconds, sinceSeconds - 1, endSeconds - MOST_BRIEF_SECONDS);
      return { fromSeconds, toSeconds: endSeconds };
    }
    const isFresh = times === 0 && startSeconds > nowSeconds - 2 * guise.seconds;
    const toSeconds = isFresh ? Math.min(endSeconds, Math.max(0, startSeconds) + guise.seconds) : endSeconds;
    return { fromSeconds: toSeconds - guise.seconds, toSeconds };
  }

  private of(guise: Guise, signal: Signal | undefined): Asked {
    return this.asked.get(signal ?? this.finder)?.get(guise) ?? NEVER;
  }

  private rationed(questions: Question[], atOnce: number): Question[] {
    const chosen: Signal[] = [];
    const verdicts = new Map<Signal, boolean>();
    const mayGo = (signal: Signal): boolean => {
      const isNear = (other: Signal): boolean => Math.abs(middleOf(other) - middleOf(signal)) < CHURN.hz;
      const most = [...this.refused.keys()].filter(isNear).length < CHURN.signals ? atOnce : 1;
      return chosen.filter(isNear).length < most && chosen.push(signal) > 0;
    };
    return questions.filter(({ signal, guise }) => {
      if (!signal || guise.brief) return true;
      if (!verdicts.has(signal)) verdicts.set(signal, mayGo(signal));
      return verdicts.get(signal);
    });
  }

  private isDue(guise: Guise, signal: Signal, nowSeconds: number, last: boolean): boolean {
    const { times, atSeconds } = this.of(guise, signal);
    const { startSeconds, endSeconds, stirredSeconds } = signal;
    if (endSeconds <= atSeconds) return false;
    if (guise.brief) return times === 0 || guise.carried || stirredSeconds > atSeconds - 1;
    if (endSeconds - startSeconds < LEAST_SECONDS && !(last && startSeconds < 1)) return false;
    const isOver = last || endSeconds < nowSeconds - LOOK_SECONDS / 2;
    if (times === 0)
      return isOver || nowSeconds - startSeconds >= (guise.seconds > USUAL_SECONDS ? guise.seconds - 2 : RIPE_SECONDS);
    const patience = PATIENCE_SECONDS[Math.min(times, PATIENCE_SECONDS.length) - 1];
    // Looks are not exactly evenly spaced.
    return nowSeconds >= atSeconds + patience - LOOK_SECONDS / 2 || (last && times < 2);
  }
}
