/** A worker's entry: it does each job that the host sends, with that job's plugin. */
import type { Plugin } from '../../../sdk/plugin.ts';
import { ownProcess, preferMemory } from '../../common/memory-tuning.ts';
import type { JobName, JobSpec, Request, Result, Task } from '../../engine/plugins/protocol.ts';
import { ENCODING_JOBS } from '../../engine/plugins/worker/encoding.ts';
import { describe, input } from '../../engine/plugins/worker/jobs.ts';
import { Link } from '../../engine/plugins/worker/link.ts';
import { loadPlugin } from '../../engine/plugins/worker/load.ts';
import { receive } from '../../engine/plugins/worker/receive.ts';
import { Supervisor } from '../../engine/plugins/worker/supervisor.ts';

const JOBS: {
  [Name in JobName]: (plugin: Plugin, request: Request<Name>, link: Link) => Result<Name> | Promise<Result<Name>>;
} = {
  describe,
  input,
  receive,
  ...ENCODING_JOBS,
  // No other thread need hold their code.
  detect: async (_, __, link) => (await import('../../auto/worker/index.ts')).answerRequests(link),
  check: async (...args) => (await import('../../services/authoring/checks/index.ts')).check(...args),
};

/** The loaded plugins, by entry file. Instances of one plugin share its module, and with it the optimised code. */
const loaded = new Map<string, { code: string; plugin: Plugin }>();

async function run<Name extends JobName>({ name, request, code, entry }: JobSpec<Name>, link: Link): Promise<void> {
  try {
    const known = loaded.get(entry);
    const plugin = known?.code === code ? known.plugin : loadPlugin(code, entry);
    loaded.set(entry, { code, plugin });
    link.finish(await JOBS[name](plugin, request, link));
  } catch (error) {
    link.fail(error);
  }
}

/** The promise never resolves: the host ends the thread, so that nothing of a plugin lives on into the pool's next task. */
export default function work(task: Task): Promise<never> {
  if (task.ownsProcess) ownProcess();
  if (task.prefersMemory) preferMemory();
  const supervisor = new Supervisor(task);
  task.port.on('message', (spec: JobSpec) => {
    const link = new Link(spec, supervisor);
    supervisor.runAs(link, () => run(spec, link));
  });
  return new Promise(() => {});
}
