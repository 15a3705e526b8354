/** A worker's entry: it does each job that the host sends, with that job's plugin. */
import type { Plugin } from '../../../sdk/plugin.ts';
import { ownProcess } from '../../memory-tuning.ts';
import type { JobName, JobOrder, Request, Result, Task } from '../protocol.ts';
import { ENCODING_JOBS } from './encoding.ts';
import { describe, input } from './jobs.ts';
import { Link } from './link.ts';
import { loadPlugin } from './load.ts';
import { receive } from './receive.ts';
import { Supervisor } from './supervisor.ts';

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

/** By entry file. Instances of one plugin share its module, and with it the optimised code. */
const loaded = new Map<string, { code: string; plugin: Plugin }>();

async function run<Name extends JobName>({ name, request, code, entry }: JobOrder<Name>, link: Link): Promise<void> {
  try {
    const known = loaded.get(entry);
    const plugin = known?.code === code ? known.plugin : loadPlugin(code, entry);
    loaded.set(entry, { code, plugin });
    link.finish(await JOBS[name](plugin, request, link));
  } catch (error) {
    link.fail(error);
  }
}

/** It never resolves: the host ends the thread, so that nothing of a plugin lives on into the pool's next task. */
export default function work(task: Task): Promise<never> {
  if (task.ownsProcess) ownProcess();
  const supervisor = new Supervisor(task);
  task.port.on('message', (order: JobOrder) => {
    const link = new Link(order, supervisor);
    supervisor.runAs(link, () => run(order, link));
  });
  return new Promise(() => {});
}
