/** What a plugin has declared of its signal, held against what was measured. */
import type { Band } from '../../sdk/detection.ts';
import type { ResolvedAppearance } from '../../sdk/harness/declaration.ts';
import { findKey, resolveSettings, type SettingsRecord } from '../../sdk/harness/setting-values.ts';
import { inputFrom, radioBand } from '../../sdk/input.ts';
import type { Source } from '../common/source.ts';
import { shifted, widthOf } from '../common/view/bands.ts';
import type { LoadedDecoder } from '../engine/pipeline/loaded-decoder.ts';
import type { Installed } from '../engine/plugins/installed.ts';
import { BROADCAST } from './measure/index.ts';
import type { Signal } from './signal.ts';
import { isBroadcast } from './signal-parts.ts';

/** A plugin in one of its appearances. */
export interface SignalProfile extends ResolvedAppearance {
  plugin: Installed;
  /** Every setting, as `detect` gets them. */
  resolved: SettingsRecord;
}

/** Rough odds of a yes, by how the profile's modulation stands to the measurement. They only set the order. */
const CHANCE = { likeliest: 1, unmeasured: 0.3, possible: 0.1, analogue: 0.02 };

/** A mode that keeps to shared channels is watched there. Elsewhere so faint a signal is hardly ever its own. */
const MIN_OFF_CHANNEL_DB = -6;

const made = new WeakMap<object, SignalProfile[]>();

export function profilesOf(plugin: Installed): SignalProfile[] {
  const { id, settings, appearances } = plugin.manifest;
  const profiles =
    made.get(plugin) ??
    appearances.map((one) => ({ ...one, plugin, resolved: resolveSettings(id, settings, one.settings) }));
  made.set(plugin, profiles);
  return profiles;
}

/** The profiles of a loaded plugin, with the user's settings. */
export function profilesFor({ spec, instance: { plan } }: LoadedDecoder): SignalProfile[] {
  const { plugin, settings, input } = plan;
  const known = made.get(settings);
  if (known) return known;
  const all = profilesOf(plugin);
  const givenKeys = Object.keys(spec.settings ?? {}).map((typed) => findKey(plugin.manifest.settings, typed));
  const agreeing = all.filter((one) =>
    Object.entries(one.settings).every(([key, value]) => !givenKeys.includes(key) || settings[key] === value),
  );
  const isDeclared = [plugin.manifest, ...agreeing].some((one) => JSON.stringify(one.input) === JSON.stringify(input));
  const profiles =
    isDeclared && agreeing.length > 0
      ? agreeing.map((one) => ({ ...one, resolved: { ...settings, ...one.settings } as SettingsRecord }))
      : // No appearance tells what the signal looks like with these settings.
        [
          {
            ...{ ...all[0], input, settings: {}, resolved: settings, modulation: undefined },
            leastWidthHz: Math.min(...all.map(({ leastWidthHz }) => leastWidthHz)),
            leastSnrDb: Math.min(...all.map(({ leastSnrDb }) => leastSnrDb)),
            mostWidthHz: Math.max(...all.map(({ mostWidthHz }) => mostWidthHz)),
          },
        ];
  made.set(settings, profiles);
  return profiles;
}

export function fitsWidth({ leastWidthHz, mostWidthHz }: SignalProfile, signal: Signal): boolean {
  const { resolutionHz, measurement } = signal;
  const narrowestHz = Math.min(widthOf(signal) - 2 * resolutionHz, measurement?.occupiedHz ?? Infinity);
  return widthOf(signal) + resolutionHz >= leastWidthHz && narrowestHz <= mostWidthHz;
}

/** Tones on FM that is as wide as a broadcast lie above that broadcast's sound. */
export const ridesOnBroadcast = ({ modulation, leastWidthHz }: SignalProfile): boolean =>
  modulation === 'fm' && leastWidthHz >= BROADCAST.minWidthHz;

export function mayHold(source: Source, profile: SignalProfile): boolean {
  const { input } = profile;
  // `detect` cannot be given an alternative input: such a source is watched instead.
  if (inputFrom(source, input).kind !== input.kind) return false;
  // A source that is too narrow for a broadcast's multiplex has none of the data on it.
  return !ridesOnBroadcast(profile) || source.rateHz >= 2 * input.bandwidthHz;
}

/** 0 if the plugin need not be asked. */
export function chanceOf(profile: SignalProfile, signal: Signal, source: Source): number {
  const { plugin, modulation, carried, leastSnrDb } = profile;
  const { modulations, analogue, isSpeech } = signal.measurement ?? {};
  // All that shows of AM may be its carrier.
  const fitsShape = fitsWidth(profile, signal) || (modulation === 'am' && analogue === 'am');
  if (!fitsShape || signal.snrDb < leastSnrDb) return 0;
  const isWatched = plugin.manifest.watch.length > 0 && source.centerHz !== undefined && source.kind === 'iq';
  if (isWatched && profile.wholeChannel && signal.snrDb < MIN_OFF_CHANNEL_DB) return 0;
  // A band has dozens of broadcasts, and a station that sends data on AM without a pause keeps to its channels.
  if (isWatched && analogue === 'am' && modulation === 'am' && !profile.brief) return 0;
  if (ridesOnBroadcast(profile) && isBroadcast(signal)) return CHANCE.likeliest;
  if (!modulation) return analogue ? CHANCE.analogue : modulations ? CHANCE.likeliest : CHANCE.unmeasured;
  // Of data on a carrier, a radio's sound holds only the tones.
  const isTones = source.kind === 'audio' && !analogue && (modulation === 'am' || modulation === 'fm');
  if (!modulations || isTones) return CHANCE.unmeasured;
  if (!modulations.includes(modulation) || (isSpeech && !carried)) return 0;
  return analogue ? CHANCE.analogue : modulations[0] === modulation ? CHANCE.likeliest : CHANCE.possible;
}

/** About what it costs to ask: the floats in the clip. A measured time would let one file give different results. */
export const costOf = ({ input, seconds }: SignalProfile): number =>
  input.rateHz * seconds * (input.kind === 'iq' ? 2 : 1);

/** A subcarrier on FM makes a comb of lines. Where fading spoils its envelope, that looks like a row of narrow signals. */
export const mayBeComb = (profile: SignalProfile): boolean =>
  profile.modulation === 'fm' && !profile.brief && !ridesOnBroadcast(profile);

export const isSideband = ({ input }: SignalProfile): boolean =>
  input.kind === 'audio' && input.modulation.endsWith('sb');

export const channelAt = ({ input }: Pick<SignalProfile, 'input'>, tunedHz: number): Band =>
  shifted(radioBand(input), tunedHz);

/** True if no setting that both name has different values. */
export const settingsAgree = (one: Partial<SettingsRecord>, other: Partial<SettingsRecord> = {}): boolean =>
  Object.entries(one).every(([key, value]) => (other[key] ?? value) === value);
