/** What passes between the host and a worker. */
import { inspect } from 'node:util';
import type { MessagePort } from 'node:worker_threads';
import type { PluginEvent } from '../../sdk/events.ts';
import type { Manifest } from '../../sdk/harness/declaration.ts';
import type { FrontEndManifest } from '../../sdk/harness/front-end-declaration.ts';
import type { DialState } from '../../sdk/harness/live-dial.ts';
import type { PanelChange } from '../../sdk/harness/live-panel.ts';
import type { Placement, Wish } from '../../sdk/harness/run.ts';
import type { SettingsRecord } from '../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../sdk/input.ts';
import type { Label } from '../../sdk/panel.ts';
import type { CheckRequest, Verdict } from '../authoring/checks/verdict.ts';
import type { DetectAnswer, DetectCommand } from './detect-job.ts';
import type { EncodingJobs } from './encoding-jobs.ts';

/** What stack frames in a plugin's compiled code give as their file. */
export const COMPILED_NAME = 'skywave-plugin';
/** A plugin that holds more than this, on the heap and in typed arrays together, is stopped. */
export const MEMORY_LIMIT_MB = 512;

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
    ring: SharedArrayBuffer;
    /** Someone draws its panel. */
    watched: boolean;
  }): undefined;
}

export type JobName = keyof Jobs;
export type Request<Name extends JobName> = Parameters<Jobs[Name]>[0];
export type Result<Name extends JobName> = ReturnType<Jobs[Name]>;

export interface Task<Name extends JobName = JobName> {
  name: Name;
  request: Request<Name>;
  code: string;
  /** The plugin's entry file, from which its packages and data files are found. */
  entry: string;
  port: MessagePort;
  /** A counter, which the worker raises as a sign of life, and then its thread's number. */
  heartbeat: Int32Array;
}

/** The dial's sound, on its way to a plugin's filter and back. */
export interface SoundBlock {
  type: 'sound';
  serial: number;
  samples: Float32Array;
}

export type Command =
  | { type: 'configure'; settings: SettingsRecord }
  | { type: 'press'; key: string }
  | { type: 'dial'; state: DialState }
  | SoundBlock
  | DetectCommand;

export type Report =
  | { type: 'event'; event: PluginEvent }
  /** `block` counts the blocks that the plugin had been given when it asked. */
  | { type: 'tune'; frequencyHz: number; channel: number; block: number }
  | { type: 'started'; configurable: boolean; filtersSound: boolean }
  | { type: 'panel'; changes: PanelChange[]; labels?: readonly Label[]; cpuShare: number }
  | { type: 'append'; fileName: string; text: string }
  | { type: 'verdict'; verdict: Verdict }
  | Wish
  | SoundBlock
  | { type: 'log'; text: string }
  | DetectAnswer;

export interface Thrown {
  name: string;
  message: string;
  stack: string;
}

export function toThrown(error: unknown): Thrown {
  const { name = 'threw', message = inspect(error), stack = '' } = Object(error);
  return { name: `${name}`, message: `${message}`, stack: `${stack}` };
}

export type Outcome = { type: 'result'; value: unknown } | { type: 'thrown'; thrown: Thrown };
