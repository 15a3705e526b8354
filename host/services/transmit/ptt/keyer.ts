import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { Failure } from '../../../common/errors.ts';
import { inPackage } from '../../../common/paths.ts';
import { nameOf, type Wiring } from './switches.ts';

/** `inherited` releases what an earlier process keyed. Each command is answered, in turn. */
export type KeyerCommand = { type: 'check' } | { type: 'key'; maxMs: number } | { type: 'release'; inherited: boolean };
export type KeyerAnswer = { error?: string };

const CLOSE_MS = 1000;

/** The host's side of the process that holds PTT. */
export class Keyer {
  /** The process has gone, and nobody guards the radio. */
  onLost = (_: Error): void => {};
  private child: ChildProcess | undefined;
  private readonly waiting: ((answer: KeyerAnswer) => void)[] = [];

  private constructor(private readonly wiring: Wiring) {}

  /** Makes sure that the radio can be reached, and does not key it. */
  static async open(wiring: Wiring): Promise<Keyer> {
    const keyer = new Keyer(wiring);
    await keyer.ask({ type: 'check' }).catch((error) => {
      keyer.close();
      throw error;
    });
    return keyer;
  }

  /** Keys the radio, which is released after `maxMs`, whatever becomes of the host. */
  key(maxMs: number): Promise<void> {
    return this.ask({ type: 'key', maxMs });
  }

  release(): Promise<void> {
    return this.ask({ type: 'release', inherited: !this.child });
  }

  /** The process ends by itself, once the radio is released. */
  async close(): Promise<void> {
    const { child } = this;
    this.onLost = () => {};
    if (!child?.connected) return;
    child.disconnect();
    await once(child, 'exit', { signal: AbortSignal.timeout(CLOSE_MS) }).catch(() => child.unref());
  }

  private ask(command: KeyerCommand): Promise<void> {
    this.child ??= this.start();
    this.child.send(command, () => {});
    return new Promise((resolve, reject) => {
      this.waiting.push(({ error }) => (error === undefined ? resolve() : reject(this.failure(error))));
    });
  }

  private failure(cause: string): Failure {
    return new Failure(`PTT by ${nameOf(this.wiring)}: ${cause}`);
  }

  private start(): ChildProcess {
    // In a group of its own, it is not killed together with the host.
    const child = fork(inPackage('dist', 'keyer.js'), [JSON.stringify(this.wiring)], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      detached: true,
      execArgv: [],
    });
    const gone = (): void => {
      if (this.child !== child) return;
      this.child = undefined;
      const error = 'its process has ended';
      for (const settle of this.waiting.splice(0)) settle({ error });
      this.onLost(this.failure(error));
    };
    child.on('message', (answer: KeyerAnswer) => this.waiting.shift()?.(answer));
    return child.on('exit', gone).on('error', gone);
  }
}
