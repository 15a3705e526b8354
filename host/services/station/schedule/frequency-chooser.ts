import type { Source } from '../../../common/source.ts';
import { HOUR_MS } from '../../../common/utc.ts';
import { holds } from '../../../common/view/bands.ts';
import type { Pipeline } from '../../../engine/pipeline/pipeline.ts';
import { covers } from '../../../engine/sources/placement.ts';
import type { ScheduleEntry } from '../settings/model.ts';
import { hasUnknownDial } from '../tuning/tuner.ts';
import { SignalCheck } from './signal-check.ts';

/** The ionosphere changes little within this time. */
const KEPT_MS = HOUR_MS;
/** Noise alone reads under 1.5 dB. */
const HEARD_DB = 3;
/** A transmitter that is keyed only for its slot is waited for this long. */
const WAITING_MS = 40_000;
/** A frequency that gives no samples is passed over. */
const CHECK_MS = 4000;

type Choice = ScheduleEntry['choices'][number];

interface Trial {
  key: string;
  choices: Choice[];
  /** The latest reading of each, and the count of all readings. */
  readingsDb: number[];
  count: number;
  /** The count at which a signal was first heard. */
  heardAt?: number;
  startMs: number;
  check?: { of: SignalCheck | undefined; startMs: number };
}

const keyOf = ({ mode, service, choices }: ScheduleEntry): string =>
  `${mode} ${service} ${choices.map(({ frequencyHz }) => frequencyHz)}`;

function withinReach({ choices }: ScheduleEntry, source: Source): Choice[] {
  const { tuner } = source;
  if (hasUnknownDial(source)) return [];
  return choices.filter(({ frequencyHz }) => (tuner ? holds(tuner, frequencyHz) : covers(source, frequencyHz)));
}

/** Tries a station's frequencies in turn, and remembers the one that was heard best. */
export class FrequencyChooser {
  private readonly chosen = new Map<string, { frequencyHz: number; untilMs: number }>();
  private trial: Trial | undefined;

  /** The entry, on the frequency that it would use now. */
  tuned(entry: ScheduleEntry, source: Source): ScheduleEntry {
    const choices = withinReach(entry, source);
    const chosenHz = this.chosen.get(keyOf(entry))?.frequencyHz;
    return { ...entry, ...(choices.find(({ frequencyHz }) => frequencyHz === chosenHz) ?? choices[0]) };
  }

  /**
   * Call this each second with the entry that has the radio. Gives the frequency that is to be tried next, if a trial
   * is on. One begins only where the entry `mayPause`, so that it cuts into no transmission.
   */
  advance(entry: ScheduleEntry | undefined, source: Source, mayPause: boolean, nowMs: number): Choice | undefined {
    const key = entry && keyOf(entry);
    if (this.trial?.key !== key) this.end();
    if (!entry || !key) return undefined;
    const choices = withinReach(entry, source);
    const { untilMs = -Infinity } = this.chosen.get(key) ?? {};
    const isStale = nowMs >= untilMs || untilMs - nowMs > KEPT_MS;
    if (choices.length > 1 && mayPause && isStale)
      this.trial ??= { key, choices, readingsDb: [], count: 0, startMs: nowMs };
    if (this.trial) this.read(this.trial, nowMs);
    return this.trial?.choices[this.trial.count % this.trial.choices.length];
  }

  /** Call this once the source has been tuned for what `advance` gave, or has refused. */
  measure(pipeline: Pipeline, isTuned: boolean, nowMs: number): void {
    const { trial } = this;
    if (!trial || trial.check) return;
    const { frequencyHz } = trial.choices[trial.count % trial.choices.length];
    trial.check = { of: isTuned ? new SignalCheck(pipeline, frequencyHz) : undefined, startMs: nowMs };
  }

  /** A frequency on which something is decoded is good, however faint it looks. */
  confirm(entry: ScheduleEntry, nowMs: number): void {
    const chosen = this.chosen.get(keyOf(entry));
    if (chosen?.untilMs === -Infinity) chosen.untilMs = nowMs + KEPT_MS;
  }

  private read(trial: Trial, nowMs: number): void {
    const { check, choices, readingsDb } = trial;
    if (!check) return;
    const isWaiting = check.of && Math.abs(nowMs - check.startMs) < CHECK_MS;
    const readingDb = check.of?.aboveNoiseDb ?? (isWaiting ? undefined : -Infinity);
    if (readingDb === undefined) return;
    check.of?.close();
    trial.check = undefined;
    readingsDb[trial.count % choices.length] = readingDb;
    if (readingDb >= HEARD_DB) trial.heardAt ??= trial.count;
    trial.count++;
    // Those that were tried before the transmitter came on get another turn.
    const isHeard = trial.heardAt !== undefined;
    const isOver = isHeard
      ? trial.count >= (trial.heardAt as number) + choices.length
      : trial.count >= choices.length && Math.abs(nowMs - trial.startMs) > WAITING_MS;
    if (!isOver) return;
    const bestHz = choices[readingsDb.indexOf(Math.max(...readingsDb))].frequencyHz;
    this.chosen.set(trial.key, { frequencyHz: bestHz, untilMs: isHeard ? nowMs + KEPT_MS : -Infinity });
    this.end();
  }

  private end(): void {
    this.trial?.check?.of?.close();
    this.trial = undefined;
  }
}
