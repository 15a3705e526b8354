import { clamp } from '../../sdk/dsp/math.ts';
import { causeOf } from '../errors.ts';
import type { Installed } from '../runtime/catalog.ts';
import type { Clip } from '../runtime/scout-job.ts';
import type { Station } from '../station/station.ts';
import { effortOf, type Hit, hitFor, noticedIn, type Question } from './questions.ts';
import { Scout } from './scout.ts';

/** Floats in the clips that are cut in one pass over the tape. */
const MOST_EFFORT = 1 << 23;
/** Many of those that follow are made needless by the first answers. */
const MOST_QUESTIONS = 40;
/** While the scout reads the oldest part of a short tape, the source writes on. */
const SAFE_SHARE = 0.75;

/** How long the plugins may still take over their answers. */
export interface Allowance {
  ms: number;
}

export interface Hearing {
  allowance?: Allowance;
  /** Asked just before each question, since an answer may have made it needless. */
  isWanted?(question: Question): boolean;
  onAnswer(question: Question, hit: Hit | undefined): void;
}

/** Puts questions to the plugins, about the end of the tape. A plugin whose `detect` fails is not asked again. */
export class Examiner {
  private readonly scout: Scout;
  private readonly barred = new WeakSet<Installed>();
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;
  /** Rises when what is being asked has become pointless. */
  private era = 0;

  constructor(private readonly station: Station) {
    this.scout = new Scout(station);
  }

  /** In their order. They are all of one track. */
  ask(questions: readonly Question[], hearing: Hearing): Promise<void> {
    const { era } = this;
    const isWanted = (question: Question): boolean => era === this.era && (hearing.isWanted?.(question) ?? true);
    const asked = this.queue.then(async () => {
      for (let left = questions; left.length > 0; ) left = await this.askSome(left, { ...hearing, isWanted });
    });
    this.queue = asked.catch(() => {});
    return asked;
  }

  /** Drops the questions that have yet to be put. */
  interrupt(): void {
    this.era++;
  }

  /** Frees its thread, until the next question. */
  rest(): void {
    this.scout.close();
  }

  close(): void {
    this.closed = true;
    this.rest();
  }

  /** Gives those that have to wait for another pass. */
  private async askSome(questions: readonly Question[], hearing: Hearing): Promise<Question[]> {
    const { source, tape } = this.station;
    const { allowance = { ms: Infinity } } = hearing;
    const isOpen = (question: Question): boolean =>
      !this.closed &&
      allowance.ms > 0 &&
      !this.barred.has(question.guise.plugin) &&
      (hearing.isWanted?.(question) ?? true);
    const oldest = Math.max(tape.first, source.paced ? tape.end - Math.floor(SAFE_SHARE * tape.capacity) : 0);
    const open = questions.filter((question) => question.toSeconds * source.rateHz > oldest && isOpen(question));
    const clips = new Map<string, Clip>();
    const batch: [Question, string][] = [];
    let effort = 0;
    for (const question of open) {
      const { guise, tunedHz, fromSeconds, toSeconds } = question;
      const [from, to] = [fromSeconds, toSeconds].map((at) => clamp(Math.round(at * source.rateHz), oldest, tape.end));
      const offsetHz = tunedHz - (source.centerHz ?? 0);
      const clip = { input: { ...guise.input, frequenciesHz: undefined }, offsetHz, from, to };
      const key = JSON.stringify(clip);
      if (!clips.has(key)) effort += effortOf(guise);
      if ((effort > MOST_EFFORT && batch.length > 0) || batch.length === MOST_QUESTIONS) break;
      clips.set(key, clip);
      batch.push([question, key]);
    }
    if (batch.length === 0) return [];

    await this.scout.cut(open[0].track, [...clips.values()]);
    const keys = [...clips.keys()];
    for (const [question, key] of batch) {
      if (!isOpen(question)) continue;
      const startMs = performance.now();
      hearing.onAnswer(question, await this.detect(question, keys.indexOf(key)));
      allowance.ms -= performance.now() - startMs;
    }
    return open.slice(batch.length);
  }

  private async detect(question: Question, clip: number): Promise<Hit | undefined> {
    const { source } = this.station;
    const { plugin, resolved } = question.guise;
    try {
      const detection = await this.scout.detect(plugin, clip, resolved, noticedIn(source, question));
      return detection && hitFor(source, question, detection);
    } catch (error) {
      this.barred.add(plugin);
      this.station.emit('fault', `${plugin.manifest.id} failed in looking for its signal: ${causeOf(error)}`);
      return undefined;
    }
  }
}
