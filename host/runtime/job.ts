import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Compiled } from './compile.ts';
import { faultFromPool, faultFromThrown } from './fault.ts';
import { makeEndingSafe, sharedPool } from './pool.ts';
import type { Command, JobName, Outcome, Report, Request, Result, Task } from './protocol.ts';
import { watchHeartbeat } from './watchdog.ts';

/** `detect` takes seconds of samples at once, and its code is often still cold. */
const DETECT_SILENT_SECONDS = 20;

/** One job of one plugin in a thread of its own, watched from the host's side. */
export class Job<Name extends JobName> {
  /** Rejects with a `PluginFault`, or with a `UsageError` that the plugin threw. */
  readonly result: Promise<Result<Name>>;
  private readonly port: MessagePort;
  private settle: ((outcome: Error | { value: unknown }) => void) | undefined;

  constructor(
    private readonly compiled: Compiled,
    name: Name,
    request: Request<Name>,
    private readonly onReport: (report: Report) => void = () => {},
  ) {
    const { port1, port2 } = new MessageChannel();
    const heartbeat = new Int32Array(new SharedArrayBuffer(8));
    const abort = new AbortController();
    const fail = (fault: Error): void => {
      this.poll();
      this.settle?.(fault);
    };
    const endWatch = watchHeartbeat(heartbeat, fail, name === 'detect' ? DETECT_SILENT_SECONDS : undefined);
    this.port = port1.on('message', (batch) => this.take(batch));
    this.result = new Promise((resolve, reject) => {
      this.settle = (outcome) => {
        this.settle = undefined;
        endWatch();
        port1.close();
        makeEndingSafe();
        abort.abort();
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome.value as Result<Name>);
      };
    });
    const task: Task<Name> = { name, request, code: compiled.code, entry: compiled.entry, port: port2, heartbeat };
    sharedPool()
      .run(task, { signal: abort.signal, transferList: [port2] })
      .catch((error) => fail(faultFromPool(error)));
  }

  send(command: Command): void {
    this.port.postMessage(command);
  }

  /** Ends a job that has no end of its own. */
  cancel(): void {
    this.settle?.({ value: undefined });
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
      else if (this.settle) this.onReport(item);
    }
  }
}
