import { Feed } from '../../../sdk/channel/feed.ts';
import { floatsPerSample } from '../../../sdk/dsp/samples.ts';
import type { DialReading, DialState } from '../../../sdk/harness/live-dial.ts';
import type { Placement } from '../../../sdk/harness/run.ts';
import type { SettingsRecord } from '../../../sdk/harness/setting-values.ts';
import type { ResolvedInput } from '../../../sdk/input.ts';
import type { Station } from '../../../sdk/plugin.ts';
import type { Source } from '../../common/source.ts';
import type { Engine, Tap } from '../dsp/engine.ts';
import { NeighbourFault, PluginFault } from './fault.ts';
import type { Installed } from './installed.ts';
import type { Report, SequenceCommand } from './protocol.ts';
import { RemoteRun, type RemoteRunOptions } from './remote-run.ts';

/** What an instance runs, and where. */
export interface Plan {
  plugin: Installed;
  settings: SettingsRecord;
  input: ResolvedInput;
  /** There is one for each channel. */
  frequenciesHz: readonly number[];
  searching: boolean;
}

export interface InstanceOwner {
  /** Someone draws the panel. */
  readonly watched: boolean;
  dial(): DialReading | undefined;
  station(): Station;
  report(report: Report): void;
  /** Reports a fault. Without `retrySeconds`, the instance will not be started again. */
  fault(error: Error, retrySeconds?: number): void;
  /** Called when the instance begins to lose samples. */
  overrun(): void;
  /** The plugin's own request to retune has fallen due. */
  tune(frequencyHz: number, channel: number): void;
  /** Has `begin` put the instance on an engine in the past. Resolves when it is back in the present. */
  replay(fromSeconds: number, begin: (engine: Engine) => Instance): Promise<void>;
}

// Back-off runs on the sample clock, so a recording is not held up by it.
const FIRST_RETRY_SECONDS = 1;
const MAX_RETRY_SECONDS = 300;
/** A run that lasts this long resets the back-off. */
const HEALTHY_SECONDS = 60;

/** A loaded plugin: its channels, which outlive any one run, and the supervision of those runs. */
export class Instance implements Tap {
  lostSamples = 0;
  /** Why it is not running. */
  error: Error | undefined;
  /** The last fault stays after the restart that follows it, until the user's own. */
  lastFault: Error | undefined;
  /** How far its channels lie from their frequencies, to stay on a moving signal. The plugin is not told. */
  dopplerHz = 0;
  /** The recent share of one core. */
  cpuShare = 0;
  /** Why its events are being dropped. */
  heldBack: string | undefined;
  private feeds: Feed[] = [];
  private fedSamples = 0;
  private run: RemoteRun | undefined;
  /** Resolves when every run so far is over. */
  private ended: Promise<unknown> | undefined;
  private retrySeconds = FIRST_RETRY_SECONDS;
  private retryAtSeconds = Infinity;
  private losing = false;
  /** True if the instance has been at fault, or may have been, and no longer shares a thread. */
  private isolated = false;
  private latestRun: RemoteRun | undefined;
  /** Set while the instance reads the past again, after a neighbour's fault. */
  private recovery: Promise<void> | undefined;

  constructor(
    private readonly source: Source,
    private engine: Engine,
    public plan: Plan,
    private readonly owner: InstanceOwner,
  ) {
    this.openFeeds();
    this.begin();
    engine.taps.add(this);
  }

  /** True if the instance has failed in a way that only a change will mend. */
  get abandoned(): boolean {
    return this.error !== undefined && this.retryAtSeconds === Infinity;
  }

  /** True while the instance is on its way from the past to the present. */
  get behind(): boolean {
    return this.engine.inThePast;
  }

  get sharesThread(): boolean {
    return this.plan.plugin.manifest.sharesThread && !this.isolated;
  }

  get owed(): boolean {
    return this.run !== undefined && this.feeds[0].owed > 0;
  }

  take(): void {
    if (!this.run && this.seconds >= this.retryAtSeconds) this.begin();
    const { run } = this;
    for (let due = run?.dueRetune(); due; due = run?.dueRetune()) this.owner.tune(due.frequencyHz, due.channel);
    const blocks = this.feeds.map((feed) => feed.read());
    const count = blocks[0].length / floatsPerSample(this.plan.input.kind);
    this.fedSamples += count;
    const lost = run !== undefined && !run.write(blocks);
    if (lost) this.lostSamples += count;
    if (lost && !this.losing) this.owner.overrun();
    this.losing = lost;
  }

  ready(): Promise<void> | undefined {
    return this.run?.ready();
  }

  skip(seconds: number): void {
    const [count] = this.feeds.map((feed) => feed.skip(seconds));
    this.fedSamples += count;
    this.lostSamples += count;
    this.run?.lose(count);
  }

  tune(frequencyHz: number, channel: number, told = true): void {
    this.plan = { ...this.plan, frequenciesHz: this.plan.frequenciesHz.with(channel, frequencyHz) };
    this.feeds[channel].tune(this.offsetOf(frequencyHz));
    if (told) this.run?.retuned(channel, frequencyHz);
  }

  follow(dopplerHz: number): void {
    this.dopplerHz = dopplerHz;
    this.recenter();
  }

  /** Call this after the source's centre has moved. A channel that it no longer holds is silent. */
  recenter(): void {
    for (const [channel, hz] of this.plan.frequenciesHz.entries()) this.feeds[channel].tune(this.offsetOf(hz));
  }

  /** Goes on with an engine that is at the same block of the same samples. */
  moveTo(engine: Engine): void {
    this.engine.taps.delete(this);
    this.engine = engine;
    for (const feed of this.feeds) feed.moveTo(engine.channelizer);
    engine.taps.add(this);
  }

  setClock(sourceStartMs: number): void {
    this.run?.setClock(sourceStartMs);
  }

  /** Takes other settings, in the running plugin if it allows that or has chosen them itself. */
  configure(plan: Plan, itsOwn = false): void {
    if ((itsOwn || this.run?.configurable) && this.hasChannelsOf(plan)) {
      this.plan = plan;
      if (!itsOwn) this.run?.send({ type: 'configure', settings: plan.settings });
    } else {
      this.restart(plan);
    }
  }

  /** The present run reads what it was sent, and a new one takes over from the very next sample. */
  restart(plan: Plan): void {
    const keepFeeds = this.hasChannelsOf(plan);
    this.run?.close();
    this.plan = plan;
    this.retrySeconds = FIRST_RETRY_SECONDS;
    this.lastFault = undefined;
    if (!keepFeeds) this.openFeeds();
    this.begin();
  }

  press(key: string): void {
    this.run?.send({ type: 'press', key });
  }

  commandSequence(command: SequenceCommand): void {
    this.run?.send(command);
  }

  dialChanged(state: DialState): void {
    this.run?.dialChanged(state);
  }

  stationChanged(station: Station): void {
    this.run?.stationChanged(station);
  }

  get filtersSound(): boolean {
    return this.run?.filtersSound ?? false;
  }

  async filterSound(samples: Float32Array): Promise<Float32Array> {
    return this.run?.filterSound(samples) ?? samples;
  }

  async stop(): Promise<void> {
    do {
      if (this.recovery) await this.recovery;
      this.recovery = undefined;
      this.engine.taps.delete(this);
      this.run?.close();
      this.run = undefined;
      await this.ended;
    } while (this.recovery);
  }

  /** The time of the next sample, from the source's first. */
  private get seconds(): number {
    return this.feeds[0].startSeconds + this.fedSamples / this.plan.input.rateHz;
  }

  private offsetOf(frequencyHz: number): number {
    return frequencyHz + this.dopplerHz - (this.source.centerHz ?? 0);
  }

  private hasChannelsOf(other: Plan): boolean {
    const channels = ({ input, frequenciesHz }: Plan): string => JSON.stringify([input, frequenciesHz]);
    return channels(other) === channels(this.plan);
  }

  private openFeeds(): void {
    const { input, frequenciesHz } = this.plan;
    this.feeds = frequenciesHz.map((hz) => new Feed(this.engine.channelizer, input, this.offsetOf(hz)));
    this.fedSamples = 0;
  }

  private begin(resumes?: RemoteRunOptions['resumes']): void {
    const { plugin, settings, input, frequenciesHz, searching } = this.plan;
    const { source, owner } = this;
    const placement: Placement = {
      frequenciesHz: [...frequenciesHz],
      searching,
      source: source.nature,
      sourceStartMs: source.startMs,
      startSeconds: this.seconds,
      dial: owner.dial(),
      station: owner.station(),
    };
    const run = new RemoteRun({
      compiled: plugin.compiled,
      settings,
      input,
      placement,
      watched: owner.watched,
      blockSeconds: this.engine.channelizer.blockSeconds,
      paced: source.paced,
      early: () => this.engine.inThePast || !!source.early?.(),
      after: this.ended,
      group: this.sharesThread ? source : undefined,
      resumes,
      onReport: (report) => {
        if (report.type === 'panel') this.cpuShare = report.cpuShare;
        if (report.type === 'held-back') this.heldBack = report.reason;
        owner.report(report);
      },
    });
    this.run = this.latestRun = run;
    this.error = this.heldBack = undefined;
    this.ended = run.ended.then((fault) => fault && this.failed(run, fault, placement.startSeconds));
  }

  private failed(run: RemoteRun, error: Error, startSeconds: number): void {
    if (error instanceof NeighbourFault) {
      this.isolated ||= error.suspected;
      if (run === this.latestRun) this.recover(run, startSeconds);
      return;
    }
    this.isolated ||= error instanceof PluginFault;
    if (run !== this.run) {
      this.owner.fault(error);
      return;
    }
    if (this.seconds - startSeconds >= HEALTHY_SECONDS) this.retrySeconds = FIRST_RETRY_SECONDS;
    const retrySeconds = error instanceof PluginFault && !error.lasting ? this.retrySeconds : undefined;
    this.run = undefined;
    this.error = error;
    this.lastFault = error;
    this.retryAtSeconds = this.seconds + (retrySeconds ?? Infinity);
    this.retrySeconds = Math.min(MAX_RETRY_SECONDS, 2 * this.retrySeconds);
    this.owner.fault(error, retrySeconds);
  }

  /** A new run reads what the rewind buffer holds of the last one's samples, and so comes to the same state. */
  private recover(run: RemoteRun, startSeconds: number): void {
    const resumes = { run, untilSeconds: this.seconds };
    const readSeconds = Math.max(startSeconds, run.reportedSeconds);
    this.engine.taps.delete(this);
    this.run = undefined;
    this.retryAtSeconds = Infinity;
    // Half a block on, so that rounding cannot land in the block before.
    this.recovery = this.owner.replay(startSeconds + this.engine.channelizer.blockSeconds / 2, (engine) => {
      this.engine = engine;
      this.openFeeds();
      const missed = Math.round((this.seconds - readSeconds) * this.plan.input.rateHz);
      if (missed > 1) this.lostSamples += missed;
      // A restart may have come meanwhile.
      this.run?.close();
      this.begin(this.run ? undefined : resumes);
      engine.taps.add(this);
      return this;
    });
  }
}
