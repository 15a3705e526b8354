import { type Announcement, type Band, centredBand } from '../../sdk/detection.ts';
import { clamp } from '../../sdk/dsp/math.ts';
import type { ResolvedInput } from '../../sdk/input.ts';
import { causeOf } from '../common/errors.ts';
import { TaskQueue } from '../common/task-queue.ts';
import { middleOf, shifted, widened, widthOf } from '../common/view/bands.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import type { Clip, Measurement, Past } from '../engine/plugins/detect-job.ts';
import type { Installed } from '../engine/plugins/installed.ts';
import { type DetectRequest, type DetectResult, noticedIn, resultFor, type Stretch } from './detect-request.ts';
import { DetectWorker } from './detect-worker.ts';
import { BROADCAST } from './measure/index.ts';
import type { Signal } from './signal.ts';
import { channelAt, type SignalProfile } from './signal-profile.ts';
import { MIN_WIDE_HZ } from './wide-peaks.ts';

/** While the worker reads the oldest part of a short rewind buffer, the source writes on. */
const SAFE_SHARE = 0.75;
/** A channel reads this many bins beyond its pass band. */
const FILTER_EDGE_BINS = 24;

/** A signal is measured in the first of these that holds it. The rates need no resampler. */
const MEASURING_CHANNELS = [
  { maxWidthHz: 9000, rateHz: 12_000, bandwidthHz: 10_000, seconds: 4 },
  { maxWidthHz: 18_000, rateHz: 24_000, bandwidthHz: 22_000, seconds: 4 },
  { maxWidthHz: BROADCAST.minWidthHz, rateHz: 64_000, bandwidthHz: 58_000, seconds: 2 },
  { maxWidthHz: Infinity, rateHz: 256_000, bandwidthHz: 235_000, seconds: 0.5 },
];

const channelFor = (signal: Band): (typeof MEASURING_CHANNELS)[0] =>
  MEASURING_CHANNELS[MEASURING_CHANNELS.findIndex(({ maxWidthHz }) => widthOf(signal) <= maxWidthHz)];

/** A plugin's input, somewhere and for some time. */
export interface ClipRequest extends Stretch {
  profile: Pick<SignalProfile, 'plugin' | 'input'>;
  tunedHz: number;
}

/** One track's past, as it was when the examination began. Its calls go one after another. */
export interface Examination {
  /** The source has moved or stopped, so no answer would be of use. */
  readonly void: boolean;
  /** Tells where the next calls will be about, in their order, so that one pass over the past serves them all. */
  expect(signals: readonly Band[], requests?: readonly ClipRequest[]): void;
  measure(signal: Signal): Promise<Measurement>;
  detect(request: DetectRequest): Promise<DetectResult | undefined>;
  /** Their times are the source's. */
  findAnnouncements(request: ClipRequest): Promise<Announcement[]>;
}

/** Measures signals and puts them to plugins. A plugin whose `detect` fails is not asked again. */
export class Classifier {
  private readonly worker = new DetectWorker();
  private readonly barred = new WeakSet<Installed>();
  private readonly queue = new TaskQueue();
  private closed = false;
  private era = 0;

  constructor(private readonly pipeline: Pipeline) {}

  /** Runs `work` when the worker is free. */
  examine(track: number, work: (examination: Examination) => Promise<void>): Promise<void> {
    const { era } = this;
    const isVoid = (): boolean => this.closed || era !== this.era;
    return this.queue.run(() => {
      let past = this.pastOf(track);
      return work({
        get void() {
          return isVoid() || !past.loop;
        },
        expect: (signals, requests = []) => {
          past = { ...past, expected: this.channelsOf(signals, requests) };
        },
        measure: (signal) => this.measure(past, signal),
        detect: (request) => this.detect(past, request),
        findAnnouncements: (request) => this.findAnnouncements(past, request),
      });
    });
  }

  /** What was heard so far has nothing to do with what comes. */
  reset(): void {
    this.era++;
  }

  /** Frees the thread, until the next request. */
  rest(): void {
    this.worker.close();
  }

  close(): void {
    this.closed = true;
    this.rest();
  }

  private channelsOf(signals: readonly Band[], requests: readonly ClipRequest[]): Band[] {
    const { source, engine } = this.pipeline;
    const measured = signals.map((signal) => shifted(centredBand(channelFor(signal).bandwidthHz), middleOf(signal)));
    const asked = requests.map(({ profile, tunedHz }) => channelAt(profile, tunedHz));
    const edgeHz = FILTER_EDGE_BINS * engine.channelizer.binHz;
    return [...asked, ...measured].map((band) => shifted(widened(band, edgeHz), -(source.centerHz ?? 0)));
  }

  private pastOf(track: number): Past {
    const { source, rewind, engine } = this.pipeline;
    const { kind, rateHz, modulation, paced } = source;
    return {
      ...{ sampling: { kind, rateHz, modulation }, gain: engine.channelizer.gain, track, era: this.era },
      loop: rewind.loops[track],
      first: Math.max(rewind.first, paced ? rewind.end - Math.floor(SAFE_SHARE * rewind.capacity) : 0),
      end: rewind.end,
      expected: [],
    };
  }

  private clipOf(past: Past, input: ResolvedInput, tunedHz: number, stretch: Stretch): Clip | undefined {
    const { rateHz, centerHz = 0 } = this.pipeline.source;
    const sampleAt = (seconds: number): number => clamp(Math.round(seconds * rateHz), past.first, past.end);
    const [from, to] = [sampleAt(stretch.fromSeconds), sampleAt(stretch.toSeconds)];
    const offsetHz = tunedHz - centerHz;
    return to > from ? { input: { ...input, frequenciesHz: undefined }, offsetHz, from, to } : undefined;
  }

  private async measure(past: Past, signal: Signal): Promise<Measurement> {
    const { source, engine } = this.pipeline;
    const { rateHz, bandwidthHz, seconds } = channelFor(signal);
    const tunedHz = middleOf(signal);
    const toSeconds = signal.endSeconds;
    const stretch = { fromSeconds: Math.max(signal.startSeconds, toSeconds - seconds), toSeconds };
    const clip = this.clipOf(past, { kind: 'iq', rateHz, bandwidthHz }, tunedHz, stretch);
    const reachHz = Math.min(widthOf(signal) / 2, 0.45 * bandwidthHz);
    const noticed = {
      lowHz: -reachHz,
      highHz: reachHz,
      noiseDensity: signal.floor / engine.channelizer.binHz,
      inSound: source.kind === 'audio',
    };
    const { band, carrierHz, ...rest } = (clip && (await this.worker.measure(past, clip, noticed))) ?? {};
    // Only its middle has been measured, but a wide block of noise is the same throughout.
    const isBlock = rest.modulations?.[0] === 'multicarrier' && widthOf(signal) >= MIN_WIDE_HZ;
    return {
      ...rest,
      band: isBlock ? { lowHz: signal.lowHz, highHz: signal.highHz } : band && shifted(band, tunedHz),
      carrierHz: carrierHz === undefined ? undefined : carrierHz + tunedHz,
    };
  }

  private async detect(past: Past, request: DetectRequest): Promise<DetectResult | undefined> {
    const { source } = this.pipeline;
    const { plugin, resolved } = request.profile;
    const detection = await this.ask(past, request, (clip) =>
      this.worker.detect(past, clip, plugin, resolved, noticedIn(source, request)),
    );
    return detection && resultFor(source, request, detection);
  }

  private async findAnnouncements(past: Past, request: ClipRequest): Promise<Announcement[]> {
    const found = await this.ask(past, request, async (clip) => {
      const firstSeconds = clip.from / this.pipeline.source.rateHz;
      return (await this.worker.findAnnouncements(past, clip, request.profile.plugin)).map((one) => ({
        ...one,
        startSeconds: firstSeconds + one.startSeconds,
        endSeconds: firstSeconds + one.endSeconds,
      }));
    });
    return found ?? [];
  }

  private async ask<Answer>(
    past: Past,
    request: ClipRequest,
    ask: (clip: Clip) => Promise<Answer>,
  ): Promise<Answer | undefined> {
    const { plugin, input } = request.profile;
    const clip = this.clipOf(past, input, request.tunedHz, request);
    if (!clip || this.barred.has(plugin)) return undefined;
    try {
      return await ask(clip);
    } catch (error) {
      this.barred.add(plugin);
      this.pipeline.reportFault(`${plugin.manifest.id} failed in looking for its signal: ${causeOf(error)}`);
      return undefined;
    }
  }
}
