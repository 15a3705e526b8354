import type { AgendaItem } from '../../../common/view/unattended.ts';
import type { Session } from '../../../receiver/session/session.ts';
import type { Sky } from '../satellites/sky.ts';
import type { StationFile } from '../settings/file.ts';
import { channelsFit } from '../tuning/bands.ts';
import type { ChannelRequest, Operator } from '../tuning/operator.ts';
import { agendaOf, type Fits, turnsBetween, winnersAt } from './agenda.ts';

/** A decoder that starts on the dot would miss a transmitter whose clock is a little fast. */
const EARLY_MS = 10_000;
const RETRY_MS = 10_000;

/** Has the operator do what the schedule wants now. */
export class Scheduler {
  running: string[] = [];
  /** Warnings about the entries that are due. */
  warnings: string[] = [];
  private failed: { requests: string; atMs: number } | undefined;

  constructor(
    private readonly session: Session,
    private readonly file: StationFile,
    private readonly sky: Sky,
    private readonly operator: Operator,
    private readonly notice: (text: string) => void,
  ) {}

  agenda(fromMs: number, toMs: number): AgendaItem[] {
    return agendaOf(turnsBetween(this.file.settings.schedule, this.sky, fromMs, toMs), this.fits);
  }

  requestsAt(nowMs: number): ChannelRequest[] {
    const turns = turnsBetween(this.file.settings.schedule, this.sky, nowMs, nowMs + EARLY_MS + 1);
    return winnersAt(turns, nowMs, this.fits, EARLY_MS).map(({ entry }) => ({
      ...entry,
      dopplerHz: this.sky.dopplerHz(entry.satellite?.name, entry.frequencyHz, nowMs),
    }));
  }

  async follow(requests: readonly ChannelRequest[], nowMs: number): Promise<void> {
    const names = JSON.stringify([
      this.file.revision,
      this.session.sourceFacts.serial,
      requests.map(({ name }) => name),
    ]);
    const isResting = this.failed?.requests === names && Math.abs(nowMs - this.failed.atMs) < RETRY_MS;
    // What has failed is not tried again each second, but what runs beside it may have a satellite to follow.
    const tried = isResting ? requests.filter(({ name }) => this.running.includes(name)) : requests;
    if (isResting && tried.length === 0) return;
    const failures = await this.operator.hold(tried);
    if (isResting) return;
    this.failed = failures.size > 0 ? { requests: names, atMs: nowMs } : undefined;
    this.report(
      requests.flatMap((request) => (failures.has(request) ? [] : request.name)),
      [...failures].map(([{ name }, cause]) => `the schedule cannot run ${name}: ${cause}`),
    );
  }

  /** Tells what has changed. */
  report(running: string[], warnings: string[] = []): void {
    for (const name of this.running) if (!running.includes(name)) this.notice(`schedule: ${name} has ended`);
    for (const name of running) if (!this.running.includes(name)) this.notice(`schedule: ${name} has begun`);
    for (const text of warnings) if (!this.warnings.includes(text)) this.notice(text);
    Object.assign(this, { running, warnings });
  }

  private readonly fits: Fits = (channels) => channelsFit(channels, this.session.source, this.file.catalog);
}
