import { createHook, executionAsyncResource } from 'node:async_hooks';
import { HEARTBEAT, type Task } from '../protocol.ts';
import { ownThreadId } from '../thread-times.ts';
import { divertOutput, type Link, TICK_MS } from './link.ts';
import { LoadMeter } from './load-meter.ts';
import { MemoryKeeper } from './memory.ts';

/** A job with a backlog gives the others a turn this often. */
const TURN_MS = 20;
const SLOW_STEP_MEMORY_MS = 10_000;
const OWNER = Symbol('the job that made it');

type Owned = { [OWNER]?: Link };

/** Keeps a thread's jobs apart. It knows whose code is running, so that a fault or a printed line is that job's alone. */
export class Supervisor {
  readonly links = new Set<Link>();
  readonly memory = new MemoryKeeper();
  readonly shared: boolean;
  private readonly heartbeat: Int32Array;
  private running: Link | undefined;
  private slowestStep = { ms: 0, atMs: 0 };

  constructor({ heartbeat, shared }: Task) {
    this.heartbeat = heartbeat;
    this.shared = shared;
    const meter = new LoadMeter();
    // One timer serves all jobs, since waking the thread costs more than most of them do.
    setInterval(() => {
      this.beat();
      meter.divide(this.links);
      for (const link of this.links) this.runAs(link, () => link.tick());
    }, TICK_MS);
    // Standard output belongs to the results, so whatever a plugin prints goes to the host as a log.
    divertOutput((text) => this.running?.log(text));
    process.on('uncaughtException', (error) => this.running?.fail(error));
    process.on('exit', () => this.running?.flush());
    if (shared) this.followOwners();
    Atomics.store(heartbeat, HEARTBEAT.threadId, ownThreadId());
    this.beat();
  }

  beat(): void {
    Atomics.add(this.heartbeat, HEARTBEAT.beats, 1);
  }

  runAs(link: Link, work: () => void): void {
    this.enter(link);
    try {
      work();
    } catch (error) {
      link.fail(error);
    }
  }

  /** A step cannot be cut short. Beside a job whose steps are slow, the others get turns that are as long. */
  turnMsAfter(stepMs: number, nowMs: number): number {
    const { slowestStep } = this;
    if (stepMs > slowestStep.ms || nowMs - slowestStep.atMs > SLOW_STEP_MEMORY_MS)
      this.slowestStep = { ms: stepMs, atMs: nowMs };
    return Math.max(TURN_MS, this.slowestStep.ms);
  }

  private enter(link: Link | undefined): void {
    this.running = link;
    Atomics.store(this.heartbeat, HEARTBEAT.runningJob, link?.id ?? 0);
  }

  /** Each timer, socket and promise belongs to the job that made it, and its callbacks run as that job. */
  private followOwners(): void {
    createHook({
      init: (_id, _type, _trigger, resource: Owned) => {
        resource[OWNER] = this.running;
      },
      before: () => this.enter((executionAsyncResource() as Owned)[OWNER]),
    }).enable();
    process.on('unhandledRejection', (error, promise) => (promise as Owned)[OWNER]?.fail(error));
    process.exit = (code = 0) => {
      const exit = { name: 'Exit', message: `${code}` };
      this.running?.fail(exit);
      throw exit;
    };
  }
}
