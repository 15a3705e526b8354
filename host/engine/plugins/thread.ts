/** The host's side of a thread of the pool. It has one job, or many if their plugins share. */
import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { ownsProcess, prefersMemory, setV8Flags } from '../../common/memory-tuning.ts';
import { faultFromPool, NeighbourFault } from './fault.ts';
import { sharedPool } from './pool.ts';
import { HEARTBEAT, type JobSpec, silentSecondsOf, type Task } from './protocol.ts';
import { watchHeartbeat } from './watchdog.ts';

/** How long an idle thread waits for the next recording. It keeps a program that uses the library from ending. */
export const lingerMs = (): number => (ownsProcess() ? 2000 : 250);
const PREPARED_MS = 5000;
/** Time for V8 to finish optimising an idle thread's code. */
const QUIET_MS = 100;
/** In shares of a core: what it is worth to avoid compiling a plugin again, and to avoid a further thread. */
const [COLD_COST, NEW_THREAD_COST] = [0.2, 0.45];

/** What a thread needs of its jobs. */
export interface RunningJob {
  /** The share of one core. */
  readonly load: number;
  fail(fault: Error): void;
}

export class Thread {
  private static readonly shared = new Set<Thread>();
  private readonly jobs = new Map<number, RunningJob>();
  /** The entry files of the plugins that it has compiled. */
  private readonly warm = new Set<string>();
  private readonly port: MessagePort;
  private readonly abort = new AbortController();
  private readonly endWatch: () => void;
  private lingering: NodeJS.Timeout | undefined;

  /** Only jobs of one `group` are together in a thread. Without a group, the thread is for one job. */
  constructor(
    silentSeconds: number,
    private group?: object,
  ) {
    const { port1, port2 } = new MessageChannel();
    const heartbeat = new Int32Array(new SharedArrayBuffer(4 * Object.keys(HEARTBEAT).length));
    const blame = (fault: Error): void => this.fail(fault, Atomics.load(heartbeat, HEARTBEAT.runningJob));
    this.port = port1;
    this.endWatch = watchHeartbeat(heartbeat, blame, silentSeconds);
    if (group) Thread.shared.add(this);
    const task: Task = {
      port: port2,
      heartbeat,
      shared: !!group,
      ownsProcess: ownsProcess(),
      prefersMemory: prefersMemory(),
    };
    sharedPool()
      .run(task, { signal: this.abort.signal, transferList: [port2] })
      .catch((error) => blame(faultFromPool(error)));
  }

  /** Starts a shared thread while a command that will want one is still loading. */
  static prepare(): void {
    const thread = new Thread(silentSecondsOf('receive'), {});
    thread.lingering = setTimeout(() => thread.end(), PREPARED_MS);
  }

  /** The best place for one more of the group's jobs. There are as many shared threads as cores, or as groups. */
  static sharedBy(group: object, entry: string): Thread {
    const costOf = ({ jobs, warm }: Thread): number =>
      [...jobs.values()].reduce((sum, { load }) => sum + load, warm.has(entry) ? 0 : COLD_COST);
    const [best] = [...Thread.shared]
      .filter((thread) => thread.group === group || thread.jobs.size === 0)
      .sort((a, b) => costOf(a) - costOf(b));
    if (!best || (costOf(best) > NEW_THREAD_COST && Thread.shared.size < availableParallelism()))
      return new Thread(silentSecondsOf('receive'), group);
    best.group = group;
    return best;
  }

  add(spec: JobSpec, job: RunningJob): void {
    clearTimeout(this.lingering);
    this.jobs.set(spec.id, job);
    this.warm.add(spec.entry);
    this.port.postMessage(spec, [spec.port]);
  }

  remove(id: number): void {
    if (!this.jobs.delete(id) || this.jobs.size > 0) return;
    if (this.group) this.lingering = setTimeout(() => this.end(), lingerMs());
    else this.end();
  }

  /** Ends the thread for a fault that cannot be confined to one job. A job that is alone is always the culprit. */
  fail(fault: Error, culpritId?: number): void {
    const { jobs } = this;
    const culprit = jobs.size === 1 ? [...jobs.values()][0] : jobs.get(culpritId ?? 0);
    const all = [...jobs.values()];
    jobs.clear();
    this.end();
    for (const job of all) job.fail(job === culprit ? fault : new NeighbourFault(fault.message, !culprit));
  }

  /**
   * Node forgets a thread before V8 has stopped optimising its code, and aborts the whole process if that then
   * schedules a marking task. Set any earlier, the flag against this would slow the first thread's start.
   */
  private end(): void {
    Thread.shared.delete(this);
    clearTimeout(this.lingering);
    this.endWatch();
    this.port.close();
    setV8Flags('--no-incremental-marking-task');
    if (ownsProcess()) this.abort.abort();
    else setTimeout(() => this.abort.abort(), QUIET_MS);
  }
}
