/** How a plugin takes part in finding signals. */

/** A stretch of spectrum. */
export interface Band {
  lowHz: number;
  highHz: number;
}

export const SIGNAL_MODULATIONS = ['on-off', 'frequency-shift', 'phase-shift', 'multicarrier', 'am', 'fm'] as const;

/**
 * What the host can measure of a signal without decoding it. `frequency-shift` is any narrow signal of constant
 * amplitude, pictures included. `am` and `fm` are sound on a carrier.
 */
export type SignalModulation = (typeof SIGNAL_MODULATIONS)[number];

/** One way in which a mode's signal shows in the spectrum. It spares `detect` the signals that cannot be its own. */
export interface Appearance<Settings> {
  /** The width down to about 20 dB below the top. A weak signal looks narrower, and one tone may be all that shows. */
  leastWidthHz: number;
  mostWidthHz: number;
  /** In 2500 Hz, against what lies beside it: no weaker signal could be read. Default: any that shows. */
  leastSnrDb?: number;
  /** `detect` is then spared what is measured to be something else, and all that is plainly analogue. Default: any. */
  modulation?: SignalModulation;
  /** What `detect` and the decoder need for a signal of this kind. */
  settings?: Partial<Settings>;
  /** How much `detect` is given. Default: 8; at most 20. */
  seconds?: number;
  /** True if the signal is over in a second or two. `detect` gets each burst alone, and the decoder waits longer for the next. */
  brief?: boolean;
  /** A brief signal comes on a carrier that stays, which is therefore listened to all the time. */
  carried?: boolean;
  /** One decoder reads every signal in its channel. */
  wholeChannel?: boolean;
}

/** A decoder that auto keeps running while the source holds its frequency, whether or not a signal shows there. */
export interface Watch<Settings> {
  /** Default: all the `frequenciesHz` of the input that these settings give. */
  frequencyHz?: number;
  /**
   * In place of a frequency: every source of this kind and rate whose description does not rule the mode out.
   * That is IQ of unknown frequency, or sound that is not known to be of another modulation.
   */
  source?: { kind: 'iq' | 'audio'; leastRateHz: number };
  settings?: Partial<Settings>;
}

export interface Detection<Settings> {
  /** From 0 to 1. Above 0.5 means that framing, sync or a checksum held; from 0.9, that no other mode need be asked. */
  confidence: number;
  /** Where to tune, from the centre of the samples given. */
  offsetHz: number;
  /** What the signal takes up, from where it is tuned. Default: as the host saw it, or for sound the whole channel. */
  band?: Band;
  settings?: Partial<Settings>;
  /** The evidence, in a few words. */
  reason: string;
}

/** A station's announcement of the mode that it sends next. */
export interface Announcement {
  /** A plugin's id or alias. */
  mode: string;
  /** The mode's centre, from the centre of the samples given. */
  offsetHz: number;
  /** When the announcement was sent, from the first sample given. */
  startSeconds: number;
  endSeconds: number;
}

/** For a plugin whose signals name other modes. Auto has it search wherever data may be, and starts what is named. */
export interface Announcements<Settings> {
  /** They must give an IQ input that is over twice as wide as an announcement. */
  settings?: Partial<Settings>;
  /** The greatest width and length of an announcement. */
  widthHz: number;
  seconds: number;
  /** Where in the sound of an AM station an announcement may be centred. Default: AM is not searched. */
  amToneHz?: number;
  /**
   * Gets a few seconds of that input, and may leave what ends in the last second to the next call. Like `detect` it
   * must keep nothing between calls, and it is called far more often.
   */
  find(samples: Float32Array): Announcement[];
}

/** The band of a signal that is tuned to its middle. */
export const centredBand = (widthHz: number): Band => ({ lowHz: -widthHz / 2, highHz: widthHz / 2 });

/** How far from the tuned frequency a band reaches, with a margin. */
export const reachOf = ({ lowHz, highHz }: Band, marginHz = 0): number =>
  Math.max(Math.abs(lowHz), Math.abs(highHz)) + marginHz;
