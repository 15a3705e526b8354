import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { faultFromThrown, memoryFault } from './fault.ts';
import type { Compiled } from './installed.ts';
import {
  type Command,
  type JobName,
  type Outcome,
  type Report,
  type Request,
  type Result,
  silentSecondsOf,
} from './protocol.ts';
import { type RunningJob, Thread } from './thread.ts';

let jobsMade = 0;

/** One job of one plugin, watched from the host's side. It has a thread to itself, unless it is in a `group`. */
export class Job<Name extends JobName> implements RunningJob {
  /** Rejects with a `PluginFault`, a `NeighbourFault`, or a `UsageError` that the plugin threw. */
  readonly result: Promise<Result<Name>>;
  load = 0;
  private readonly port: MessagePort;
  private readonly thread: Thread;
  private settle: ((outcome: Error | { value: unknown }) => void) | undefined;

  constructor(
    private readonly compiled: Compiled,
    name: Name,
    request: Request<Name>,
    private readonly onReport: (report: Report) => void = () => {},
    group?: object,
  ) {
    const { port1, port2 } = new MessageChannel();
    const { code, entry } = compiled;
    const id = ++jobsMade;
    this.port = port1.on('message', (batch) => this.take(batch));
    this.thread = group ? Thread.sharedBy(group, entry) : new Thread(silentSecondsOf(name));
    this.result = new Promise((resolve, reject) => {
      this.settle = (outcome) => {
        this.settle = undefined;
        port1.close();
        this.thread.remove(id);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome.value as Result<Name>);
      };
    });
    this.thread.add({ id, name, request, code, entry, port: port2 }, this);
  }

  send(command: Command): void {
    this.port.postMessage(command);
  }

  /** Ends a job that has no end of its own, and a thread to itself. */
  cancel(): void {
    this.settle?.({ value: undefined });
  }

  fail(fault: Error): void {
    this.poll();
    this.settle?.(fault);
  }

  /** Takes in at once what the worker has sent, without waiting for a turn of the event loop. */
  poll(): void {
    while (this.settle) {
      const received = receiveMessageOnPort(this.port);
      if (!received) return;
      this.take(received.message);
    }
  }

  private take(batch: (Report | Outcome)[]): void {
    for (const item of batch) {
      if (item.type === 'result') this.settle?.(item);
      else if (item.type === 'thrown') this.settle?.(faultFromThrown(item.thrown, this.compiled));
      // A thread's memory does not tell whose it is.
      else if (item.type === 'overfull') this.thread.fail(memoryFault());
      else if (this.settle) this.onReport(item);
    }
  }
}
