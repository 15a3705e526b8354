/** Which plugin is worth asking about which signal, and where its channel goes for that. */
import { restingOffsetHz } from '../../sdk/channel/span.ts';
import { type Band, centredBand, type Detection } from '../../sdk/detection.ts';
import type { ResolvedAppearance } from '../../sdk/harness/declaration.ts';
import { resolveSettings, type SettingsRecord } from '../../sdk/harness/setting-values.ts';
import { radioBand } from '../../sdk/input.ts';
import type { Preset } from '../../sdk/plugin.ts';
import type { Installed } from '../runtime/catalog.ts';
import type { Source } from '../sources/source.ts';
import { coverage, isDemodulated, sidebandSign } from '../station/placement.ts';
import { hull, isWithin, middleOf, overlapHz, shifted, widthOf } from '../view/bands.ts';
import type { Signal } from './finder.ts';

/** A plugin in one of its appearances. */
export interface Guise extends ResolvedAppearance {
  plugin: Installed;
  /** All of them, as `detect` gets them. */
  resolved: SettingsRecord;
}

export interface Stretch {
  fromSeconds: number;
  toSeconds: number;
}

export interface Question extends Stretch {
  guise: Guise;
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
export interface Hit extends Band {
  question: Question;
  confidence: number;
  reason: string;
  frequencyHz: number;
  settings: Partial<SettingsRecord>;
}

/** What a detection's confidence means. */
export const CONFIRMED = 0.5;
export const SURE = 0.9;

/** How far a signal may be from a known frequency, at least, and still be taken for it. */
const HINT_HZ = 100;
const HINT_SHARE = 1 / 4;
/** A signal shows only with this many times its width of spectrum around it. */
const ROOM = 3;

const made = new WeakMap<Installed, Guise[]>();

export function guisesOf(plugin: Installed): Guise[] {
  const { id, settings, appearances } = plugin.manifest;
  const guises =
    made.get(plugin) ??
    appearances.map((one) => ({ ...one, plugin, resolved: resolveSettings(id, settings, one.settings) }));
  made.set(plugin, guises);
  return guises;
}

export const fitsWidth = ({ leastWidthHz, mostWidthHz }: Guise, signal: Signal): boolean =>
  widthOf(signal) + signal.resolutionHz >= leastWidthHz && widthOf(signal) - 2 * signal.resolutionHz <= mostWidthHz;

export const fits = (guise: Guise, signal: Signal): boolean =>
  fitsWidth(guise, signal) && signal.snrDb >= guise.leastSnrDb;

/** About what it costs to ask. */
export const effortOf = ({ input, seconds }: Guise): number => input.rateHz * seconds * (input.kind === 'iq' ? 2 : 1);

export const isSideband = ({ input }: Guise): boolean => input.kind === 'audio' && input.modulation.endsWith('sb');

export const channelAt = ({ input }: Guise, tunedHz: number): Band => shifted(radioBand(input), tunedHz);

/** The preset or channel of the plugin's that a signal lies on, if the source knows where it is. */
function knownPlace(source: Source, guise: Guise, signal: Signal): Preset<SettingsRecord> | undefined {
  if (source.kind !== 'iq' || source.centerHz === undefined) return undefined;
  const { plugin, settings, input } = guise;
  const agrees = (preset: Preset<SettingsRecord>): boolean =>
    Object.entries(settings).every(([key, value]) => (preset.settings?.[key] ?? value) === value);
  const channels = (input.frequenciesHz ?? []).map((frequencyHz) => ({ name: 'one of its channels', frequencyHz }));
  const reachHz = Math.max(HINT_HZ, HINT_SHARE * widthOf(signal));
  const distanceHz = ({ frequencyHz }: Preset<SettingsRecord>): number => Math.abs(frequencyHz - signal.peakHz);
  return [...plugin.manifest.presets.filter(agrees), ...channels]
    .filter((place) =>
      isSideband(guise) ? isWithin(signal, channelAt(guise, place.frequencyHz)) : distanceHz(place) < reachHz,
    )
    .sort((a, b) => distanceHz(a) - distanceHz(b))[0];
}

export function questionAbout(source: Source, guise: Guise, signal: Signal, stretch: Stretch): Question {
  const { input } = guise;
  const place = knownPlace(source, guise, signal);
  // A carrier is where the power is; the tones of FSK are seldom equally strong.
  const centreHz = input.kind === 'audio' && !isSideband(guise) ? signal.peakHz : middleOf(signal);
  const ownHz = centreHz - middleOf(radioBand(input));
  const tunedHz = isDemodulated(source, input)
    ? (source.centerHz ?? 0)
    : input.kind === 'audio' && place
      ? place.frequencyHz
      : ownHz;
  return { ...stretch, guise, track: signal.track, signal, tunedHz, about: signal, hint: place?.name };
}

/** Where a radio has done the tuning, or the signal may fill the source, there is nothing to find first. */
export function questionAboutAll(source: Source, guise: Guise, track: number, stretch: Stretch): Question | undefined {
  const { input, leastWidthHz, mostWidthHz } = guise;
  const all = coverage(source);
  const tunedHz = (source.centerHz ?? 0) + restingOffsetHz(source, input);
  if (isDemodulated(source, input)) {
    // Sound is the same whatever it was demodulated from.
    const first = guisesOf(guise.plugin).find((other) => isDemodulated(source, other.input));
    return first && first.input !== input ? undefined : { ...stretch, guise, track, tunedHz, about: all };
  }
  const about = channelAt(guise, tunedHz);
  const mayFill = widthOf(all) < ROOM * mostWidthHz && overlapHz(all, about) >= leastWidthHz;
  return mayFill && leastWidthHz * ROOM * ROOM * 2 >= widthOf(all)
    ? { ...stretch, guise, track, tunedHz, about }
    : undefined;
}

/** Where in its channel the plugin should look. */
export function noticedIn(source: Source, { guise, about, tunedHz }: Question): Band {
  return isDemodulated(source, guise.input) ? radioBand(guise.input) : shifted(about, -tunedHz);
}

export function hitFor(source: Source, question: Question, detection: Detection<SettingsRecord>): Hit {
  const { guise, signal, tunedHz, hint } = question;
  const { confidence, offsetHz, band } = detection;
  const reason = hint ? `${detection.reason}; on ${hint}` : detection.reason;
  const hit = { question, confidence, reason, settings: { ...guise.settings, ...detection.settings } };
  if (isDemodulated(source, guise.input)) {
    const edgesHz =
      band &&
      isSideband(guise) &&
      [band.lowHz, band.highHz].map((hz) => tunedHz + sidebandSign(source) * (offsetHz + hz));
    const taken = edgesHz ? { lowHz: Math.min(...edgesHz), highHz: Math.max(...edgesHz) } : coverage(source);
    return { ...hit, ...taken, frequencyHz: tunedHz };
  }
  // The dial of a channel that is shared is a convention, which nothing in the signals tells.
  const frequencyHz = Math.round(hint && guise.wholeChannel ? tunedHz : tunedHz + offsetHz);
  const seen = signal && guise.input.kind === 'iq' && hull(signal, shifted(centredBand(2), frequencyHz));
  const { lowHz, highHz } = band ? shifted(band, tunedHz + offsetHz) : seen || channelAt(guise, frequencyHz);
  return { ...hit, lowHz, highHz, frequencyHz };
}
