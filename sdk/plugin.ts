import type { Announcements, Appearance, Band, Detection, Watch } from './detection.ts';
import type { Dial } from './dial.ts';
import type { Encoder } from './encoder.ts';
import type { Emitter, Picture } from './events.ts';
import type { Input } from './input.ts';
import type { Position } from './locator.ts';
import type { Label, Panel, PanelDeclaration } from './panel.ts';
import type { Sequence, SequenceRequest } from './sequence.ts';
import type { SettingsDeclaration, SettingValues } from './settings.ts';
import type { Timetable } from './timetable.ts';
import type { Traffic } from './traffic.ts';

/** The version of this contract. A plugin states the one it was written for. */
export const API_VERSION = 1;

/** Time as a plugin may know it: from the sample count, never from the wall clock. */
export interface Clock {
  /** Seconds from the source's first sample to the plugin's own `sample`, lost samples included. */
  secondsAt(sample: number): number;
  /** The same moment in milliseconds since 1970 UTC, if the source knows its time. */
  utcMsAt(sample: number): number | undefined;
}

/** A satellite's mean elements, for the SGP4 model. */
export interface OrbitalElements {
  readonly name: string;
  /** Its catalogue number, without leading zeros. */
  readonly number: string;
  readonly epochMs: number;
  /** With the names and units of an Orbit Mean-Elements Message, which SGP4 libraries take as it is. */
  readonly omm: {
    readonly NORAD_CAT_ID: string;
    readonly EPOCH: string;
    readonly MEAN_MOTION: number;
    readonly ECCENTRICITY: number;
    readonly INCLINATION: number;
    readonly RA_OF_ASC_NODE: number;
    readonly ARG_OF_PERICENTER: number;
    readonly MEAN_ANOMALY: number;
    readonly BSTAR: number;
  };
}

/** Who and where the listener is, as far as they have said. */
export interface Station {
  readonly callSign?: string;
  readonly locator?: string;
  readonly position?: Position;
  /** The elements that the station has of the satellites which presets and the schedule name. */
  readonly satellites?: readonly OrbitalElements[];
}

export interface Context<Settings, Handles> {
  readonly settings: Settings;
  readonly panel: Handles;
  readonly emit: Emitter;
  readonly clock: Clock;
  /** The input that `process` is given: the declared one, or one of its `alternatives`. */
  readonly input: Input;
  /** The listener's own station. The host keeps it up to date, so read it when it is needed. */
  readonly station: Station;
  /** Each channel's tuned frequency, kept up to date. */
  readonly frequenciesHz: readonly number[];
  /** True if nobody named a frequency: the signal may be anywhere in the channel, not only near its centre. */
  readonly searching: boolean;
  /** Where the samples come from. Nothing heard on a `recording` or a `synthetic` source may be reported as a spot. */
  readonly source: 'live' | 'recording' | 'synthetic';
  /** Asks the host to move a channel. It does so about half a second of samples later, and calls `retuned`. */
  tune(frequencyHz: number, channel?: number): void;
  /** The receiver that a person listens to. There is none in `decode`, or where nobody could hear or turn it. */
  readonly dial: Dial | undefined;
  /**
   * Changes its own settings, which the panel shows and the next start brings back. It runs on, with no `configure`,
   * unless they ask for another input: that is how it changes its channel's mode or width.
   */
  set(changes: Partial<Settings>): void;
  /** Asks the host to stop this instance, remove its panel, and tell the user why. */
  unload(reason?: string): void;
  /** Replaces this instance's labels on the waterfall. */
  label(labels: readonly Label[]): void;
  /** Adds text to a file in the folder of results. `fileName` is letters, digits, dots, hyphens and underscores. */
  appendTo(fileName: string, text: string): void;
  /** The text of the file that a `setting.file` names. It throws if that has gone. */
  readFile(name: string): string;
  /** Adds to the source's ppm correction, which opens the source again. Call it only at the user's request. */
  correctClock(ppm: number): void;
  /** Asks the host for a `Sequence`, which comes to `beginSequence` if it is granted. Call it only at the user's request. */
  requestSequence(request: SequenceRequest): void;
  /** Does what the transmitter's Stop does. */
  haltTransmitter(): void;
  /**
   * Queues heavy work, written as a generator that yields every few tens of milliseconds. On a live source its
   * steps run between blocks, so that intake never stalls. Jobs run in order and all finish before the end.
   */
  defer(job: Iterable<unknown>): void;
}

/** A running plugin. */
export interface Decoder<Settings> {
  /** The next samples of one channel: interleaved I and Q, or audio. The block is valid only during the call. */
  process(block: Float32Array, channel: number): void;
  /** This many samples of each channel were lost before the next block. */
  gap?(lostSamples: number): void;
  /** The next block of this channel is at another frequency. */
  retuned?(frequencyHz: number, channel: number): void;
  /** Takes new settings while running. Without it, or if the input changes, the host starts the plugin afresh. */
  configure?(settings: Settings): void;
  /** Called when anyone changes the dial, and when the source's band moves. */
  dialChanged?(dial: Dial): void;
  /** Changes the dial's sound, in place, on its way to the listener. If that takes over 0.3 s, it is heard as it was. */
  filterSound?(sound: Float32Array, rateHz: number): void;
  /** The operator wants a contact, and any earlier sequence has ended. Throw a `UsageError` to refuse. */
  beginSequence?(sequence: Sequence<Settings>): void;
  /** The samples have ended, or the plugin is being unloaded: emit what is pending. It may `defer` that, and wait. */
  stop?(): void | Promise<void>;
}

export interface Preset<Settings> {
  name: string;
  /** A few words that are shown beside the name. Users' files refer to the name, so what may change belongs here. */
  note?: string;
  frequencyHz: number;
  settings?: Partial<Settings>;
  /** The frequency that the plugin asks the host for when the user names none. */
  default?: boolean;
  /** True if the preset stands for all of the input's `frequenciesHz`, and lies midway between the outermost. */
  allChannels?: boolean;
  /** True if the mode has no fixed channels, and the preset only centres the radio: all that it holds is searched. */
  wholeBand?: boolean;
  /** The sender's name or number among orbital elements. Where the station has those, a decoder here follows the Doppler shift. */
  satellite?: string;
}

/** A station of the demo band, sent over and over by the plugin's encoder. */
export interface DemoStation<Settings> {
  text?: string;
  picture?(): Picture;
  /** In place of those, blocks such as the encoder yields: for more than one transmitter's worth. */
  samples?(): Iterable<Float32Array>;
  /** For modes that keep time: it begins whenever UTC is a multiple of this. Default: after a short pause. */
  periodSeconds?: number;
  settings?: Partial<Settings>;
  /** At the default of 0, a carrier at full scale has an SNR of 24 dB. */
  gainDb?: number;
  /** Default: a free place in the band. */
  frequencyHz?: number;
}

/**
 * Marks an amateur mode. The host then takes a message's field `station` for a call sign, finds call signs in running
 * text, and adds their countries. It lists them, and reports them if the user has agreed, unless a message's fields have
 * `doubtful`, `mirrored` or `spot: false`.
 */
export interface Amateur {
  /** The mode's name in ADIF. */
  mode: string;
  /** The field of its messages, or else of its status, that names the mode more exactly. */
  modeField?: string;
}

export interface Plugin<
  Declared extends SettingsDeclaration = SettingsDeclaration,
  Widgets extends PanelDeclaration = PanelDeclaration,
> {
  /** Lower-case letters, digits and hyphens: the word after `--mode`. */
  id: string;
  /** Other words that people type for it, each with the settings that it stands for: `{ ft4: { mode: 'ft4' } }`. */
  aliases?: Readonly<Record<string, Partial<SettingValues<NoInfer<Declared>>>>>;
  title: string;
  /** One sentence, for lists. */
  description?: string;
  api: typeof API_VERSION;
  /**
   * Its instances may run in one thread with other plugins', which saves some 17 MB each. They then share its module's
   * variables, and `stop` must close every timer and socket that `start` has opened. Default: a thread for each.
   */
  sharesThread?: boolean;
  settings?: Declared;
  input: Input | { of(settings: SettingValues<NoInfer<Declared>>): Input }['of'];
  panel?: Widgets;
  presets?: readonly Preset<SettingValues<NoInfer<Declared>>>[];
  timetable?: Timetable;
  amateur?: Amateur;
  start(
    context: Context<SettingValues<Declared>, Panel<Widgets>>,
  ): Decoder<SettingValues<Declared>> | Promise<Decoder<SettingValues<Declared>>>;
  /** The mode's usual channels. Watch only where the decoder stays silent on noise and on other modes. */
  watch?: readonly Watch<SettingValues<NoInfer<Declared>>>[];
  /** What `detect` is asked about. Default: any signal that fits in the input. */
  appearances?: readonly Appearance<SettingValues<NoInfer<Declared>>>[];
  /**
   * Is this my signal? Gets a few seconds of the declared input, tuned to a signal that the host has noticed, and
   * where in the channel that lies. It shares a thread with other plugins, and must keep nothing between calls.
   */
  detect?(
    samples: Float32Array,
    settings: SettingValues<Declared>,
    noticed: Band,
  ): Detection<SettingValues<Declared>> | undefined;
  announcements?: Announcements<SettingValues<NoInfer<Declared>>>;
  encode?: Encoder<SettingValues<NoInfer<Declared>>>;
  demo?: readonly DemoStation<SettingValues<NoInfer<Declared>>>[];
  traffic?: Traffic;
}

/** Declares a plugin, to be a module's default export. The types of its settings and panel follow from it. */
export function definePlugin<
  Declared extends SettingsDeclaration = Record<never, never>,
  Widgets extends PanelDeclaration = Record<never, never>,
>(plugin: Plugin<Declared, Widgets>): Plugin<Declared, Widgets> {
  return plugin;
}
