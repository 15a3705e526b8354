import { EventEmitter, once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { floatsPerSample } from '../../../../sdk/dsp/samples.ts';
import type { Tuning } from '../../../../sdk/front-end.ts';
import { causeOf, Failure } from '../../../common/errors.ts';
import type { Break } from '../../../common/sample-stream.ts';
import type { Chunk } from '../../../common/source.ts';
import { TaskQueue } from '../../../common/task-queue.ts';
import type { Scale } from '../../dsp/corrections.ts';
import { SampleClock } from './clock.ts';
import { FrontEndProcess } from './process.ts';
import type { Arrival, Message } from './protocol.ts';
import { type Dialling, nextFrom, type Started, startRadio } from './start.ts';

/** While a radio is lost, its gap is told in steps of this length. */
const GAP_STEP_MS = 200;
/** A radio that measures its own rate gives a slightly different one each time. */
const MAX_RATE_CHANGE = 100e-6;
/** A radio that loses samples does so many times a second. */
const LOSS_NOTICE_MS = 10_000;
const NOTABLE_STEP_MS = 1000;

/** A change that a radio has been asked for. */
interface Change {
  tuning: Tuning;
  /** The radio cannot make it while it runs. */
  reopens: boolean;
  /** The centre that is meant, on the air. */
  wantedHz?: number;
  settle(error?: Error): void;
}

/** A radio's samples without end: it is opened again whenever it goes, and what was missed becomes a gap. */
export class RadioLink {
  /** Why no samples are coming. */
  problem: string | null = null;
  /** The latest samples ran ahead of real time. */
  early = false;
  tuning: Tuning;
  /** The centre on the air. */
  centerHz: number;
  readonly clock: SampleClock;
  tell = (_: string): void => {};
  private process: FrontEndProcess;
  private change: Change | undefined;
  private readonly changes = new TaskQueue();
  private readonly closing = new AbortController();
  /** While this is pending, the device is left to somebody else. */
  private released: Promise<void> | undefined;
  private readonly tries = new EventEmitter<{ ended: [] }>();
  private lossToldMs = -Infinity;
  private untoldLostSamples = 0;

  constructor(
    private readonly dialling: Dialling,
    private readonly started: Started,
    private readonly scale: Scale,
    wantedHz: number | undefined,
  ) {
    this.process = started.process;
    this.tuning = started.tuning;
    this.centerHz = this.onAir(started.centerHz, wantedHz);
    this.clock = new SampleClock(this.rateHz, this.countOf(started.first), started.first.arrivalMs);
  }

  get rateHz(): number {
    return this.scale.trueRate(this.started.rateHz);
  }

  tune(centerHz: number): Promise<void> {
    return this.ask({ centerHz: this.scale.toDevice(centerHz) }, centerHz);
  }

  configure(settings: Tuning['settings']): Promise<void> {
    return this.ask({ settings });
  }

  async release(): Promise<() => Promise<void>> {
    let resume = (): void => {};
    this.released = new Promise((resolve) => {
      resume = resolve;
    });
    await this.process.close();
    return async () => {
      resume();
      if (!this.problem) await once(this.tries, 'ended', { signal: this.closing.signal }).catch(() => {});
    };
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.change?.settle(new Failure('it was closed'));
    await this.process.close();
  }

  async *chunks(): AsyncGenerator<Chunk> {
    for (let { first } = this.started; ; ) {
      try {
        yield* this.stream(first);
      } catch (error) {
        if (this.closing.signal.aborted) return;
        if (!this.change?.reopens && !this.released) this.lose(error);
      }
      const again: Started | undefined = yield* this.reopen();
      if (!again) return;
      ({ first } = again);
    }
  }

  /** A radio tunes in whole hertz, which should not show as a centre that nobody asked for. */
  private onAir(deviceHz: number, wantedHz = Infinity): number {
    const centerHz = this.scale.toAir(deviceHz);
    return Math.abs(centerHz - wantedHz) <= 1 ? wantedHz : Math.round(centerHz);
  }

  private countOf({ samples }: Arrival): number {
    return samples.length / floatsPerSample(this.tuning.kind);
  }

  /** Asks the radio for a change, after any earlier one. */
  private ask(changes: Partial<Tuning>, wantedHz?: number): Promise<void> {
    return this.changes.run(
      () =>
        new Promise<void>((resolve, reject) => {
          if (this.problem || this.closing.signal.aborted) throw new Failure('the radio is not connected');
          const { tunes, configures } = this.started.facts;
          const tuning = { ...this.tuning, ...changes };
          const reopens = changes.settings ? !configures : !tunes;
          const settle = (error?: Error): void => {
            this.change = undefined;
            if (!error) this.tuning = tuning;
            if (error) reject(error);
            else resolve();
          };
          this.change = { tuning, reopens, wantedHz, settle };
          if (reopens) this.process.close();
          else if (changes.settings) this.process.send('configure', tuning.settings);
          else this.process.send('tune', tuning.centerHz);
        }),
    );
  }

  private *moveTo(deviceHz: number): Generator<Break> {
    const centerHz = this.onAir(deviceHz, this.change?.wantedHz ?? this.centerHz);
    if (centerHz === this.centerHz || !this.started.facts.range) return;
    this.centerHz = centerHz;
    yield { centerHz };
  }

  private *skip(lostSamples: number): Generator<Break> {
    if (lostSamples === 0) return;
    this.clock.skip(lostSamples);
    yield { lostSamples };
  }

  private async *stream(first: Arrival): AsyncGenerator<Chunk> {
    let lostUncounted = false;
    /** A retune that the radio has made, and how many samples of the old band may yet come. */
    let retune: { deviceHz: number; staleSamples: number } | undefined;
    for (let item: Arrival | Message = first; ; item = await nextFrom(this.process)) {
      if (item.type === 'samples') {
        // The clock tells nothing of samples that run ahead of it.
        if (lostUncounted) yield* this.miss(item.early ? 0 : this.clock.missing(this.countOf(item), item.arrivalMs));
        lostUncounted = false;
        if (retune) retune.staleSamples -= this.countOf(item);
        if (this.clock.set(item.timeMs)) yield { timeMs: this.clock.nextMs };
        yield* retune ? this.skip(this.countOf(item)) : this.take(item);
      } else if (item.type === 'lost') {
        if (item.samples === undefined) lostUncounted = true;
        else yield* this.miss(item.samples);
      } else if (item.type === 'refusal') this.change?.settle(this.process.errorFor(item.thrown));
      else if (item.type === 'answer' && this.change) {
        const { tuning, wantedHz } = this.change;
        const deviceHz = typeof item.value === 'number' ? item.value : tuning.centerHz;
        if (wantedHz === undefined) this.change.settle();
        else retune = { deviceHz, staleSamples: (this.started.retuneDelayMs * this.rateHz) / 1000 };
      }
      if (!retune || retune.staleSamples > 0) continue;
      yield* this.moveTo(retune.deviceHz);
      this.change?.settle();
      retune = undefined;
    }
  }

  private *take(arrival: Arrival): Generator<Chunk> {
    this.early = arrival.early;
    const stepMs = this.clock.take(this.countOf(arrival), arrival.arrivalMs, arrival.early);
    yield [arrival.samples];
    if (stepMs === 0) return;
    if (Math.abs(stepMs) >= NOTABLE_STEP_MS) {
      const how = stepMs > 0 ? 'behind the clock, and may have been lost on their way' : 'ahead of the clock';
      this.tell(`its samples were ${(Math.abs(stepMs) / 1000).toFixed(1)} s ${how}; their time has been set`);
    }
    yield { timeMs: this.clock.nextMs };
  }

  private *miss(lostSamples: number): Generator<Break> {
    this.untoldLostSamples += lostSamples;
    if (performance.now() - this.lossToldMs > LOSS_NOTICE_MS) {
      const ms = Math.round((1000 * this.untoldLostSamples) / this.rateHz);
      this.tell(`samples were lost${ms > 0 ? `, ${ms} ms of them` : ''}; a lower rate may help`);
      this.lossToldMs = performance.now();
      this.untoldLostSamples = 0;
    }
    yield* this.skip(lostSamples);
  }

  private lose(error: unknown): void {
    if (this.problem === null) this.tell(`lost: ${causeOf(error)}; trying until it is back`);
    this.problem = causeOf(error);
    this.change?.settle(error as Error);
  }

  /** Time goes on without the radio, for the decoders, the waterfall and `--duration`. */
  private async *wait(tries: number): AsyncGenerator<Chunk> {
    const { signal } = this.closing;
    const maxMs = 1000 * this.dialling.frontEnd.manifest.maxRetrySeconds;
    const untilMs = performance.now() + maxMs * Math.min(1, 2 ** tries / 10);
    while (performance.now() < untilMs && !signal.aborted) {
      await setTimeout(GAP_STEP_MS, undefined, { signal }).catch(() => {});
      yield* this.skip(this.clock.missing(0, Date.now()));
    }
  }

  private async *reopen(): AsyncGenerator<Chunk, Started | undefined> {
    const { signal } = this.closing;
    const lostMs = this.clock.nextMs;
    await this.process.close();
    for (let tries = 0; ; ) {
      if (this.problem) yield* this.wait(tries++);
      await this.released;
      this.released = undefined;
      if (signal.aborted) return undefined;
      try {
        this.process = new FrontEndProcess(this.dialling.frontEnd);
        const again = await startRadio(this.process, {
          ...this.dialling,
          choose: () => this.change?.tuning ?? this.tuning,
        });
        if (Math.abs(again.rateHz / this.started.rateHz - 1) > MAX_RATE_CHANGE) {
          await this.process.close();
          throw new Failure(`it now runs at ${again.rateHz} samples a second`);
        }
        this.process.onNote = (text) => this.tell(text);
        yield* this.skip(this.clock.missing(this.countOf(again.first), again.first.arrivalMs));
        yield* this.moveTo(again.centerHz);
        if (this.problem) this.tell(`back after a gap of ${((this.clock.nextMs - lostMs) / 1000).toFixed(1)} s`);
        this.problem = null;
        this.change?.settle();
        return again;
      } catch (error) {
        if (signal.aborted) return undefined;
        // A change that the radio refuses is dropped, and it goes on as it was.
        if (this.change) this.change.settle(error as Error);
        else if (!this.released) this.lose(error);
      } finally {
        this.tries.emit('ended');
      }
    }
  }
}
