/** What the recorder is asked for, and what it shows. */

export const MIN_CHANNEL_HZ = 100;
export const DEFAULT_CHANNEL_HZ = 12_000;
export const MAX_CHANNEL_HZ = 1_000_000;

export interface RecordSpec {
  what: 'band' | 'channel';
  format: 'sigmf' | 'wav';
  /** The channel that is recorded, or that the squelch listens to. Without one, the squelch hears the whole band. */
  frequencyHz?: number;
  widthHz: number;
  /** Records only while the level is above this, in dB of full scale. */
  squelchDb: number | null;
}

export interface RecorderState extends RecordSpec {
  /** What is being written; `null` while the squelch is closed. */
  file: string | null;
  /** The count of files so far. */
  files: number;
  seconds: number;
  bytes: number;
}
