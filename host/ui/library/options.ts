export interface DecodeOptions {
  /** A plugin's id. Default: `auto`, which reads every signal. */
  mode?: string;
  /** The signal's centre. Default: it is found. */
  frequencyHz?: number;
  /** The plugin's. With auto, each key is `ID.KEY`. */
  settings?: Readonly<Record<string, string | number | boolean>>;
  /** Where pictures and sound are saved. Default: the current folder. */
  outFolder?: string;
  /** Further folders or files of plugins. */
  plugins?: readonly string[];
  /** What the recording does not say of itself. */
  format?: 'cu8' | 'cs8' | 'cs16' | 'cs32' | 'cf32' | 's16' | 'f32';
  rateHz?: number;
  centerHz?: number;
  /** The first sample, in milliseconds since 1970 UTC. */
  startMs?: number;
  /** Whether two channels are I and Q. */
  iq?: boolean;
  /** What a radio has made the sound from. */
  modulation?: 'usb' | 'lsb' | 'am' | 'fm';
  ppm?: number;
  converterHz?: number;
  removeDc?: boolean;
  swapIq?: boolean;
  /** Ends the decoding, which then throws its reason. */
  signal?: AbortSignal;
  /** Gets what the command would print on standard error. */
  onNotice?(text: string): void;
}
