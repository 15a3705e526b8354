import { rmSync } from 'node:fs';
import { radioBand } from '../../sdk/input.ts';
import { causeOf } from '../errors.ts';
import type { Play } from '../receiver/play.ts';
import type { Receiver } from '../receiver/receiver.ts';
import { covers } from '../station/placement.ts';
import type { Owner, Slot } from '../station/slot.ts';
import { replaceFile } from '../store/replace-file.ts';
import { dialFor } from '../view/listening.ts';
import { type RecordOrder, USUAL_CHANNEL_HZ } from '../view/recorder.ts';
import { AUTO, type Channel } from '../view/unattended.ts';
import { listeningModeOf } from './bands.ts';
import { asNotes, readNotes } from './files.ts';
import { checkHeld, type Home, inputOf, isBlind, presentHome, tuneHome, tuneTo } from './tuner.ts';

/** Some rigs tune in steps of this. */
const DOPPLER_STEP_HZ = 10;

export interface Wish extends Channel {
  record?: 'channel' | 'band';
  /** The source is tuned for it, and no more. */
  tuneOnly?: boolean;
  /** How far a satellite is heard from its frequency. */
  dopplerHz?: number;
}

interface Held {
  slots: Slot[];
  dopplerHz: number;
}

/** Wishes for the same thing share a decoder, which so runs on from one into the next. */
const keyOf = ({ frequencyHz, mode, settings, tuneOnly }: Wish): string =>
  JSON.stringify([frequencyHz, mode, settings, !!tuneOnly]);

/** Works the receiver for the schedule, the scanner and the frequency list. Its calls must not overlap. */
export class Operator {
  private play: Play | undefined;
  private readonly held = new Map<string, Held>();
  private recording: { key: string; order: RecordOrder } | undefined;
  private home: Home | undefined;
  /** Where it has left the source. If that is elsewhere, a person has taken over. */
  private leftAtHz: number | undefined;
  private hasAuto = false;
  private visited: Slot[] = [];

  constructor(
    private readonly receiver: Receiver,
    private readonly homePath: string,
  ) {}

  /** Takes up a home that the last run was away from. With `retuned`, the command line has named another place. */
  resume(retuned: boolean): void {
    const home = readNotes<Home>(this.homePath);
    this.home = home && retuned ? { ...presentHome(this.receiver), auto: home.auto } : home;
    this.hasAuto = !!home && this.receiver.autoOn;
  }

  slotsOf(wish: Wish): readonly Slot[] {
    return this.held.get(keyOf(wish))?.slots ?? [];
  }

  /** Makes the receiver do just these, or with none, what it did before. Gives why each that failed did. */
  async hold(wishes: readonly Wish[]): Promise<Map<Wish, string>> {
    const { play } = this.receiver;
    if (play !== this.play) {
      this.play = play;
      this.held.clear();
      this.leftAtHz = undefined;
      this.hasAuto &&= this.receiver.autoOn;
    }
    if (this.home?.sourceKey !== play.key) this.home &&= { ...presentHome(this.receiver), auto: this.home.auto };
    const failures = new Map<Wish, string>();
    const attempt = (wish: Wish, work: () => Promise<void>): Promise<unknown> =>
      work().catch((error) => failures.has(wish) || failures.set(wish, causeOf(error)));

    await this.release(wishes);
    const fresh = wishes.filter((wish) => !this.held.has(keyOf(wish)));
    if (fresh.length > 0) {
      this.leaveHome();
      await attempt(fresh[0], () => tuneTo(this.receiver, wishes));
      for (const wish of fresh) if (!failures.has(wish)) await attempt(wish, () => this.take(wish));
      this.leftAtHz = play.station.source.centerHz;
    }
    const running = wishes.filter((wish) => !failures.has(wish));
    const recorded = running.find(({ record }) => record);
    if (recorded) await attempt(recorded, () => this.record(recorded));
    for (const wish of running) await attempt(wish, () => this.followDoppler(wish));
    await this.setAuto(running.some(({ mode, tuneOnly }) => mode === AUTO && !tuneOnly));
    if (wishes.length === 0) await this.goHome();
    return failures;
  }

  /** At a person's click: tunes there, and loads its decoder to stay. Those of earlier clicks go if they hear nothing now. */
  async visit(channel: Channel): Promise<void> {
    const { receiver } = this;
    const { source, slots } = receiver.play.station;
    const before = this.visited.filter((slot) => slots.has(slot));
    await tuneTo(receiver, [channel]);
    checkHeld(source, channel);
    const loaded = await this.load(channel, 'user');
    const isDeaf = ({ instance }: Slot): boolean =>
      source.kind === 'audio' || !instance.plan.frequenciesHz.some((hz) => covers(source, hz));
    const left = before.filter((slot) => !loaded.includes(slot) && isDeaf(slot));
    for (const { id } of left) await receiver.unload(id);
    this.visited = [...new Set([...before, ...loaded])];
    if (channel.mode === AUTO) await receiver.setAuto(true);
    const input = loaded[0]?.instance.plan.input;
    if (!input || source.kind === 'audio' || isBlind(source)) return;
    const mode = input.kind === 'audio' ? input.modulation : 'usb';
    const frequencyHz = dialFor(channel.frequencyHz, input.kind === 'iq' ? 'usb' : undefined);
    if (covers(source, frequencyHz)) await receiver.listen({ frequencyHz, mode });
  }

  private async release(kept: readonly Wish[]): Promise<void> {
    const { receiver, recording } = this;
    const recorded = kept.find(({ record }) => record);
    if (recording && recording.key !== (recorded && keyOf(recorded) + recorded.record)) {
      if (receiver.play.recorder?.order === recording.order) receiver.record(undefined);
      this.recording = undefined;
    }
    for (const [key, { slots }] of this.held) {
      if (kept.some((wish) => keyOf(wish) === key)) continue;
      this.held.delete(key);
      for (const slot of slots.filter((one) => receiver.play.station.slots.has(one))) {
        if (slot.owner === 'schedule') await receiver.unload(slot.id);
        else slot.instance.follow(0);
      }
    }
  }

  private async take(wish: Wish): Promise<void> {
    if (this.held.has(keyOf(wish))) return;
    checkHeld(this.receiver.play.station.source, wish);
    this.held.set(keyOf(wish), { slots: wish.tuneOnly ? [] : await this.load(wish, 'schedule'), dopplerHz: 0 });
  }

  /** A decoder of the user's that does the same already is used, or all would be logged twice. */
  private async load(channel: Channel, owner: Owner): Promise<Slot[]> {
    const { receiver } = this;
    const { source, slots, catalog } = receiver.play.station;
    const { mode: pluginId, settings } = channel;
    const frequencyHz = isBlind(source) ? undefined : channel.frequencyHz;
    const mode = listeningModeOf(channel, catalog);
    if (mode) await receiver.listen(frequencyHz === undefined ? { mode } : { frequencyHz, mode });
    if (!catalog.plugins.has(pluginId)) return [];
    const same = [...slots].filter(
      ({ order, owner, instance: { plan } }) =>
        order.pluginId === pluginId &&
        owner === 'user' &&
        (order.frequencyHz ?? (isBlind(source) ? undefined : plan.frequenciesHz[0])) === frequencyHz &&
        Object.entries(settings).every(([key, value]) => plan.settings[key] === value),
    );
    return same.length > 0 ? same : receiver.load({ pluginId, frequencyHz, settings }, undefined, owner);
  }

  /** A recording of the user's is never ended for one of these. */
  private async record(wish: Wish): Promise<void> {
    const { receiver } = this;
    if (this.recording || receiver.play.recorder) return;
    const { source } = receiver.play.station;
    const input = await inputOf(wish, receiver);
    const { lowHz, highHz } = input ? radioBand(input) : { lowHz: 0, highHz: 0 };
    const widthHz = Math.max(USUAL_CHANNEL_HZ, 2 * highHz, -2 * lowHz);
    const isCut = wish.record === 'channel' && source.kind === 'iq' && !isBlind(source) && source.rateHz > 2 * widthHz;
    const part = isCut ? ({ what: 'channel', frequencyHz: wish.frequencyHz } as const) : ({ what: 'band' } as const);
    const order: RecordOrder = { ...part, format: 'wav', widthHz, squelchDb: null };
    receiver.record({ order });
    this.recording = { key: keyOf(wish) + wish.record, order };
  }

  private async followDoppler(wish: Wish): Promise<void> {
    const { receiver } = this;
    const { station, recorder } = receiver.play;
    const { source } = station;
    const held = this.held.get(keyOf(wish));
    if (!held || wish.dopplerHz === undefined || isBlind(source)) return;
    const step = source.kind === 'audio' ? DOPPLER_STEP_HZ : 1;
    const dopplerHz = step * Math.round(wish.dopplerHz / step);
    const frequencyHz = wish.frequencyHz + dopplerHz;
    const movedHz = dopplerHz - held.dopplerHz;
    held.dopplerHz = dopplerHz;
    if (source.kind === 'audio') {
      if (!source.tuner || movedHz === 0 || source.centerHz !== this.leftAtHz) return;
      await receiver.changeSource({ centerHz: (source.centerHz ?? 0) + movedHz });
      this.leftAtHz = source.centerHz;
      return;
    }
    for (const slot of held.slots) if (station.slots.has(slot)) slot.instance.follow(dopplerHz);
    if (this.recording?.key.startsWith(keyOf(wish))) recorder?.follow(frequencyHz, Infinity);
    if (listeningModeOf(wish, station.catalog) && covers(source, frequencyHz)) await receiver.listen({ frequencyHz });
  }

  private async setAuto(wanted: boolean): Promise<void> {
    if (wanted === this.hasAuto) return;
    this.hasAuto = wanted;
    await this.receiver.setAuto(wanted || !!this.home?.auto);
  }

  private leaveHome(): void {
    const { centerHz } = this.receiver.play.station.source;
    if (this.home && (this.leftAtHz ?? centerHz) === centerHz) return;
    this.home = { ...presentHome(this.receiver), ...(this.hasAuto && { auto: !!this.home?.auto }) };
    try {
      replaceFile(this.homePath, asNotes(this.home));
    } catch {
      // Only after a restart in mid-slot would it be missed.
    }
  }

  private async goHome(): Promise<void> {
    const { home, receiver } = this;
    if (!home) return;
    const { centerHz } = receiver.play.station.source;
    if ((this.leftAtHz ?? centerHz) === centerHz) await tuneHome(receiver, home);
    this.home = this.leftAtHz = undefined;
    rmSync(this.homePath, { force: true });
  }
}
