import { Connection } from '../../../../sdk/connection.ts';
import { Failure } from '../../../common/errors.ts';

export const RIGCTL_PORT = 4532;
const ADVICE = 'Start it with your model and port (rigctld -l lists them): rigctld -m MODEL -r /dev/ttyUSB0';

const REFUSALS: Record<string, string | undefined> = {
  1: 'it takes no such value',
  4: 'it cannot do that',
  5: 'the rig does not answer',
  6: 'the rig cannot be reached',
  9: 'the rig rejects it',
  11: 'it cannot do that',
  17: 'that is out of its range',
  20: 'the rig is switched off',
};

/** rigctld has answered, and the answer is no. */
export class Refusal extends Failure {}

export function unlessRefused(error: unknown): string[] {
  if (error instanceof Refusal) return [];
  throw error;
}

/** A connection to Hamlib's rigctld, for one question at a time. */
export class RigLink {
  /** A rigctld started with `--vfo` wants one named in every command. */
  vfo = '';
  private connection: Connection | undefined;

  constructor(
    private readonly address: string,
    private readonly answerSeconds: number,
  ) {}

  /** Does nothing while it is connected. */
  async connect(): Promise<void> {
    if (this.connection) return;
    this.connection = await Connection.open(this.address, RIGCTL_PORT, ADVICE);
    this.vfo = /^(CHKVFO )?1/.test((await this.ask('\\chk_vfo').catch(unlessRefused))[0] ?? '') ? ' currVFO' : '';
  }

  /** A command that sets is answered by a report; one that gets, by its lines, or by a report of failure. */
  async ask(command: string, count = 1): Promise<string[]> {
    const { connection } = this;
    if (!connection) throw new Failure('it is not connected');
    connection.write(`${command}\n`);
    const lines: string[] = [];
    await connection
      .within(this.answerSeconds, 'it does not answer', async () => {
        while (lines.length < count && !lines[0]?.startsWith('RPRT')) lines.push(await connection.readLine());
      })
      .catch((error) => Promise.reject(this.drop(error)));
    const [, code = '0'] = /^RPRT -?(\d+)/.exec(lines[0]) ?? [];
    if (code !== '0') throw new Refusal(REFUSALS[code] ?? `it reports Hamlib's error ${code}`);
    return lines;
  }

  /** After anything unforeseen, answers and questions may be out of step. */
  drop(error: Error): Error {
    this.close();
    return error;
  }

  close(): void {
    this.connection?.close();
    this.connection = undefined;
  }
}
