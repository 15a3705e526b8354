/** What passes between the host and a worker. */

import type { MessagePort } from 'node:worker_threads';
import type { PluginEvent } from '../../../sdk/events.ts';
import type { Manifest } from '../../../sdk/harness/declaration.ts';
import type { FrontEndManifest } from '../../../sdk/harness/front-end-declaration.ts';
import type { DialState } from '../../../sdk/harness/live-dial.ts';
import type { PanelChange } from '../../../sdk/harness/live-panel.ts';
import type { SequenceGrant, SequenceReport } from '../../../sdk/harness/live-sequence.ts';
import type { Placement, PluginRequest } from '../../../sdk/harness/run.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../../sdk/input.ts';
import type { Label } from '../../../sdk/panel.ts';
import type { Station } from '../../../sdk/plugin.ts';
import type { CheckRequest, Verdict } from '../../common/verdict.ts';
import type { RingMemory } from '../dsp/ring.ts';
import type { DetectAnswer, DetectCommand } from './detect-job.ts';
import type { EncodingJobs } from './encoding-jobs.ts';
import type { Thrown } from './thrown.ts';

/** The SDK's entry points that a plugin may import. The first has every name of the others. */
export const SDK_ENTRIES = ['skywave/sdk', 'skywave/sdk/coding', 'skywave/sdk/dsp', 'skywave/sdk/picture'];
/** What stack frames in a plugin's compiled code give as their file. */
export const COMPILED_NAME = 'skywave-plugin';
/** A plugin that holds more than this, on the heap and in typed arrays together, is stopped. */
export const MEMORY_LIMIT_MB = 512;

/** The words in shared memory by which the host watches a thread. */
export const HEARTBEAT = { beats: 0, threadId: 1, runningJob: 2 };

/** For a run that takes over from one whose thread had to be ended. */
export interface Resumption {
  /** The earlier run has reported everything up to here. Negative if it had not started. */
  quietUntilSeconds: number;
  /** The earlier run was given samples up to here. */
  untilSeconds: number;
}

/** Everything that the host has a plugin do. Its code never runs on the main thread. */
export interface Jobs extends EncodingJobs {
  describe(request: object): Manifest | FrontEndManifest;
  input(request: { settings: SettingsRecord }): ResolvedInput;
  check(request: CheckRequest): undefined;
  detect(request: object): undefined;
  receive(request: {
    settings: SettingsRecord;
    input: ResolvedInput;
    placement: Placement;
    ring: RingMemory;
    /** Someone draws its panel. */
    watched: boolean;
    resumption?: Resumption;
  }): undefined;
}

export type JobName = keyof Jobs;
export type Request<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type Result<Name extends JobName> = ReturnType<Jobs[Name]>;

/** How long a job may give no sign of life. `detect` takes seconds of samples at once, and its code is often cold. */
export const silentSecondsOf = (name: JobName): number => (name === 'detect' ? 20 : 5);

/** What a thread of the pool starts with. */
export interface Task {
  /** The port that brings the `JobSpec`s. */
  port: MessagePort;
  heartbeat: Int32Array;
  shared: boolean;
  ownsProcess: boolean;
  prefersMemory: boolean;
}

export interface JobSpec<Name extends JobName = JobName> {
  id: number;
  name: Name;
  request: Request<Name>;
  code: string;
  /** The plugin's entry file, from which its packages and data files are found. */
  entry: string;
  port: MessagePort;
}

/** The dial's sound, on its way to a plugin's filter and back. */
export interface SoundBlock {
  type: 'sound';
  serial: number;
  samples: Float32Array;
}

export type SequenceCommand = { type: 'begin-sequence'; grant: SequenceGrant } | { type: 'end-sequence'; id: number };

export type Command =
  | SequenceCommand
  | { type: 'configure'; settings: SettingsRecord }
  | { type: 'press'; key: string }
  | { type: 'dial'; state: DialState }
  | { type: 'station'; station: Station }
  | { type: 'part-taken' }
  | SoundBlock
  | DetectCommand;

/** The host answers each of these with `part-taken`, so that they cannot pile up on their way to it. */
export const isPicturePart = (report: Report): boolean =>
  report.type === 'event' && report.event.type === 'picture' && report.event.continues === true;

export type Report =
  /** `seconds` is how far the plugin had read. */
  | { type: 'event'; event: PluginEvent; seconds: number }
  /** `block` counts the blocks that the plugin had been given when it asked. */
  | { type: 'tune'; frequencyHz: number; channel: number; block: number }
  | { type: 'started'; configurable: boolean; filtersSound: boolean }
  | { type: 'panel'; changes: PanelChange[]; labels?: readonly Label[]; cpuShare: number }
  | { type: 'append'; fileName: string; text: string; seconds: number }
  /** The reason is undefined once the plugin keeps to the limits on events again. */
  | { type: 'held-back'; reason: string | undefined }
  | { type: 'verdict'; verdict: Verdict }
  | PluginRequest
  | { type: 'sequence'; report: SequenceReport }
  | SoundBlock
  | { type: 'log'; text: string }
  | DetectAnswer;

export type Outcome = { type: 'result'; value: unknown } | { type: 'thrown'; thrown: Thrown } | { type: 'overfull' };
