import { Worker } from 'node:worker_threads';
import { causeOf, Failure } from '../../common/errors.ts';
import { inPackage } from '../../common/paths.ts';
import type { Entry, LogQuery } from '../../common/view/entry.ts';
import { LogFiles } from './log-files.ts';
import type { LogService, LogStatus } from './log-service.ts';

type Calls = Omit<LogService, 'status'> & { open(): void };

export interface LogCall {
  serial: number;
  name: keyof Calls;
  args: unknown[];
}

export interface LogAnswer {
  serial: number;
  value?: unknown;
  error?: string;
  status: LogStatus;
}

/** The log as the main thread reaches it. A lock, a slow card or a long search then holds up no sample. */
export class LogThread extends LogFiles {
  private readonly worker: Worker;
  private readonly awaited = new Map<number, (answer: Partial<LogAnswer>) => void>();
  private calls = 0;
  private gone: string | undefined;

  constructor(folder: string, onStatus: (status: LogStatus) => void) {
    super(folder);
    this.worker = new Worker(inPackage('dist', 'log-worker.js'), {
      workerData: folder,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 4 },
    });
    this.worker.on('message', (answer: LogAnswer) => {
      onStatus(answer.status);
      this.awaited.get(answer.serial)?.(answer);
    });
    this.worker.on('error', (error) => {
      const warning = `the log has stopped: ${causeOf(error)}`;
      onStatus({ warning, refused: false, unread: 0, notices: [warning] });
      this.end(warning);
    });
  }

  call<Name extends keyof Calls>(
    name: Name,
    ...args: Parameters<Calls[Name]>
  ): Promise<Awaited<ReturnType<Calls[Name]>>> {
    if (this.gone) return Promise.reject(new Failure(this.gone));
    const serial = this.calls++;
    this.worker.postMessage({ serial, name, args } satisfies LogCall);
    return new Promise((resolve, reject) =>
      this.awaited.set(serial, ({ value, error }) => {
        this.awaited.delete(serial);
        if (error === undefined) resolve(value as Awaited<ReturnType<Calls[Name]>>);
        else reject(new Failure(error));
      }),
    );
  }

  get(id: number): Promise<Entry | undefined> {
    return this.call('get', id);
  }

  /** One page, newest first. */
  search(query: LogQuery): Promise<Entry[]> {
    return this.call('search', query);
  }

  async close(): Promise<void> {
    await this.call('close').catch(() => {});
    this.end('the log is closed');
    this.worker.unref();
  }

  private end(cause: string): void {
    this.gone = cause;
    for (const answer of this.awaited.values()) answer({ error: cause });
  }
}
