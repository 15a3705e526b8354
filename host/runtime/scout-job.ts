/** What passes between the host and the thread in which every plugin's `detect` runs. */
import type { RawSamples } from '../../sdk/channel/channelizer.ts';
import type { Sampling } from '../../sdk/channel/span.ts';
import type { Band, Detection } from '../../sdk/detection.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../sdk/input.ts';
import type { Thrown } from './protocol.ts';

/** A channel to cut from the tape. Samples count from the source's first. */
export interface Clip {
  input: ResolvedInput;
  offsetHz: number;
  from: number;
  to: number;
}

export type ScoutCommand =
  /** Replaces the clips. */
  | { type: 'cut'; sampling: Sampling; gain: number; loop: RawSamples; clips: Clip[] }
  /** `source` comes with the first question to each version of a plugin. */
  | {
      type: 'detect';
      pluginId: string;
      source?: { code: string; entry: string };
      clip: number;
      settings: SettingsRecord;
      noticed: Band;
    };

export interface ScoutAnswer {
  type: 'answer';
  detection?: Detection<SettingsRecord>;
  thrown?: Thrown;
}
