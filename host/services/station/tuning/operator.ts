import { rmSync } from 'node:fs';
import { radioBand } from '../../../../sdk/input.ts';
import { causeOf } from '../../../common/errors.ts';
import { dialFor } from '../../../common/view/listening.ts';
import { DEFAULT_CHANNEL_HZ, type RecordSpec } from '../../../common/view/recorder.ts';
import { AUTO, type Channel } from '../../../common/view/unattended.ts';
import type { LoadedDecoder, Owner } from '../../../engine/pipeline/loaded-decoder.ts';
import { covers } from '../../../engine/sources/placement.ts';
import type { Session } from '../../../receiver/session/session.ts';
import { readNotes, writeNotes } from '../common/files.ts';
import { listeningModeOf } from './bands.ts';
import { checkHeld, type Home, hasUnknownDial, inputOf, presentHome, tuneHome, tuneTo } from './tuner.ts';

/** Some rigs tune in steps of this. */
const DOPPLER_STEP_HZ = 10;
/** A rig that is moved by no more than this still hears the signal. */
const FINE_TUNING_HZ = 1000;

export interface ChannelRequest extends Channel {
  record?: 'channel' | 'band';
  /** The source is tuned for it, and no more. */
  tuneOnly?: boolean;
  /** How far a satellite is heard from its frequency. */
  dopplerHz?: number;
}

interface Held {
  decoders: LoadedDecoder[];
  dopplerHz: number;
}

/** Requests for the same thing share a decoder, which so runs on from one into the next. */
const keyOf = ({ frequencyHz, mode, settings, tuneOnly }: ChannelRequest): string =>
  JSON.stringify([frequencyHz, mode, settings, !!tuneOnly]);

/** Works the session for the schedule, the scanner and the frequency list. Its calls must not overlap. */
export class Operator {
  private sourceSerial = 0;
  private readonly held = new Map<string, Held>();
  private recording: { key: string; spec: RecordSpec } | undefined;
  private home: Home | undefined;
  /** The frequency at which the tuner left the source. If the source is elsewhere, a person has taken over. */
  private leftAtHz: number | undefined;
  private hasAuto = false;
  private visited: LoadedDecoder[] = [];

  constructor(
    private readonly session: Session,
    private readonly homePath: string,
  ) {}

  /** Takes up a home that the last run was away from. With `retuned`, the command line has named another place. */
  resume(retuned: boolean): void {
    const home = readNotes<Home>(this.homePath);
    this.home = home && retuned ? { ...presentHome(this.session), auto: home.auto } : home;
    this.hasAuto = !!home && this.session.autoOn;
  }

  decodersOf(request: ChannelRequest): readonly LoadedDecoder[] {
    return this.held.get(keyOf(request))?.decoders ?? [];
  }

  /** Makes the session run just these requests, or with none, what it ran before. Gives the cause of each failure. */
  async hold(requests: readonly ChannelRequest[]): Promise<Map<ChannelRequest, string>> {
    const { key, serial } = this.session.sourceFacts;
    if (serial !== this.sourceSerial) {
      this.sourceSerial = serial;
      this.held.clear();
      this.leftAtHz = undefined;
      this.hasAuto &&= this.session.autoOn;
    }
    if (this.home?.sourceKey !== key) this.home &&= { ...presentHome(this.session), auto: this.home.auto };
    const failures = new Map<ChannelRequest, string>();
    const attempt = (request: ChannelRequest, work: () => Promise<void>): Promise<unknown> =>
      work().catch((error) => failures.has(request) || failures.set(request, causeOf(error)));

    await this.release(requests);
    const fresh = requests.filter((request) => !this.held.has(keyOf(request)));
    if (fresh.length > 0) {
      this.leaveHome();
      await attempt(fresh[0], () => tuneTo(this.session, requests));
      for (const request of fresh) if (!failures.has(request)) await attempt(request, () => this.take(request));
      this.leftAtHz = this.session.source.centerHz;
    }
    const running = requests.filter((request) => !failures.has(request) && !this.isTunedAway(request));
    const recorded = running.find(({ record }) => record);
    this.endRecordingUnless(running);
    if (recorded) await attempt(recorded, () => this.record(recorded));
    for (const request of running) await attempt(request, () => this.followDoppler(request));
    await this.setAuto(running.some(({ mode, tuneOnly }) => mode === AUTO && !tuneOnly));
    if (requests.length === 0) await this.goHome();
    return failures;
  }

  /** True while a person has the radio somewhere else. It is left to them. */
  isTunedAway({ frequencyHz }: Channel): boolean {
    const { source } = this.session;
    if (!source.tuner || this.leftAtHz === undefined) return false;
    const movedHz = Math.abs((source.centerHz ?? 0) - this.leftAtHz);
    return source.kind === 'audio' ? movedHz > FINE_TUNING_HZ : !covers(source, frequencyHz);
  }

  /**
   * Tunes to a channel that the user has clicked, and loads its decoder to stay.
   * An earlier click's decoder is unloaded if it is now out of range, or on the same signal.
   */
  async visit(channel: Channel): Promise<void> {
    const { session } = this;
    const { source, decoders } = session;
    const before = this.visited.filter((decoder) => decoders.has(decoder));
    await tuneTo(session, [channel]);
    checkHeld(source, channel);
    const loaded = await this.load(channel, 'user');
    const isOutOfRange = ({ instance }: LoadedDecoder): boolean =>
      source.kind === 'audio' || !instance.plan.frequenciesHz.some((hz) => covers(source, hz));
    // Two decoders on one signal would each print it.
    const isReplaced = (decoder: LoadedDecoder): boolean =>
      this.isUsersOn(decoder, channel) && (before.includes(decoder) || decoder.spec.pluginId === channel.mode);
    const left = [...decoders].filter(
      (decoder) =>
        !loaded.includes(decoder) && (isReplaced(decoder) || (before.includes(decoder) && isOutOfRange(decoder))),
    );
    for (const { id } of left) await session.unload(id);
    this.visited = [...new Set([...before, ...loaded])];
    if (channel.mode === AUTO) await session.setAuto(true);
    const input = loaded[0]?.instance.plan.input;
    if (!input || source.kind === 'audio' || hasUnknownDial(source)) return;
    const mode = input.kind === 'audio' ? input.modulation : 'usb';
    const frequencyHz = dialFor(channel.frequencyHz, input.kind === 'iq' ? 'usb' : undefined);
    if (covers(source, frequencyHz)) await session.listen({ frequencyHz, mode });
  }

  private endRecordingUnless(kept: readonly ChannelRequest[]): void {
    const { session, recording } = this;
    const recorded = kept.find(({ record }) => record);
    if (recording && recording.key !== (recorded && keyOf(recorded) + recorded.record)) {
      if (session.sourceFacts.recording?.spec === recording.spec) session.record(undefined);
      this.recording = undefined;
    }
  }

  private async release(kept: readonly ChannelRequest[]): Promise<void> {
    const { session } = this;
    this.endRecordingUnless(kept.filter((request) => !this.isTunedAway(request)));
    for (const [key, { decoders }] of this.held) {
      if (kept.some((request) => keyOf(request) === key)) continue;
      this.held.delete(key);
      for (const decoder of decoders.filter((one) => session.decoders.has(one))) {
        if (decoder.owner === 'schedule') await session.unload(decoder.id);
        else session.followDoppler(decoder.channelHz, 0);
      }
    }
  }

  private async take(request: ChannelRequest): Promise<void> {
    if (this.held.has(keyOf(request))) return;
    checkHeld(this.session.source, request);
    this.held.set(keyOf(request), {
      decoders: request.tuneOnly ? [] : await this.load(request, 'schedule'),
      dopplerHz: 0,
    });
  }

  /** A decoder of the user's that does the same already is used, or all would be logged twice. */
  private async load(channel: Channel, owner: Owner): Promise<LoadedDecoder[]> {
    const { session } = this;
    const { source, decoders, catalog } = session;
    const { mode: pluginId, settings } = channel;
    const frequencyHz = hasUnknownDial(source) ? undefined : channel.frequencyHz;
    const mode = listeningModeOf(channel, catalog);
    if (mode) await session.listen(frequencyHz === undefined ? { mode } : { frequencyHz, mode });
    if (!catalog.plugins.has(pluginId)) return [];
    const same = [...decoders].filter(
      (decoder) =>
        decoder.spec.pluginId === pluginId &&
        this.isUsersOn(decoder, channel) &&
        Object.entries(settings).every(([key, value]) => decoder.instance.plan.settings[key] === value),
    );
    return same.length > 0 ? same : session.load({ pluginId, frequencyHz, settings }, undefined, owner);
  }

  private isUsersOn({ spec, owner, instance }: LoadedDecoder, { frequencyHz }: Channel): boolean {
    if (owner !== 'user') return false;
    if (hasUnknownDial(this.session.source)) return spec.frequencyHz === undefined;
    return Math.abs((spec.frequencyHz ?? instance.plan.frequenciesHz[0]) - frequencyHz) < 1;
  }

  /** A recording of the user's is never ended for one of these. */
  private async record(request: ChannelRequest): Promise<void> {
    const { session } = this;
    if (this.recording || session.sourceFacts.recording) return;
    const { source } = session;
    const input = await inputOf(request, session);
    const { lowHz, highHz } = input ? radioBand(input) : { lowHz: 0, highHz: 0 };
    const widthHz = Math.max(DEFAULT_CHANNEL_HZ, 2 * highHz, -2 * lowHz);
    const isCut =
      request.record === 'channel' && source.kind === 'iq' && !hasUnknownDial(source) && source.rateHz > 2 * widthHz;
    const part = isCut ? ({ what: 'channel', frequencyHz: request.frequencyHz } as const) : ({ what: 'band' } as const);
    const spec: RecordSpec = { ...part, format: 'wav', widthHz, squelchDb: null };
    session.record({ spec });
    this.recording = { key: keyOf(request) + request.record, spec };
  }

  private async followDoppler(request: ChannelRequest): Promise<void> {
    const { session } = this;
    const { source } = session;
    const held = this.held.get(keyOf(request));
    if (!held || request.dopplerHz === undefined || hasUnknownDial(source)) return;
    const step = source.kind === 'audio' ? DOPPLER_STEP_HZ : 1;
    const dopplerHz = step * Math.round(request.dopplerHz / step);
    const frequencyHz = request.frequencyHz + dopplerHz;
    const movedHz = dopplerHz - held.dopplerHz;
    held.dopplerHz = dopplerHz;
    if (source.kind === 'audio') {
      if (!source.tuner || movedHz === 0 || source.centerHz !== this.leftAtHz) return;
      await session.changeSource({ centerHz: (source.centerHz ?? 0) + movedHz });
      this.leftAtHz = source.centerHz;
      return;
    }
    session.followDoppler(request.frequencyHz, dopplerHz);
    if (listeningModeOf(request, session.catalog) && covers(source, frequencyHz)) await session.listen({ frequencyHz });
  }

  private async setAuto(wanted: boolean): Promise<void> {
    if (wanted === this.hasAuto) return;
    this.hasAuto = wanted;
    await this.session.setAuto(wanted || !!this.home?.auto);
  }

  private leaveHome(): void {
    const { centerHz } = this.session.source;
    if (this.home && (this.leftAtHz ?? centerHz) === centerHz) return;
    this.home = { ...presentHome(this.session), ...(this.hasAuto && { auto: !!this.home?.auto }) };
    try {
      writeNotes(this.homePath, this.home);
    } catch {
      // Only after a restart in mid-slot would it be missed.
    }
  }

  private async goHome(): Promise<void> {
    const { home, session } = this;
    if (!home) return;
    const { centerHz } = session.source;
    if ((this.leftAtHz ?? centerHz) === centerHz) await tuneHome(session, home);
    this.home = this.leftAtHz = undefined;
    rmSync(this.homePath, { force: true });
  }
}
