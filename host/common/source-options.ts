import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { RawOptions } from './raw-formats.ts';
import type { Circumstances } from './sample-stream.ts';

/** What is wrong with a radio, or was with the one that made a recording. */
export interface Corrections {
  /** How fast its crystal runs. */
  ppm?: number;
  /** What a converter before it takes off the frequency on the air: −125 MHz for a usual HF upconverter. */
  converterHz?: number;
  removeDc?: boolean;
  swapIq?: boolean;
}

/** What the user says of a source. It overrules a file's metadata, which overrules its name. */
export interface SourceOptions extends RawOptions, Circumstances, Corrections {
  /** A radio's own, such as its gain. */
  settings?: SettingsRecord;
}

export const MAX_PPM = 1000;
