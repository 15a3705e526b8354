import { type Band, centredBand } from '../../sdk/detection.ts';
import type { PluginEvent } from '../../sdk/events.ts';
import type { ResolvedWatch } from '../../sdk/harness/declaration.ts';
import { inputFrom } from '../../sdk/input.ts';
import { causeOf } from '../common/errors.ts';
import { holds, isWithin, shifted, widened, widthOf } from '../common/view/bands.ts';
import type { DecoderSpec, LoadedDecoder } from '../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import type { Installed } from '../engine/plugins/installed.ts';
import { covers, isDemodulated } from '../engine/sources/placement.ts';
import type { DetectRequest, DetectResult } from './detect-request.ts';
import { channelAt, profilesOf, type SignalProfile, settingsAgree } from './signal-profile.ts';

/** A radio's dial may be this far from a channel, and its sound still be that channel's. */
const DIAL_HZ = 500;
const STATION_WIDTH_HZ = 100;
/** By then a shared channel that is in use has given its first messages. */
const FIRST_MESSAGE_CLIPS = 1.3;

interface Watched {
  profile: SignalProfile;
  channelsHz: number[];
  startSeconds: number;
  /** There is one for each track. The user may have closed or taken them. */
  decoders: LoadedDecoder[];
}

export interface WatchOptions {
  includes(band: Band): boolean;
  settingsFor(pluginId: string): DecoderSpec['settings'];
}

/** The appearance that goes with a watch's settings, or else one for whatever its channel holds. */
function profileFor(plugin: Installed, { settings, input }: ResolvedWatch): SignalProfile {
  const declared = profilesOf(plugin).find((one) => settingsAgree(one.settings, settings));
  const any = { leastWidthHz: 0, mostWidthHz: Infinity, leastSnrDb: 0, seconds: 0, resolved: {} };
  const ways = { brief: true, carried: false, wholeChannel: false };
  return { ...(declared ?? { ...any, ...ways }), plugin, settings, input };
}

/** Keeps a decoder on each plugin's usual channels that the source holds. */
export class ChannelWatch {
  private readonly watched = new Map<ResolvedWatch, Watched>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly options: WatchOptions,
  ) {}

  has(decoder: LoadedDecoder): boolean {
    return this.watchedBy(decoder) !== undefined;
  }

  /** Starts the decoders that are missing, from this moment. One that the user has closed stays closed. */
  async update(fromSeconds: number): Promise<void> {
    const { pipeline, watched } = this;
    const declared = new Map(
      [...pipeline.catalog.plugins.values()].flatMap((plugin) => plugin.manifest.watch.map((watch) => [watch, plugin])),
    );
    for (const [watch, one] of watched) if (!declared.has(watch) || this.isUsers(one)) this.stop(watch);
    for (const [watch, plugin] of declared) {
      if (watched.has(watch) || !pipeline.running) continue;
      // Sound from a dial on one of the plugin's channels is read by that channel's watch.
      if (watch.source && plugin.manifest.watch.some((one) => !one.source && this.channelsOf(one).length > 0)) continue;
      const { source } = pipeline;
      const profile = profileFor(plugin, { ...watch, input: inputFrom(source, watch.input) });
      const one: Watched = { profile, channelsHz: this.channelsOf(watch), startSeconds: fromSeconds, decoders: [] };
      if (one.channelsHz.length === 0 || this.isUsers(one)) continue;
      watched.set(watch, one);
      const pluginId = plugin.manifest.id;
      const ownHz = source.kind === 'iq' ? watch.frequencyHz : one.channelsHz[0];
      const frequencyHz = isDemodulated(source, profile.input) ? undefined : ownHz;
      const settings = { ...this.options.settingsFor(pluginId), ...watch.settings } as DecoderSpec['settings'];
      try {
        one.decoders = await pipeline.load({ pluginId, frequencyHz, settings }, { owner: 'auto', fromSeconds });
        for (const decoder of one.decoders) decoder.onStandby = !decoder.heard && !decoder.hasLocked;
      } catch (error) {
        if (pipeline.running) pipeline.notify(`${pluginId} does not watch its channels: ${causeOf(error)}`);
      }
    }
  }

  /** Call this after the source has moved or jumped. The next update starts what is missing. */
  reset(): void {
    for (const [watch, { channelsHz, decoders }] of this.watched) {
      const isRunning = decoders.some((decoder) => this.pipeline.decoders.has(decoder));
      if (!isRunning || this.channelsOf(watch).join() !== channelsHz.join()) this.stop(watch);
    }
  }

  close(): void {
    for (const watch of this.watched.keys()) this.stop(watch);
  }

  /** The shared channels that may be full of stations which have yet to be read. */
  crowded(nowSeconds: number): Band[] {
    return [...this.watched.values()].flatMap(({ profile, channelsHz, startSeconds }) =>
      profile.wholeChannel && nowSeconds < startSeconds + FIRST_MESSAGE_CLIPS * profile.seconds
        ? channelsHz.map((hz) => channelAt(profile, hz))
        : [],
    );
  }

  /** A watch reads a burst whether or not it has been identified. */
  reads({ profile: { plugin, brief }, about }: DetectRequest): boolean {
    const isOn = ({ profile, channelsHz }: Watched): boolean =>
      profile.plugin === plugin && channelsHz.some((hz) => isWithin(about, channelAt(profile, hz)));
    return brief && [...this.watched.values()].some(isOn);
  }

  /** The signal that a watching decoder has read, as `detect` would have told it. */
  resultFor(decoder: LoadedDecoder, { frequencyHz: heardHz, at }: PluginEvent): DetectResult {
    const { profile } = this.watchedBy(decoder) as Watched;
    const { frequenciesHz, input } = decoder.instance.plan;
    const tunedHz = frequenciesHz.find((hz) => holds(widened(channelAt({ input }, hz), 1), heardHz)) ?? heardHz;
    const channel = channelAt({ input }, tunedHz);
    const widthHz = profile.wholeChannel ? STATION_WIDTH_HZ : profile.mostWidthHz / 2;
    const isNarrow = profile.wholeChannel || widthHz < widthOf(channel) / 2;
    const band = isNarrow ? shifted(centredBand(widthHz), heardHz) : channel;
    return {
      ...band,
      request: { profile, track: decoder.track, tunedHz, about: band, fromSeconds: at, toSeconds: at },
      confidence: 1,
      reason: 'read on one of its usual channels',
      frequencyHz: isNarrow && !profile.wholeChannel ? Math.round(heardHz) : tunedHz,
      settings: profile.settings,
    };
  }

  private watchedBy(decoder: LoadedDecoder): Watched | undefined {
    for (const one of this.watched.values()) if (one.decoders.includes(decoder)) return one;
    return undefined;
  }

  private channelsOf({ frequencyHz, source: wanted, input: declared }: ResolvedWatch): number[] {
    const { source } = this.pipeline;
    const { centerHz, modulation } = source;
    const input = inputFrom(source, declared);
    if (wanted) {
      const mayHold = input.kind === 'audio' ? (modulation ?? input.modulation) === input.modulation : !centerHz;
      return mayHold && wanted.kind === source.kind && source.rateHz >= wanted.leastRateHz ? [centerHz ?? 0] : [];
    }
    if (centerHz === undefined) return [];
    // An audio recording's rate says little of how wide its radio's filter was.
    const isHeld = (hz: number): boolean =>
      isDemodulated(source, input) ? Math.abs(hz - centerHz) <= DIAL_HZ : covers(source, hz);
    const all = frequencyHz === undefined ? (declared.frequenciesHz ?? []) : [frequencyHz];
    return all.filter((hz) => isHeld(hz) && this.options.includes(channelAt({ input }, hz)));
  }

  /** Another decoder of the user's or the schedule's has all these channels. */
  private isUsers({ profile, channelsHz, decoders }: Watched): boolean {
    const others = [...this.pipeline.decoders].filter(
      (decoder) =>
        decoder.owner !== 'auto' &&
        !decoders.includes(decoder) &&
        decoder.spec.pluginId === profile.plugin.manifest.id &&
        decoder.instance.plan.input.kind === profile.input.kind &&
        (!profile.wholeChannel ||
          Object.entries(profile.settings).every(([key, value]) => decoder.instance.plan.settings[key] === value)),
    );
    const tunedHz = others.flatMap(({ instance }) => instance.plan.frequenciesHz);
    return channelsHz.every((hz) => tunedHz.some((other) => Math.abs(other - hz) <= DIAL_HZ));
  }

  private stop(watch: ResolvedWatch): void {
    const { pipeline } = this;
    for (const decoder of this.watched.get(watch)?.decoders ?? [])
      if (decoder.owner === 'auto' && pipeline.decoders.has(decoder)) pipeline.unload(decoder);
    this.watched.delete(watch);
  }
}
