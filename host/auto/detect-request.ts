/** What a plugin is asked, where its channel goes for that, and what its answer means on the air. */
import { restingOffsetHz } from '../../sdk/channel/span.ts';
import { type Band, centredBand, type Detection } from '../../sdk/detection.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import { radioBand } from '../../sdk/input.ts';
import type { Preset } from '../../sdk/plugin.ts';
import type { Source } from '../common/source.ts';
import { hull, isWithin, middleOf, overlapHz, shifted, widthOf } from '../common/view/bands.ts';
import { coverage, isDemodulated, sidebandSign } from '../engine/sources/placement.ts';
import { dialOf } from './analogue-dial.ts';
import type { Signal } from './signal.ts';
import { isBroadcast } from './signal-parts.ts';
import {
  channelAt,
  isSideband,
  profilesOf,
  ridesOnBroadcast,
  type SignalProfile,
  settingsAgree,
} from './signal-profile.ts';

export interface Stretch {
  fromSeconds: number;
  toSeconds: number;
}

export interface DetectRequest extends Stretch {
  profile: SignalProfile;
  track: number;
  /** Without one, it is about all that the channel holds. */
  signal?: Signal;
  tunedHz: number;
  /** What is asked about, in the source's frequencies. */
  about: Band;
  /** The known frequency that it lies on. */
  hint?: string;
}

/** A plugin's yes. */
export interface DetectResult extends Band {
  request: DetectRequest;
  confidence: number;
  reason: string;
  frequencyHz: number;
  settings: Partial<SettingsRecord>;
}

/** What a detection's confidence means. */
export const CONFIRMED = 0.5;
export const CONFIRMED_IN_CHURN = 0.7;
export const SURE = 0.9;

/** How far a signal may be from a known frequency, at least, and still be taken for it. */
const HINT_HZ = 100;
const HINT_SHARE = 1 / 4;
/** A signal shows only with this many times its width of spectrum around it. */
const ROOM = 3;

/** The preset or channel of the plugin's that a signal lies on, if the source knows where it is. */
function knownPlace(source: Source, profile: SignalProfile, signal: Signal): Preset<SettingsRecord> | undefined {
  if (source.kind !== 'iq' || source.centerHz === undefined) return undefined;
  const { plugin, settings, input } = profile;
  const presets = plugin.manifest.presets.filter((preset) => settingsAgree(settings, preset.settings));
  const channels = (input.frequenciesHz ?? []).map((frequencyHz) => ({ name: 'one of its channels', frequencyHz }));
  const reachHz = Math.max(HINT_HZ, HINT_SHARE * widthOf(signal));
  const distanceHz = ({ frequencyHz }: Preset<SettingsRecord>): number => Math.abs(frequencyHz - signal.peakHz);
  return [...presets, ...channels]
    .filter((place) =>
      isSideband(profile) ? isWithin(signal, channelAt(profile, place.frequencyHz)) : distanceHz(place) < reachHz,
    )
    .sort((a, b) => distanceHz(a) - distanceHz(b))[0];
}

export function requestAbout(source: Source, profile: SignalProfile, signal: Signal, stretch: Stretch): DetectRequest {
  const { input } = profile;
  const place = knownPlace(source, profile, signal);
  // A carrier is where the power is; the tones of FSK are seldom equally strong.
  const carrierHz = isBroadcast(signal) ? dialOf(signal) : signal.peakHz;
  const centreHz = input.kind === 'audio' && !isSideband(profile) ? carrierHz : middleOf(signal);
  const ownHz = centreHz - middleOf(radioBand(input));
  const tunedHz = isDemodulated(source, input)
    ? (source.centerHz ?? 0)
    : input.kind === 'audio' && place
      ? place.frequencyHz
      : ownHz;
  return { ...stretch, profile, track: signal.track, signal, tunedHz, about: signal, hint: place?.name };
}

/** Where a radio has done the tuning, or the signal may fill the source, there is nothing to find first. */
export function requestAboutAll(
  source: Source,
  profile: SignalProfile,
  track: number,
  stretch: Stretch,
): DetectRequest | undefined {
  const { input, leastWidthHz, mostWidthHz } = profile;
  const all = coverage(source);
  const tunedHz = (source.centerHz ?? 0) + restingOffsetHz(source, input);
  if (isDemodulated(source, input)) {
    // Sound is the same whatever it was demodulated from.
    const first = profilesOf(profile.plugin).find((other) => isDemodulated(source, other.input));
    return first && first.input !== input ? undefined : { ...stretch, profile, track, tunedHz, about: all };
  }
  // A broadcast that is strong enough to read shows as a peak, even where it fills the source.
  if (ridesOnBroadcast(profile)) return undefined;
  const about = channelAt(profile, tunedHz);
  const mayFill = widthOf(all) < ROOM * mostWidthHz && overlapHz(all, about) >= leastWidthHz;
  return mayFill && leastWidthHz * ROOM * ROOM * 2 >= widthOf(all)
    ? { ...stretch, profile, track, tunedHz, about }
    : undefined;
}

/** Where in its channel the plugin should look. */
export function noticedIn(source: Source, { profile, about, tunedHz }: DetectRequest): Band {
  return isDemodulated(source, profile.input) ? radioBand(profile.input) : shifted(about, -tunedHz);
}

export function resultFor(source: Source, request: DetectRequest, detection: Detection<SettingsRecord>): DetectResult {
  const { profile, signal, tunedHz, hint } = request;
  const { confidence, offsetHz, band } = detection;
  const reason = hint ? `${detection.reason}; on ${hint}` : detection.reason;
  const result = { request, confidence, reason, settings: { ...profile.settings, ...detection.settings } };
  if (isDemodulated(source, profile.input)) {
    const edgesHz =
      band &&
      isSideband(profile) &&
      [band.lowHz, band.highHz].map((hz) => tunedHz + sidebandSign(source) * (offsetHz + hz));
    const taken = edgesHz ? { lowHz: Math.min(...edgesHz), highHz: Math.max(...edgesHz) } : coverage(source);
    return { ...result, ...taken, frequencyHz: tunedHz };
  }
  // The dial of a channel that is shared is a convention, which nothing in the signals tells.
  const frequencyHz = Math.round(hint && profile.wholeChannel ? tunedHz : tunedHz + offsetHz);
  const seen = signal && profile.input.kind === 'iq' && hull(signal, shifted(centredBand(2), frequencyHz));
  const { lowHz, highHz } = band ? shifted(band, tunedHz + offsetHz) : seen || channelAt(profile, frequencyHz);
  return { ...result, lowHz, highHz, frequencyHz };
}
