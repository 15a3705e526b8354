import type { Source } from '../sources/source.ts';
import { isDemodulated } from '../station/placement.ts';
import { isWithin, widthOf } from './bands.ts';
import type { Finder, Signal } from './finder.ts';
import { effortOf, fitsWidth, type Guise, type Question, questionAbout, questionAboutAll } from './questions.ts';

export const LOOK_SECONDS = 4;
/** Less than this of a signal that goes on is not worth a question; nothing is lost by waiting, as the tape has it. */
const RIPE_SECONDS = 5;
/** After each no, until the next question. The last holds from then on, and is well within the tape. */
const PATIENCE_SECONDS = [4, 8, 16, 32, 64];
/** What is wider may consist of narrower signals, and so goes first. */
const WIDE_HZ = 700;

interface Asked {
  times: number;
  atSeconds: number;
  nextSeconds: number;
}

const NEVER: Asked = { times: 0, atSeconds: -Infinity, nextSeconds: 0 };

/** What has been asked of one track, and what is due. */
export class Agenda {
  private readonly asked = new WeakMap<Signal | Finder, WeakMap<Guise, Asked>>();

  constructor(
    private readonly source: Source,
    readonly finder: Finder,
  ) {}

  /** The most pressing first. At the `last` look there is no later one to wait for. */
  due(guises: readonly Guise[], nowSeconds: number, last: boolean): Question[] {
    const { source, finder } = this;
    const questions = guises.flatMap((guise) => {
      const all = questionAboutAll(source, guise, finder.track);
      const signals = isDemodulated(source, guise.input) ? [] : finder.signals;
      const fitting = signals.filter((signal) => fitsWidth(guise, signal) && !(all && isWithin(signal, all.about)));
      return [
        ...(all && this.isDue(guise, undefined, nowSeconds, last) ? [all] : []),
        ...fitting.flatMap((signal) =>
          this.isDue(guise, signal, nowSeconds, last) ? questionAbout(source, guise, signal) : [],
        ),
      ];
    });
    const ranked = questions.map((question) => {
      const { guise, signal, hint, about } = question;
      const { times, nextSeconds } = this.of(guise, signal);
      const rank = [
        signal && times ? nextSeconds : 0,
        +(widthOf(about) < WIDE_HZ),
        -(signal?.levelDb ?? 1e3),
        +!hint,
        effortOf(guise),
      ];
      return { question, rank };
    });
    ranked.sort((a, b) => a.rank.map((value, at) => value - b.rank[at]).find(Boolean) ?? 0);
    return ranked.map(({ question }) => question);
  }

  note({ guise, signal }: Question, nowSeconds: number): void {
    const { times } = this.of(guise, signal);
    const patience = signal ? PATIENCE_SECONDS[Math.min(times, PATIENCE_SECONDS.length - 1)] : guise.seconds;
    const subject = signal ?? this.finder;
    const asked = this.asked.get(subject) ?? new WeakMap<Guise, Asked>();
    // Looks are not exactly evenly spaced.
    const nextSeconds = nowSeconds + (guise.brief ? LOOK_SECONDS : patience) - LOOK_SECONDS / 2;
    this.asked.set(subject, asked.set(guise, { times: times + 1, atSeconds: nowSeconds, nextSeconds }));
  }

  private of(guise: Guise, signal: Signal | undefined): Asked {
    return this.asked.get(signal ?? this.finder)?.get(guise) ?? NEVER;
  }

  private isDue(guise: Guise, signal: Signal | undefined, nowSeconds: number, last: boolean): boolean {
    const { times, atSeconds, nextSeconds } = this.of(guise, signal);
    if (atSeconds >= nowSeconds) return false;
    if (!signal) return last || nowSeconds >= nextSeconds;
    const { startSeconds, endSeconds } = signal;
    if (endSeconds <= atSeconds || endSeconds < nowSeconds - guise.seconds) return false;
    const isOver = last || endSeconds < nowSeconds - LOOK_SECONDS / 2;
    if (times === 0) return guise.brief || isOver || nowSeconds - startSeconds >= RIPE_SECONDS;
    return nowSeconds >= nextSeconds || (last && (guise.brief || times < 2));
  }
}
