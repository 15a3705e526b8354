import { type Dial, type DialSettings, SOUND_RATE_HZ } from '../dial.ts';
import { clamp, rounded } from '../dsp/math.ts';
import { floatsPerSample } from '../dsp/samples.ts';
import { UsageError } from '../errors.ts';
import type { Origin, PluginEvent, Stamp } from '../events.ts';
import type { ResolvedInput } from '../input.ts';
import type { Label } from '../panel.ts';
import type { Clock, Context, Decoder, Plugin, Station } from '../plugin.ts';
import { DeclarationError } from './demand.ts';
import { createEmitter } from './emitter.ts';
import { type DialReading, type DialState, liveDial } from './live-dial.ts';
import { LivePanel } from './live-panel.ts';
import { type LiveSequence, liveSequence, type SequenceGrant, type SequenceReport } from './live-sequence.ts';
import { resolveSettings, type SettingsRecord } from './setting-values.ts';
import { Timeline } from './timeline.ts';

/** How long after a plugin asks to retune it happens. Being fixed, it is the same live and from a file. */
const RETUNE_DELAY_SECONDS = 0.5;

/** A retune asked for during one block holds from this many blocks later. */
export const retuneDelayBlocks = (blockSeconds: number): number => Math.ceil(RETUNE_DELAY_SECONDS / blockSeconds) + 1;

/** Where in its source a run takes place. */
export interface Placement {
  frequenciesHz: number[];
  searching: boolean;
  source: Context<unknown, unknown>['source'];
  /** The source's first sample, in milliseconds since 1970 UTC. */
  sourceStartMs?: number;
  /** The run's first sample, in seconds from the source's. */
  startSeconds: number;
  dial?: DialReading;
  station?: Station;
}

/** What a plugin asks of the station and the receiver around it. */
export type PluginRequest =
  | { type: 'correct-clock'; ppm: number }
  | { type: 'dial'; changes: Partial<DialSettings> }
  | { type: 'set'; changes: SettingsRecord }
  | { type: 'unload'; reason: string };

export interface RunOutputs {
  event(event: PluginEvent): void;
  tune(frequencyHz: number, channel: number): void;
  labels(labels: readonly Label[]): void;
  append(fileName: string, text: string): void;
  readFile(name: string): string;
  request(request: PluginRequest): void;
  /** Left out where there is no transmitter. */
  sequence?(report: SequenceReport): void;
}

/** One plugin from `start` to `stop`: its context, its clock and its events. A worker and a test both drive this. */
export class Run {
  readonly panel: LivePanel;
  private decoder: Decoder<SettingsRecord> | undefined;
  private readonly received: number[];
  private readonly frequenciesHz: number[];
  private readonly tunings: Timeline[];
  private readonly lostSamples = new Timeline(0);
  private readonly jobs: Iterator<unknown>[] = [];
  private channel = 0;
  /** The last status of each channel, unless it came from `stop` itself. */
  private readonly lastStatus = new Map<number, PluginEvent>();
  private stopping = false;
  private sequence: LiveSequence | undefined;
  private readonly dial: Dial | undefined;
  private readonly station: Station;

  private readonly clock: Clock = {
    secondsAt: (sample) => this.placement.startSeconds + (sample + this.lostSamples.at(sample)) / this.input.rateHz,
    utcMsAt: (sample) => {
      const { sourceStartMs } = this.placement;
      return sourceStartMs === undefined ? undefined : sourceStartMs + 1000 * this.clock.secondsAt(sample);
    },
  };

  constructor(
    private readonly plugin: Plugin,
    private readonly input: ResolvedInput,
    private readonly placement: Placement,
    private readonly outputs: RunOutputs,
  ) {
    this.panel = new LivePanel(plugin.panel ?? {});
    this.dial = placement.dial && liveDial(placement.dial, (changes) => outputs.request({ type: 'dial', changes }));
    this.station = { ...placement.station };
    this.frequenciesHz = [...placement.frequenciesHz];
    this.received = this.frequenciesHz.map(() => 0);
    this.tunings = this.frequenciesHz.map((hz) => new Timeline(hz));
  }

  async start(settings: SettingsRecord): Promise<void> {
    this.decoder = await this.plugin.start({
      settings,
      panel: this.panel.handles,
      emit: createEmitter(
        (origin) => this.stamp(origin),
        (event) => this.send(event),
      ),
      clock: this.clock,
      input: this.input,
      station: this.station,
      frequenciesHz: this.frequenciesHz,
      searching: this.placement.searching,
      source: this.placement.source,
      tune: (frequencyHz, channel = this.channel) => {
        if (!Number.isFinite(frequencyHz)) throw new RangeError(`cannot tune to ${frequencyHz} Hz`);
        this.outputs.tune(frequencyHz, this.checked(channel));
      },
      dial: this.dial,
      set: (given) => {
        try {
          resolveSettings(this.plugin.id, this.plugin.settings ?? {}, given);
        } catch (error) {
          // The mistake is the author's, so it needs a line of the source.
          throw new RangeError((error as Error).message);
        }
        const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
        this.outputs.request({ type: 'set', changes: changes as SettingsRecord });
      },
      unload: (reason = '') => this.outputs.request({ type: 'unload', reason: `${reason}` }),
      label: (labels) => this.outputs.labels(labels),
      appendTo: (fileName, text) => {
        if (!/^\w[\w.-]{0,99}$/.test(fileName))
          throw new RangeError(`${JSON.stringify(fileName)} is no plain file name`);
        this.outputs.append(fileName, `${text}`);
      },
      readFile: (name) => this.outputs.readFile(name),
      correctClock: (ppm) => {
        if (!Number.isFinite(ppm)) throw new RangeError(`cannot correct a clock by ${ppm} ppm`);
        this.outputs.request({ type: 'correct-clock', ppm });
      },
      requestSequence: ({ call, dialHz }) =>
        this.outputs.sequence?.({ kind: 'request', request: { call: call && `${call}`, dialHz } }),
      haltTransmitter: () => this.outputs.sequence?.({ kind: 'halt' }),
      defer: (job) => this.jobs.push(job[Symbol.iterator]()),
    });
    if (typeof this.decoder?.process !== 'function') {
      throw new DeclarationError('start() must return an object with a process(block) function');
    }
  }

  process(block: Float32Array, channel: number): void {
    if (block.length === 0) return;
    this.channel = channel;
    this.received[channel] += block.length / floatsPerSample(this.input.kind);
    this.decoder?.process(block, channel);
  }

  gap(lostSamples: number): void {
    this.lostSamples.set(this.received[0], this.lostSamples.at(Infinity) + lostSamples);
    this.decoder?.gap?.(lostSamples);
  }

  retuned(frequencyHz: number, channel: number): void {
    this.frequenciesHz[channel] = frequencyHz;
    this.tunings[channel].set(this.received[channel], frequencyHz);
    this.decoder?.retuned?.(frequencyHz, channel);
  }

  /** The source's clock has been set. */
  setClock(sourceStartMs: number): void {
    this.placement.sourceStartMs = sourceStartMs;
  }

  get configurable(): boolean {
    return typeof this.decoder?.configure === 'function';
  }

  configure(settings: SettingsRecord): void {
    this.decoder?.configure?.(settings);
  }

  dialChanged(state: DialState): void {
    if (!this.dial) return;
    Object.assign(this.dial, state);
    this.decoder?.dialChanged?.(this.dial);
  }

  stationChanged({ callSign, locator, position, satellites }: Station): void {
    Object.assign(this.station, { callSign, locator, position, satellites });
  }

  beginSequence(grant: SequenceGrant): void {
    if (this.sequence) this.sequence.ended = true;
    const sequence = liveSequence(grant, (report) => this.outputs.sequence?.(report));
    this.sequence = sequence;
    try {
      if (!this.decoder?.beginSequence) throw new UsageError(`${this.plugin.id} has no sequence for contacts`);
      this.decoder.beginSequence(sequence);
      this.outputs.sequence?.({ kind: 'begun', id: grant.id });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      sequence.end(error.message);
    }
  }

  endSequence(id: number): void {
    if (this.sequence?.id === id) this.sequence.ended = true;
  }

  get filtersSound(): boolean {
    return typeof this.decoder?.filterSound === 'function';
  }

  filterSound(sound: Float32Array): void {
    this.decoder?.filterSound?.(sound, SOUND_RATE_HZ);
    // The sound goes to headphones or a speaker, so a faulty filter must not make it too loud.
    for (let at = 0; at < sound.length; at++) sound[at] = clamp(sound[at] || 0, -1, 1);
  }

  /** How far it has read, from the source's first sample. */
  get seconds(): number {
    return this.clock.secondsAt(this.received[0]);
  }

  get hasWork(): boolean {
    return this.jobs.length > 0;
  }

  /** Does one step of deferred work; false if there was none. */
  work(): boolean {
    if (this.jobs.length === 0) return false;
    if (this.jobs[0].next().done) this.jobs.shift();
    return true;
  }

  /** `onStep` is awaited between steps of deferred work. */
  async stop(onStep: () => unknown = () => {}): Promise<void> {
    this.sequence?.end('its decoder has stopped');
    while (this.work()) await onStep();
    this.stopping = true;
    // `stop` may wait for work that it defers.
    const stopped = this.decoder?.stop?.();
    while (this.work()) await onStep();
    await stopped;
    while (this.work()) await onStep();
    for (const [channel, status] of this.lastStatus) {
      const { frequencyHz: _, ...end } = this.stamp({ channel });
      this.outputs.event({ ...status, ...end });
    }
  }

  private send(event: PluginEvent): void {
    if (event.type === 'text') this.panel.follow(event.text);
    if (event.type === 'status') {
      if (this.stopping) this.lastStatus.delete(this.stampedChannel);
      else this.lastStatus.set(this.stampedChannel, event);
    }
    this.outputs.event(event);
  }

  /** The channel of the event being sent. */
  private stampedChannel = 0;

  private stamp({ channel = this.channel, sample, offsetHz = 0, snrDb }: Origin = {}): Stamp {
    const position = sample ?? this.received[this.checked(channel)];
    if (!Number.isFinite(position + offsetHz)) throw new RangeError("an event's sample and offsetHz must be numbers");
    this.stampedChannel = this.checked(channel);
    const utcMs = this.clock.utcMsAt(position);
    return {
      plugin: this.plugin.id,
      at: rounded(Math.max(0, this.clock.secondsAt(position)), 3),
      frequencyHz: rounded(this.tunings[channel].at(position) + offsetHz, 1),
      ...(utcMs !== undefined && { time: new Date(Math.round(utcMs)).toISOString() }),
      ...(snrDb !== undefined && Number.isFinite(snrDb) && { snrDb: rounded(snrDb, 1) }),
    };
  }

  private checked(channel: number): number {
    if (this.received[channel] === undefined) throw new RangeError(`this instance has no channel ${channel}`);
    return channel;
  }
}
