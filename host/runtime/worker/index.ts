/** A worker's entry: it loads one plugin and does one job with it. */
import type { Plugin } from '../../../sdk/plugin.ts';
import type { JobName, Request, Result, Task } from '../protocol.ts';
import { ENCODING_JOBS } from './encoding.ts';
import { describe, input } from './jobs.ts';
import { Link } from './link.ts';
import { loadPlugin } from './load.ts';
import { receive } from './receive.ts';

const JOBS: {
  [Name in JobName]: (plugin: Plugin, request: Request<Name>, link: Link) => Result<Name> | Promise<Result<Name>>;
} = {
  describe,
  input,
  receive,
  ...ENCODING_JOBS,
  // No other thread need hold their code.
  detect: async (_, __, link) => (await import('../../auto/worker/index.ts')).answerRequests(link),
  check: async (...args) => (await import('../../authoring/checks/index.ts')).check(...args),
};

/** It never resolves: the host ends the thread, so that nothing of one plugin lives on into another's job. */
export default async function work<Name extends JobName>(task: Task<Name>): Promise<never> {
  const link = new Link(task.port, task.heartbeat);
  process.on('uncaughtException', (error) => link.fail(error));
  process.on('exit', () => link.flush());
  try {
    link.finish(await JOBS[task.name](loadPlugin(task.code, task.entry), task.request, link));
  } catch (error) {
    link.fail(error);
  }
  return new Promise(() => {});
}
