import type { AgendaItem } from '../../../common/view/unattended.ts';
import type { LoadedDecoder } from '../../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../../engine/pipeline/pipeline.ts';
import type { Session } from '../../../receiver/session/session.ts';
import type { Sky } from '../satellites/sky.ts';
import type { StationFile } from '../settings/file.ts';
import { channelsFit } from '../tuning/bands.ts';
import type { ChannelRequest, Operator } from '../tuning/operator.ts';
import { agendaOf, type Fits, type Turn, turnsBetween, winnersAt } from './agenda.ts';
import { FrequencyChooser } from './frequency-chooser.ts';

/** A decoder that starts on the dot would miss a transmitter whose clock is a little fast. */
const EARLY_MS = 10_000;
const RETRY_MS = 10_000;
/** What begins this long before its slot still has that slot's title. */
const AHEAD_MS = 60_000;

/** Has the operator do what the schedule wants now. */
export class Scheduler {
  running: string[] = [];
  interrupted: string[] = [];
  /** Warnings about the entries that are due. */
  warnings: string[] = [];
  private failed: { requests: string; atMs: number } | undefined;
  private readonly chooser = new FrequencyChooser();
  /** The entry that has the radio, and the coming slot of its own for which it could last try its frequencies. */
  private first: { name: string; pausedForMs?: number } | undefined;

  constructor(
    private readonly session: Session,
    private readonly file: StationFile,
    private readonly sky: Sky,
    private readonly operator: Operator,
    private readonly notice: (text: string) => void,
  ) {}

  agenda(fromMs: number, toMs: number): AgendaItem[] {
    return agendaOf(this.turnsBetween(fromMs, toMs), this.fits);
  }

  /** Call this once a second, and `follow` with what it gives. */
  requestsAt(nowMs: number): ChannelRequest[] {
    const turns = this.turnsBetween(nowMs, nowMs + EARLY_MS + 1);
    const winners = winnersAt(turns, nowMs, this.fits, EARLY_MS).map(({ entry }) => entry);
    const [first] = winners;
    const next = turns.find(({ entry, startMs }) => entry === first && startMs > nowMs);
    const mayPause = first?.name !== this.first?.name || (!!next && next.startMs !== this.first?.pausedForMs);
    this.first = first && { name: first.name, pausedForMs: next?.startMs };
    const tried = this.chooser.advance(first, this.session.source, mayPause, nowMs);
    if (tried) return [{ ...first, ...tried, record: undefined, tuneOnly: true }];
    return winners.map((entry) => ({
      ...this.chooser.tuned(entry, this.session.source),
      dopplerHz: this.sky.dopplerHz(entry.satellite?.name, entry.frequencyHz, nowMs),
    }));
  }

  /** The service and the title that a decoder's result is filed under, if it began in one of a timetable's slots. */
  filingOf({ spec }: LoadedDecoder, timeMs: number): { service: string; title?: string } | undefined {
    // Every message comes here, so only its own mode's services are laid out in time.
    const own = this.file.settings.schedule.filter(({ mode, service }) => service && mode === spec.pluginId);
    const isIts = ({ entry: { frequencyHz } }: Turn): boolean => (spec.frequencyHz ?? frequencyHz) === frequencyHz;
    const turn = this.turnsBetween(timeMs, timeMs + AHEAD_MS, own).findLast(isIts);
    if (!turn?.entry.service) return undefined;
    this.chooser.confirm(turn.entry, timeMs);
    return { service: turn.entry.service, title: turn.title };
  }

  async follow(requests: readonly ChannelRequest[], nowMs: number, pipeline?: Pipeline): Promise<void> {
    const names = JSON.stringify([
      this.file.revision,
      this.session.sourceFacts.serial,
      requests.map(({ name, frequencyHz }) => [name, frequencyHz]),
    ]);
    const isResting = this.failed?.requests === names && Math.abs(nowMs - this.failed.atMs) < RETRY_MS;
    // What has failed is not tried again each second, but what runs beside it may have a satellite to follow.
    const tried = isResting
      ? requests.filter(({ name }) => [...this.running, ...this.interrupted].includes(name))
      : requests;
    if (isResting && tried.length === 0) return;
    const failures = await this.operator.hold(tried);
    const away = tried.filter((request) => !failures.has(request) && this.operator.isTunedAway(request));
    if (pipeline) this.chooser.measure(pipeline, failures.size === 0, nowMs);
    if (isResting) return;
    this.failed = failures.size > 0 ? { requests: names, atMs: nowMs } : undefined;
    this.report(
      requests.flatMap((request) => (failures.has(request) || away.includes(request) ? [] : request.name)),
      [...failures].map(([{ name }, cause]) => `the schedule cannot run ${name}: ${cause}`),
      away.map(({ name }) => name),
    );
  }

  /** Gives a notice of each entry that has begun, ended or been interrupted, and of each new warning. */
  report(running: string[], warnings: string[] = [], interrupted: string[] = []): void {
    const tell = (names: string[], except: string[], news: string): void => {
      for (const name of names) if (!except.includes(name)) this.notice(`schedule: ${name} ${news}`);
    };
    tell([...this.running, ...this.interrupted], [...running, ...interrupted], 'has ended');
    tell(running, this.running, 'has begun');
    tell(interrupted, this.interrupted, 'is interrupted, since the radio was tuned away');
    for (const text of warnings) if (!this.warnings.includes(text)) this.notice(text);
    Object.assign(this, { running, warnings, interrupted });
  }

  /** Each entry is on the frequency that it would use now. */
  private turnsBetween(fromMs: number, toMs: number, schedule = this.file.settings.schedule): Turn[] {
    const entries = schedule.map((entry) => this.chooser.tuned(entry, this.session.source));
    return turnsBetween(entries, this.sky, fromMs, toMs);
  }

  private readonly fits: Fits = (channels) => channelsFit(channels, this.session.source, this.file.catalog);
}
