/** The one state that every view shows, and the updates that keep a copy of it. */
import type { Manifest } from '../../sdk/harness/declaration.ts';
import type { PanelChange } from '../../sdk/harness/live-panel.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { RecordingOptions } from '../sources/recording.ts';
import type { Source } from '../sources/source.ts';
import type { StationEvent } from '../station/saver.ts';
import type { Expiry } from './entry.ts';
import type { Listening } from './listening.ts';

export interface SourceState extends Pick<Source, 'name' | 'kind' | 'nature' | 'rateHz' | 'notes'> {
  /** Its id among `sources`. */
  id: string;
  /** Changes each time a source is opened. */
  serial: number;
  lowHz: number;
  highHz: number;
  gainDb: number;
  seconds: number;
  /** From 0 to 1, for a file. */
  progress: number | null;
  ended: boolean;
}

export interface InstanceState {
  id: number;
  plugin: string;
  /** One for each channel. */
  frequenciesHz: readonly number[];
  /** What a channel takes in, relative to its frequency. */
  lowHz: number;
  highHz: number;
  tunable: boolean;
  /** It has made sound, which can be played. */
  sounds: boolean;
  /** From 1, if the source has several. */
  track: number | null;
  settings: SettingsRecord;
  /** Why it is not running. */
  error: string | null;
  /** Why it last had to be restarted. */
  lastFault: string | null;
  /** Of one core. */
  cpuShare: number;
  lostSamples: number;
  labels: { text: string; frequencyHz: number }[];
}

/** A recording that is decoded into the log, beside the source. */
export interface DecodeState {
  id: number;
  recording: string;
  options: RecordingOptions;
  /** `needs-format` is a failure that `options` can mend. */
  status: 'waiting' | 'running' | 'done' | 'failed' | 'needs-format';
  progress: number;
  /** The plugins that have read something in it. */
  heard: string[];
  /** Why it failed, or what was seen if nothing was read. */
  detail: string;
}

export interface State {
  source: SourceState;
  sources: { id: string; name: string }[];
  instances: InstanceState[];
  listening: Listening;
  decodes: DecodeState[];
  log: { unread: number; revision: number; expiry: Expiry };
  /** Troubles that still hold. */
  warnings: string[];
}

export type Update =
  | { type: 'plugins'; plugins: Manifest[] }
  | { type: 'state'; state: State }
  | { type: 'panel'; instance: number; changes: PanelChange[] }
  | { type: 'event'; instance: number; event: StationEvent }
  | { type: 'level'; levelDb: number; squelchOpen: boolean }
  | { type: 'notice'; text: string };
