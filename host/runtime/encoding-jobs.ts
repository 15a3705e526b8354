import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { Content } from '../../sdk/harness/transmit.ts';

export interface EncodingJobs {
  /** Writes a WAV file, and gives its length in seconds. */
  encode(request: {
    settings: SettingsRecord;
    content: Content;
    path: string;
    rateHz?: number;
    centerHz?: number;
  }): number;
  /** One transmission of each demo station, as it is on the air. */
  demo(request: object): { rateHz: number; samples: Float32Array }[];
}
