import { EventEmitter } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import type { Modulation } from '../../../../sdk/input.ts';
import { about, causeOf, Failure } from '../../../common/errors.ts';
import { MAX_FREQUENCY_HZ } from '../../../common/sample-stream.ts';
import { TaskQueue } from '../../../common/task-queue.ts';
import type { RigState } from '../../../common/view/state.ts';
import { RigLink, unlessRefused } from './link.ts';
import { MARK_HZ, modeOf } from './modes.ts';

const POLL_MS = 200;
const RETRY_MS = 1000;
/** Hamlib tries a silent rig several times before it gives up. */
const ANSWER_SECONDS = 10;
const DEFAULT_PITCH_HZ = 700;
/** A passband of 0 would reset the filter that the operator has chosen. */
const KEEP_PASSBAND = -1;

/** A transceiver behind Hamlib's rigctld, polled for its dial and mode. It never keys the transmitter. */
export class Rig extends EventEmitter<{ change: []; notice: [text: string] }> {
  dialHz = 0;
  mode = 'USB';
  problem: string | null = null;
  private pitchHz = DEFAULT_PITCH_HZ;
  private readonly link: RigLink;
  private readonly requests = new TaskQueue();
  private readonly closing = new AbortController();

  private constructor(readonly address: string) {
    super();
    this.link = new RigLink(address, ANSWER_SECONDS);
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
    return this.requests
      .run(async () => {
        if (mode !== undefined) await this.link.ask(`M${this.link.vfo} ${mode} ${KEEP_PASSBAND}`);
        if (dialHz !== undefined) await this.link.ask(`F${this.link.vfo} ${Math.round(dialHz)}`);
        await this.read();
      })
      .catch((error) => {
        throw about(this.name, error);
      });
  }

  close(): void {
    this.closing.abort();
    this.link.close();
  }

  private async poll(): Promise<void> {
    const { signal } = this.closing;
    while (await setTimeout(this.problem ? RETRY_MS : POLL_MS, true, { signal }).catch(() => false)) {
      const problem = await this.requests.run(() => this.read()).then(() => null, causeOf);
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
    await this.link.connect();
    const dialHz = Number((await this.link.ask(`f${this.link.vfo}`))[0] || Number.NaN);
    if (!(dialHz >= 0 && dialHz < MAX_FREQUENCY_HZ))
      throw this.link.drop(new Failure('what answers there is no rigctld'));
    const [named = this.mode] = await this.link.ask(`m${this.link.vfo}`, 2).catch(unlessRefused);
    const mode = named.replace(/[^\w-]/g, '').slice(0, 20);
    if (mode !== this.mode && modeOf(mode).tone === 'pitch') {
      const pitchHz = Number((await this.link.ask(`l${this.link.vfo} CWPITCH`).catch(unlessRefused))[0]);
      this.pitchHz = pitchHz >= 100 && pitchHz <= 3000 ? pitchHz : DEFAULT_PITCH_HZ;
    }
    if (dialHz === this.dialHz && mode === this.mode) return;
    this.dialHz = dialHz;
    this.mode = mode;
    this.emit('change');
  }
}
