import { SourceMap } from 'node:module';
import { UsageError } from '../../../sdk/errors.ts';
import { Failure } from '../../common/errors.ts';
import type { Compiled } from './installed.ts';
import { COMPILED_NAME, MEMORY_LIMIT_MB } from './protocol.ts';
import type { Thrown } from './thrown.ts';

/** A plugin's code has failed. The message says how and where, but not which plugin. */
export class PluginFault extends Failure {
  constructor(
    message: string,
    /** Starting it again would not help. */
    readonly lasting = false,
  ) {
    super(message);
  }
}

/** A shared thread had to be ended for another job's fault. */
export class NeighbourFault extends Failure {
  constructor(
    message: string,
    /** The culprit is unknown, so it may have been this job after all. */
    readonly suspected: boolean,
  ) {
    super(message);
  }
}

export const stuckFault = (seconds: number): PluginFault => new PluginFault(`it was stuck for ${seconds} s`);
const exitFault = (code: string): PluginFault => new PluginFault(`it called process.exit(${code})`);
export const memoryFault = (): PluginFault => new PluginFault(`it took more than ${MEMORY_LIMIT_MB} MB of memory`);

/** The innermost place in the author's own source that a stack passes through. */
function placeIn(stack: string, { map }: Compiled): string {
  const frame = new RegExp(`${COMPILED_NAME}:(\\d+):(\\d+)`).exec(stack);
  const origin = frame && new SourceMap(JSON.parse(map)).findEntry(Number(frame[1]) - 1, Number(frame[2]) - 1);
  return origin && 'originalSource' in origin ? ` (${origin.originalSource}:${origin.originalLine + 1})` : '';
}

/** The host's error for what was thrown in a worker. */
export function faultFromThrown({ name, message, stack }: Thrown, compiled: Compiled): Error {
  if (name === 'UsageError') return new UsageError(message);
  if (name === 'DeclarationError') return new PluginFault(message, true);
  if (name === 'Stuck') return stuckFault(Number(message));
  if (name === 'Exit') return exitFault(message);
  return new PluginFault(`${name}: ${message}${placeIn(stack, compiled)}`);
}

/** The host's error for a worker that has gone. */
export function faultFromPool(error: Error & { code?: string }): PluginFault {
  if (error.code === 'ERR_WORKER_OUT_OF_MEMORY') return memoryFault();
  const exitCode = /exited with code: (\d+)/.exec(error.message)?.[1];
  return exitCode ? exitFault(exitCode) : new PluginFault(error.message);
}
