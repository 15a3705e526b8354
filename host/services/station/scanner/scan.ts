import type { Band } from '../../../../sdk/detection.ts';
import { causeOf } from '../../../common/errors.ts';
import type { StationEvent } from '../../../common/view/event.ts';
import { AUTO, type Channel, type ScannerState } from '../../../common/view/unattended.ts';
import type { LoadedDecoder } from '../../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../../engine/pipeline/pipeline.ts';
import type { ScannerSettings } from '../settings/model.ts';
import { bandOf } from '../tuning/bands.ts';
import type { Operator } from '../tuning/operator.ts';
import { Meter } from './meter.ts';

const LOOK_SECONDS = 0.2;
const HYSTERESIS_DB = 3;
/** The pause after a round in which no channel could be tuned. */
const REST_MS = 5000;

/** One run of the scanner on one source. It keeps that source's time. */
export class Scan {
  state: ScannerState = { phase: 'searching', channel: null, levelDb: null };
  /** Why channels were left out of the last round. */
  problem: string | undefined;
  private readonly meter: Meter;
  private readonly finished: Promise<void>;
  private stopping = false;
  private skipping = false;
  private decodedAt = -Infinity;
  private wake = (): void => {};

  /** `at` is the channel that it is on, and lets a later run go on from there. */
  constructor(
    readonly pipeline: Pipeline,
    private readonly operator: Operator,
    private readonly settings: ScannerSettings,
    private readonly channels: readonly Channel[],
    public at: number,
  ) {
    this.meter = new Meter(pipeline);
    pipeline.on('event', this.noteDecode);
    this.finished = this.run();
  }

  skip(): void {
    this.skipping = true;
    this.meter.interrupt();
  }

  async stop(): Promise<void> {
    this.stopping = true;
    this.pipeline.off('event', this.noteDecode);
    this.meter.close();
    this.wake();
    await this.finished;
  }

  private async run(): Promise<void> {
    const { channels } = this;
    for (let good = 0, failed = 0; !this.stopping; ) {
      this.at %= channels.length;
      try {
        await this.visit(channels[this.at]);
        failed = 0;
        if (++good >= channels.length) this.problem = undefined;
      } catch (error) {
        good = 0;
        this.problem = `the scanner leaves out ${channels[this.at].name}: ${causeOf(error)}`;
        // Channels that fail at once must leave the samples their turn.
        await this.rest(++failed % channels.length === 0 ? REST_MS : 0);
      }
      if (!this.stopping) this.at++;
    }
  }

  private rest(ms: number): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      setTimeout(resolve, this.stopping ? 0 : ms).unref();
    });
  }

  private async take(channel: Channel, tuneOnly: boolean): Promise<void> {
    const [cause] = (await this.operator.hold([{ ...channel, tuneOnly }])).values();
    if (cause) throw new Error(cause);
  }

  private async visit(channel: Channel): Promise<void> {
    const { pipeline, settings } = this;
    const { squelchDb, dwellMs, resumeMs, longestMs } = settings;
    this.skipping = false;
    await this.take(channel, squelchDb !== undefined);
    this.state = { phase: 'searching', channel, levelDb: null };
    this.decodedAt = -Infinity;
    this.meter.aim(this.bandOf(channel));

    const isBusy = async (seconds: number, marginDb: number): Promise<boolean> => {
      const before = pipeline.seconds;
      const levelDb = await this.meter.measure(seconds);
      if (levelDb === undefined) return false;
      this.state = { ...this.state, levelDb: Math.round(levelDb) };
      return this.decodedAt >= before || levelDb > (squelchDb ?? Infinity) - marginDb;
    };
    const goesOn = (): boolean => !this.stopping && !this.skipping;
    let busy = false;
    const untilSeconds = pipeline.seconds + dwellMs / 1000;
    do busy = await isBusy(Math.min(LOOK_SECONDS, dwellMs / 1000), 0);
    while (!busy && goesOn() && pipeline.seconds < untilSeconds);
    if (!busy || !goesOn()) return;

    await this.take(channel, false);
    this.state = { ...this.state, phase: 'holding' };
    const lastSeconds = pipeline.seconds + longestMs / 1000;
    for (let busyAt = pipeline.seconds; goesOn() && pipeline.seconds < lastSeconds; ) {
      if (await isBusy(LOOK_SECONDS, HYSTERESIS_DB)) busyAt = pipeline.seconds;
      else if (pipeline.seconds - busyAt >= resumeMs / 1000) break;
    }
  }

  /** No wider than a step, or a signal would stop the scan beside itself. */
  private bandOf(channel: Channel): Band {
    const { lowHz, highHz } = bandOf(channel, this.pipeline.catalog);
    const spareHz = Math.max(0, highHz - lowHz - (this.settings.range?.stepHz ?? Infinity));
    return { lowHz: lowHz + spareHz / 2, highHz: highHz - spareHz / 2 };
  }

  private readonly noteDecode = ({ type, frequencyHz }: StationEvent, decoder: LoadedDecoder): void => {
    const { channel } = this.state;
    if (!channel || type === 'status') return;
    const { lowHz, highHz } = bandOf(channel, this.pipeline.catalog);
    const isFound = channel.mode === AUTO && frequencyHz >= lowHz && frequencyHz <= highHz;
    if (isFound || this.operator.decodersOf(channel).includes(decoder)) this.decodedAt = this.pipeline.seconds;
  };
}
