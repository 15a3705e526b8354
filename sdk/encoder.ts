import type { Picture } from './events.ts';

/** What an encoder sends with certain settings. */
export interface SentSignal {
  /** The signal's band: in the audio, or for IQ from the centre. The host filters out what lies over 1 kHz outside. */
  lowHz: number;
  highHz: number;
  /** The transmission begins when UTC is a multiple of this. */
  slotSeconds?: number;
  /** ADIF's names for it, for the contact log. */
  mode?: string;
  submode?: string;
}

/** One way to send a picture, which the studio crops to its size. */
export interface PictureFormat<Settings> {
  /** The name that the decoder gives in a picture's `mode`, so that a picture can be answered in kind. */
  name: string;
  width: number;
  /** Left out, a picture keeps its proportions. */
  height?: number;
  seconds?: number;
  settings: Partial<Settings>;
}

/** A transmitter. It yields blocks of the same kind as the plugin's input (IQ or audio), within ±1. */
export interface Encoder<Settings> {
  rateHz: number;
  /** Where an IQ signal's centre goes in a sound file. Default: 1500. */
  audioCenterHz?: number;
  /** False for modes that only authorities may send, such as distress and safety traffic: they go to files alone. */
  onAir: boolean;
  text?(text: string, settings: Settings): Iterable<Float32Array>;
  /**
   * Text as it is typed: a word or so at a time, and `''` while the operator thinks, for which it sends a moment of
   * idling. Only what `text` accepts comes through.
   */
  keyboard?(typed: Iterable<string>, settings: Settings): Iterable<Float32Array>;
  picture?(picture: Picture, settings: Settings): Iterable<Float32Array>;
  /** The picture formats that it sends, with the default first. */
  formats?: readonly PictureFormat<Settings>[];
  signal?(settings: Settings): SentSignal;
  /** The keys of the settings that the console offers for sending. Default: all. */
  offered?: readonly (keyof Settings & string)[];
  /** The setting that takes the operator's call sign, in a mode that has an identification of its own. */
  callSignSetting?: keyof Settings & string;
  /** For a Morse encoder, the setting for its words a minute. Such an encoder may identify for other modes. */
  morseSpeedSetting?: keyof Settings & string;
}
