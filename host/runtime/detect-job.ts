/** What passes between the host and the thread in which signals are measured and every plugin's `detect` runs. */
import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../sdk/channel/span.ts';
import type { Band, Detection } from '../../sdk/detection.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../sdk/input.ts';
import type { Measurement, Noticed } from '../auto/measure/index.ts';
import type { Thrown } from './protocol.ts';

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
  | { type: 'measure'; clip: Clip; noticed: Noticed }
  /** `source` comes with the first request to each version of a plugin. */
  | {
      type: 'detect';
      pluginId: string;
      source?: { code: string; entry: string };
      clip: Clip;
      settings: SettingsRecord;
      noticed: Band;
    };

export interface DetectAnswer {
  type: 'answer';
  measurement?: Measurement;
  detection?: Detection<SettingsRecord>;
  thrown?: Thrown;
}
