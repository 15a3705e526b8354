import type { MessagePort } from 'node:worker_threads';
import { type Command, type Outcome, type Report, toThrown } from '../protocol.ts';
import { ownThreadId } from '../thread-times.ts';
import { MemoryKeeper } from './memory.ts';

/** A plugin that prints in a loop must not swamp the host. */
const MOST_LOGS_PER_SECOND = 200;
const MOST_LOG_LENGTH = 10_000;

export function divertOutput(take: (text: string) => void): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      take(Buffer.from(chunk).toString());
      rest.find((argument) => typeof argument === 'function')?.();
      return true;
    };
  }
}

/** A worker's line to the host. */
export class Link {
  private pending: (Report | Outcome)[] = [];
  readonly memory = new MemoryKeeper();
  private logSecond = 0;
  private logs = 0;

  constructor(
    private readonly port: MessagePort,
    private readonly heartbeat: Int32Array,
  ) {
    // Standard output belongs to the results, so whatever a plugin prints goes to the host as a log.
    divertOutput((text) => this.log(text));
    Atomics.store(heartbeat, 1, ownThreadId());
    this.beat();
  }

  onCommand(obey: (command: Command) => void): void {
    this.port.on('message', obey);
  }

  /** Reports travel in batches, at the next `flush`. */
  report(report: Report): void {
    this.pending.push(report);
  }

  flush(): void {
    if (this.pending.length > 0) this.port.postMessage(this.pending.splice(0));
  }

  /** A sign of life. It throws if the plugin holds too much memory. */
  beat(): void {
    Atomics.add(this.heartbeat, 0, 1);
    if (this.memory.exceeded()) throw { name: 'MemoryLimit', message: '' };
  }

  finish(value: unknown): void {
    this.pending.push({ type: 'result', value });
    this.flush();
  }

  fail(error: unknown): void {
    this.flush();
    this.pending.push({ type: 'thrown', thrown: toThrown(error) });
    this.flush();
  }

  private log(text: string): void {
    const second = Math.floor(performance.now() / 1000);
    if (second !== this.logSecond) this.logs = 0;
    this.logSecond = second;
    if (++this.logs > MOST_LOGS_PER_SECOND) return;
    this.report({ type: 'log', text: this.logs < MOST_LOGS_PER_SECOND ? text.slice(0, MOST_LOG_LENGTH) : '…' });
    this.flush();
  }
}

/** Passes blocks on with a sign of life for each. */
export function* beating(blocks: Iterable<Float32Array>, link: Link): Generator<Float32Array> {
  for (const block of blocks) {
    link.beat();
    yield block;
  }
}
