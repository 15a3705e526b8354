import type { Receiver } from '../../receiver/receiver.ts';
import type { AgendaItem } from '../../view/unattended.ts';
import { channelsFit } from '../bands.ts';
import type { Operator, Wish } from '../operator.ts';
import type { Sky } from '../satellites/sky.ts';
import type { StationFile } from '../settings/file.ts';
import { agendaOf, type Fits, turnsBetween, winnersAt } from './agenda.ts';

/** A decoder that starts on the dot would miss a transmitter whose clock is a little fast. */
const EARLY_MS = 10_000;
const RETRY_MS = 10_000;

/** Has the operator do what the schedule wants now. */
export class Scheduler {
  running: string[] = [];
  /** Of the entries that are due. */
  warnings: string[] = [];
  private failed: { wishes: string; atMs: number } | undefined;

  constructor(
    private readonly receiver: Receiver,
    private readonly file: StationFile,
    private readonly sky: Sky,
    private readonly operator: Operator,
    private readonly notice: (text: string) => void,
  ) {}

  agenda(fromMs: number, toMs: number): AgendaItem[] {
    return agendaOf(turnsBetween(this.file.settings.schedule, this.sky, fromMs, toMs), this.fits);
  }

  wishesAt(nowMs: number): Wish[] {
    const turns = turnsBetween(this.file.settings.schedule, this.sky, nowMs, nowMs + EARLY_MS + 1);
    return winnersAt(turns, nowMs, this.fits, EARLY_MS).map(({ entry }) => {
      const orbit = entry.satellite && this.sky.orbitOf(entry.satellite.name);
      return { ...entry, dopplerHz: orbit && entry.frequencyHz * (orbit.dopplerAt(nowMs) - 1) };
    });
  }

  async follow(wishes: readonly Wish[], nowMs: number): Promise<void> {
    const names = JSON.stringify([this.file.revision, this.receiver.play.serial, wishes.map(({ name }) => name)]);
    const isResting = this.failed?.wishes === names && Math.abs(nowMs - this.failed.atMs) < RETRY_MS;
    // What has failed is not tried again each second, but what runs beside it may have a satellite to follow.
    const tried = isResting ? wishes.filter(({ name }) => this.running.includes(name)) : wishes;
    if (isResting && tried.length === 0) return;
    const failures = await this.operator.hold(tried);
    if (isResting) return;
    this.failed = failures.size > 0 ? { wishes: names, atMs: nowMs } : undefined;
    this.report(
      wishes.flatMap((wish) => (failures.has(wish) ? [] : wish.name)),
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

  private readonly fits: Fits = (channels) =>
    channelsFit(channels, this.receiver.play.station.source, this.file.catalog);
}
