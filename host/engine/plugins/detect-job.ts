/** What passes between the host and the thread in which signals are measured and every plugin's `detect` runs. */

import type { RawSamples } from '../../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../../sdk/channel/span.ts';
import type { Announcement, Band, Detection, SignalModulation } from '../../../sdk/detection.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../../sdk/input.ts';
import type { Analogue } from '../../common/view/auto.ts';
import type { Thrown } from './thrown.ts';

/** One track of the rewind buffer. Samples count from the source's first, and bands from its centre. */
export interface Past {
  sampling: Sampling;
  gain: number;
  track: number;
  loop: RawSamples;
  first: number;
  end: number;
  /** Changes when the source has moved or jumped. */
  era: number;
  /** Where clips will be cut, in that order. */
  expected: Band[];
}

/** A channel to cut from the past. */
export interface Clip {
  input: ResolvedInput;
  offsetHz: number;
  from: number;
  to: number;
}

export type DetectCommand =
  | { type: 'past'; past: Past }
  | { type: 'forget-past' }
  | { type: 'measure'; clip: Clip; noticed: Noticed }
  | ({ type: 'detect'; settings: SettingsRecord; noticed: Band } & PluginCall)
  | ({ type: 'announcements' } & PluginCall);

/** `source` comes with the first request to each version of a plugin. */
export interface PluginCall {
  pluginId: string;
  source?: { code: string; entry: string };
  clip: Clip;
}

export interface DetectAnswer {
  type: 'answer';
  measurement?: Measurement;
  detection?: Detection<SettingsRecord>;
  announcements?: Announcement[];
  thrown?: Thrown;
}

/** What the spectrum has shown. Frequencies are from the channel's centre, here and in the measurement. */
export interface Noticed extends Band {
  /** The power beside the signal, in each hertz. */
  noiseDensity: number;
  /** In sound that a radio has demodulated, a tone with sidebands is no radio station. */
  inSound: boolean;
}

export interface Measurement {
  /** What data on this signal could be modulated with, the likeliest first. Left out: anything. */
  modulations?: SignalModulation[];
  /** What it is, unless a plugin finds data on it. */
  analogue?: Analogue;
  /** The carrier, or the dial of a sideband. */
  carrierHz?: number;
  /** The signal's whole band, where that is known. Other peaks in there are its parts. */
  band?: Band;
  /** The width that holds most of its power. A recording's own noise, or key clicks, make a peak far wider. */
  occupiedHz?: number;
  /** True if the sound is speech or silence, so data could be on it only in bursts between the words. */
  isSpeech?: boolean;
}
