import { setImmediate } from 'node:timers/promises';
import type { MessagePort } from 'node:worker_threads';
import { type Command, type JobSpec, type Outcome, type Report, silentSecondsOf } from '../protocol.ts';
import { toThrown } from '../thrown.ts';
import type { Metered } from './load-meter.ts';
import type { MemoryKeeper } from './memory.ts';

export const TICK_MS = 100;
/** A plugin that prints in a loop must not swamp the host. */
const MAX_LOGS_PER_SECOND = 200;
const MAX_LOG_LENGTH = 10_000;

export function divertOutput(take: (text: string) => void): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      take(Buffer.from(chunk).toString());
      rest.find((argument) => typeof argument === 'function')?.();
      return true;
    };
  }
}

/** A picture and its signal are the emitter's own copies, and large, so they are handed over and not copied again. */
function buffersOf(item: Report | Outcome): ArrayBuffer[] {
  if (item.type !== 'event' || item.event.type !== 'picture') return [];
  const { picture, signal } = item.event;
  return [picture.pixels.buffer, ...(signal ? [signal.samples.buffer] : [])] as ArrayBuffer[];
}

/** The thread that a job runs in. */
export interface LinkOwner {
  readonly links: Set<Link>;
  readonly memory: MemoryKeeper;
  readonly shared: boolean;
  beat(): void;
  runAs(link: Link, work: () => void): void;
  turnMsAfter(stepMs: number, nowMs: number): number;
}

/** One job's line to the host. */
export class Link implements Metered {
  readonly id: number;
  /** True once the job has finished or failed, and the host hears no more of it. */
  ended = false;
  busyMs = 0;
  cpuShare = 0;
  onTick: (() => void) | undefined;
  private readonly port: MessagePort;
  private readonly silentSeconds: number;
  private pending: (Report | Outcome)[] = [];
  private silentTicks = 0;
  private turnStartMs = 0;
  private stepStartMs = 0;
  private logSecond = 0;
  private logs = 0;

  constructor(
    { id, name, port }: JobSpec,
    private readonly supervisor: LinkOwner,
  ) {
    this.id = id;
    this.port = port;
    this.silentSeconds = silentSecondsOf(name);
    supervisor.links.add(this);
  }

  get shared(): boolean {
    return this.supervisor.shared;
  }

  get memory(): MemoryKeeper {
    return this.supervisor.memory;
  }

  onCommand(obey: (command: Command) => void): void {
    this.port.on('message', (command) => this.ended || this.supervisor.runAs(this, () => obey(command)));
  }

  /** Reports travel in batches, at the next `flush`. */
  report(report: Report): void {
    if (!this.ended) this.pending.push(report);
  }

  flush(): void {
    if (this.pending.length === 0) return;
    const batch = this.pending.splice(0);
    this.port.postMessage(batch, batch.flatMap(buffersOf));
  }

  /** A sign of life. It throws if the thread holds too much memory. */
  beat(): void {
    this.silentTicks = 0;
    this.supervisor.beat();
    if (this.ended || !this.memory.exceeded()) return;
    this.end({ type: 'overfull' });
    throw new RangeError('too much memory');
  }

  /** The host's watchdog sees a thread that is stuck. This sees a job that waits for ever in a thread that is not. */
  tick(): void {
    if (++this.silentTicks * TICK_MS > 1000 * this.silentSeconds)
      this.fail({ name: 'Stuck', message: `${this.silentSeconds}` });
    this.onTick?.();
  }

  /** Call this after a wait. */
  beginTurn(): void {
    this.turnStartMs = this.stepStartMs = performance.now();
  }

  /** Call this after each piece of work. Gives a promise to wait for when other jobs, timers and commands are due a turn. */
  endStep(): Promise<void> | undefined {
    this.beat();
    const nowMs = performance.now();
    const stepMs = nowMs - this.stepStartMs;
    this.busyMs += stepMs;
    this.stepStartMs = nowMs;
    if (nowMs - this.turnStartMs < this.supervisor.turnMsAfter(stepMs, nowMs)) return undefined;
    return setImmediate().then(() => this.beginTurn());
  }

  finish(value: unknown): void {
    this.end({ type: 'result', value });
  }

  fail(error: unknown): void {
    this.end({ type: 'thrown', thrown: toThrown(error) });
  }

  log(text: string): void {
    const second = Math.floor(performance.now() / 1000);
    if (second !== this.logSecond) this.logs = 0;
    this.logSecond = second;
    if (++this.logs > MAX_LOGS_PER_SECOND) return;
    this.report({ type: 'log', text: this.logs < MAX_LOGS_PER_SECOND ? text.slice(0, MAX_LOG_LENGTH) : '…' });
    this.flush();
  }

  /** Throws if the outcome cannot be sent, and the job has not ended then. */
  private end(outcome: Outcome): void {
    if (this.ended) return;
    this.flush();
    this.port.postMessage([outcome]);
    this.ended = true;
    this.supervisor.links.delete(this);
  }
}

/** Passes blocks on with a sign of life for each. */
export function* beating(blocks: Iterable<Float32Array>, link: Link): Generator<Float32Array> {
  for (const block of blocks) {
    link.beat();
    yield block;
  }
}
