import { EventEmitter } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Connection } from '../../sdk/connection.ts';
import type { Modulation } from '../../sdk/input.ts';
import { about, causeOf, Failure } from '../errors.ts';
import { MAX_FREQUENCY_HZ } from '../formats/stream.ts';
import type { RigState } from '../view/state.ts';
import { MARK_HZ, modeOf } from './modes.ts';

export const RIGCTL_PORT = 4532;
const POLL_MS = 200;
const RETRY_MS = 1000;
/** Hamlib tries a silent rig several times before it gives up. */
const ANSWER_SECONDS = 10;
const USUAL_PITCH_HZ = 700;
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
class Refusal extends Failure {}

/** A transceiver behind Hamlib's rigctld, polled for its dial and mode. It never keys the transmitter. */
export class Rig extends EventEmitter<{ change: []; notice: [text: string] }> {
  dialHz = 0;
  mode = 'USB';
  problem: string | null = null;
  private pitchHz = USUAL_PITCH_HZ;
  private connection: Connection | undefined;
  /** A rigctld started with `--vfo` wants one named in every command. */
  private vfo = '';
  private turn: Promise<unknown> = Promise.resolve();
  private readonly closing = new AbortController();

  private constructor(readonly address: string) {
    super();
  }

  static async open(address: string): Promise<Rig> {
    const rig = new Rig(address);
    await rig.read().catch((error) => {
      rig.close();
      throw about(rig.name, error);
    });
    rig.poll();
    return rig;
  }

  get name(): string {
    return `rigctld${this.address && ` at ${this.address}`}`;
  }

  get state(): RigState {
    return { frequencyHz: this.dialHz, mode: this.mode, problem: this.problem };
  }

  get modulation(): Modulation {
    return modeOf(this.mode).modulation;
  }

  /** From the dial to the frequency on the air that makes a tone of zero hertz. */
  get zeroBeatOffsetHz(): number {
    const { tone, modulation } = modeOf(this.mode);
    const toneHz = tone === 'pitch' ? this.pitchHz : tone === 'mark' ? MARK_HZ : 0;
    return modulation === 'lsb' ? toneHz : -toneHz;
  }

  /** Resolves once it has been read back. */
  set({ dialHz, mode }: { dialHz?: number; mode?: string }): Promise<void> {
    return this.inTurn(async () => {
      if (mode !== undefined) await this.ask(`M${this.vfo} ${mode} 0`);
      if (dialHz !== undefined) await this.ask(`F${this.vfo} ${Math.round(dialHz)}`);
      await this.read();
    }).catch((error) => {
      throw about(this.name, error);
    });
  }

  close(): void {
    this.closing.abort();
    this.connection?.close();
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }

  private async poll(): Promise<void> {
    const { signal } = this.closing;
    while (await setTimeout(this.problem ? RETRY_MS : POLL_MS, true, { signal }).catch(() => false)) {
      const problem = await this.inTurn(() => this.read()).then(() => null, causeOf);
      if (signal.aborted) return;
      if (!problem !== !this.problem) {
        this.emit(
          'notice',
          `${this.name}: ${problem ? `${problem}; frequencies may be wrong until it is back` : 'back'}`,
        );
      }
      this.problem = problem;
    }
  }

  private async read(): Promise<void> {
    const unlessRefused = (error: unknown): string[] => {
      if (error instanceof Refusal) return [];
      throw error;
    };
    if (!this.connection) {
      this.connection = await Connection.open(this.address, RIGCTL_PORT, ADVICE);
      this.vfo = /^(CHKVFO )?1/.test((await this.ask('\\chk_vfo').catch(unlessRefused))[0] ?? '') ? ' currVFO' : '';
    }
    const dialHz = Number((await this.ask(`f${this.vfo}`))[0] || Number.NaN);
    if (!(dialHz >= 0 && dialHz < MAX_FREQUENCY_HZ)) throw this.drop(new Failure('what answers there is no rigctld'));
    const [named = this.mode] = await this.ask(`m${this.vfo}`, 2).catch(unlessRefused);
    const mode = named.replace(/[^\w-]/g, '').slice(0, 20);
    if (mode !== this.mode && modeOf(mode).tone === 'pitch') {
      const pitchHz = Number((await this.ask(`l${this.vfo} CWPITCH`).catch(unlessRefused))[0]);
      this.pitchHz = pitchHz >= 100 && pitchHz <= 3000 ? pitchHz : USUAL_PITCH_HZ;
    }
    if (dialHz === this.dialHz && mode === this.mode) return;
    this.dialHz = dialHz;
    this.mode = mode;
    this.emit('change');
  }

  /** A command that sets is answered by a report; one that gets, by its lines, or by a report of failure. */
  private async ask(command: string, count = 1): Promise<string[]> {
    const { connection } = this;
    if (!connection) throw new Failure('it is not connected');
    connection.write(`${command}\n`);
    const lines: string[] = [];
    await connection
      .within(ANSWER_SECONDS, 'it does not answer', async () => {
        while (lines.length < count && !lines[0]?.startsWith('RPRT')) lines.push(await connection.readLine());
      })
      .catch((error) => Promise.reject(this.drop(error)));
    const [, code = '0'] = /^RPRT -?(\d+)/.exec(lines[0]) ?? [];
    if (code !== '0') throw new Refusal(REFUSALS[code] ?? `it reports Hamlib's error ${code}`);
    return lines;
  }

  /** After anything unforeseen, answers and questions may be out of step. */
  private drop(error: Error): Error {
    this.connection?.close();
    this.connection = undefined;
    return error;
  }
}
