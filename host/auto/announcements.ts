import { type Band, centredBand } from '../../sdk/detection.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { collide, holds, middleOf, shifted, widthOf } from '../common/view/bands.ts';
import type { Pipeline } from '../engine/pipeline/pipeline.ts';
import type { Installed } from '../engine/plugins/installed.ts';
import { coverage } from '../engine/sources/placement.ts';
import { dialOf } from './analogue-dial.ts';
import type { Examination } from './classifier.ts';
import type { DetectResult } from './detect-request.ts';
import type { IdentifiedSignal } from './identified-signal.ts';
import type { Signal } from './signal.ts';
import { isFaint } from './signal-parts.ts';
import { profilesOf, settingsAgree } from './signal-profile.ts';
import type { SignalTracker } from './signal-tracker.ts';
import { LOOK_SECONDS } from './turns.ts';

/** A source up to this wide is searched throughout, and so is this much of sound. In the rest, only what shows. */
const WHOLE_HZ = { iq: 12_000, audio: 4000 };
/** No mode that is announced is wider. */
const MAX_WIDTH_HZ = 2500;
/** The middle of what shows of a signal may be this share of its width from its centre. */
const OFF_CENTRE = 0.25;
/** An announcement that ends about when a look does may be found by both looks, or by the second alone. */
const SAME = { seconds: 0.5, hz: 30 };
/** A plugin may leave out what ends in this much of its clip's end. */
const LATE_SECONDS = 1;
/** A band has dozens of AM stations, so one is searched only while its sound is louder at the tone than beside it. */
const TONE = { besideHz: 600, ratio: 2 };
const MAX_CHANNELS = 96;
/** After a longer wait, what was announced is left to `detect`. */
const MAX_BEHIND_SECONDS = 3 * LOOK_SECONDS;

/** A mode that a plugin reads, as if its `detect` had been sure of it. The request begins where the mode does. */
export interface Announced {
  result: DetectResult;
  /** When the announcement itself began. */
  startSeconds: number;
}

/** Listens for the bursts by which stations name the mode that they are about to send in. */
export class Announcements {
  /** By channel, how far it has been searched. */
  private searched = new Map<string, number>();
  private readonly toneSeconds = new WeakMap<Signal, number>();
  private lately: { frequencyHz: number; seconds: number }[] = [];

  constructor(
    private readonly pipeline: Pipeline,
    private readonly tracker: SignalTracker,
  ) {}

  /** Where a centre may lie: the signals that may be data, and the usual tone of each AM station. */
  private placesFor(
    plugin: Installed,
    signals: readonly Signal[],
    identified: readonly IdentifiedSignal[],
    nowSeconds: number,
  ): Band[] {
    const { source } = this.pipeline;
    const all = coverage(source);
    const { amToneHz, widthHz = 0 } = plugin.manifest.announcements ?? {};
    const about = (band: Band): Band => shifted(centredBand(2 * OFF_CENTRE * widthOf(band)), middleOf(band));
    const data = [
      ...identified.filter(
        ({ profile, announced }) => announced || (profile.plugin.manifest.amateur && !profile.wholeChannel),
      ),
      ...signals.filter((signal) => !signal.measurement?.analogue && !isFaint(signal)),
    ];
    const tones = signals.filter((signal) => {
      if (!amToneHz || source.kind !== 'iq' || signal.measurement?.analogue !== 'am') return false;
      const [below, at, above] = [-TONE.besideHz, 0, TONE.besideHz].map((hz) =>
        this.tracker.powerIn(shifted(centredBand(widthHz), dialOf(signal) + amToneHz + hz)),
      );
      if (at > TONE.ratio * Math.max(below, above)) this.toneSeconds.set(signal, nowSeconds);
      return nowSeconds - (this.toneSeconds.get(signal) ?? -Infinity) < 1.5 * LOOK_SECONDS;
    });
    const isWhole = source.kind === 'audio' || widthOf(all) <= WHOLE_HZ.iq;
    return [
      ...(isWhole ? [{ ...all, highHz: Math.min(all.highHz, all.lowHz + WHOLE_HZ[source.kind]) }] : []),
      ...data.filter((band) => widthOf(band) <= MAX_WIDTH_HZ).map(about),
      ...tones.map((signal) => shifted(centredBand(SAME.hz), dialOf(signal) + (amToneHz ?? 0))),
    ];
  }

  /** What has been announced since the last look, in the order of time. */
  async look(
    examination: Examination,
    present: { signals: readonly Signal[]; identified: readonly IdentifiedSignal[]; pending: readonly Band[] },
    nowSeconds: number,
    mayGo: (band: Band) => boolean,
  ): Promise<Announced[]> {
    const { catalog, source } = this.pipeline;
    const requests = [...catalog.plugins.values()].flatMap((plugin) => {
      const { announcements } = plugin.manifest;
      if (!announcements) return [];
      const { input, widthHz, seconds } = announcements;
      // Channels overlap by more than an announcement's width, so that each lies whole in one.
      const stepHz = input.bandwidthHz - widthHz - 2 * SAME.hz;
      const steps = this.placesFor(plugin, present.signals, present.identified, nowSeconds).flatMap(
        ({ lowHz, highHz }) => {
          const [first, last] = [lowHz, highHz].map((hz) => Math.round(hz / stepHz));
          return Array.from({ length: last - first + 1 }, (_, at) => first + at);
        },
      );
      return [...new Set(steps)].slice(0, MAX_CHANNELS).map((step) => {
        const key = `${plugin.manifest.id} ${step}`;
        // A signal is seen a look after it has begun, at the latest.
        const sinceSeconds = this.searched.get(key) ?? nowSeconds - 2 * LOOK_SECONDS;
        const newSeconds = Math.max(sinceSeconds, nowSeconds - MAX_BEHIND_SECONDS) - LATE_SECONDS;
        const stretch = { fromSeconds: newSeconds - seconds, toSeconds: nowSeconds };
        const band = shifted(centredBand(stepHz), step * stepHz);
        return { key, band, sinceSeconds, newSeconds, ...stretch, profile: { plugin, input }, tunedHz: step * stepHz };
      });
    });
    examination.expect(present.pending, requests);
    this.searched = new Map(requests.map(({ key, sinceSeconds }) => [key, sinceSeconds]));
    this.lately = this.lately.filter(({ seconds }) => seconds > nowSeconds - 2 * MAX_BEHIND_SECONDS);
    const announced: Announced[] = [];
    for (const request of requests) {
      if (!collide(request.band, coverage(source)) || !mayGo(request.band)) continue;
      this.searched.set(request.key, nowSeconds);
      for (const { mode, offsetHz, startSeconds, endSeconds } of await examination.findAnnouncements(request)) {
        const frequencyHz = Math.round(request.tunedHz + offsetHz);
        if (endSeconds < request.newSeconds || !this.isNews(frequencyHz, endSeconds)) continue;
        const result = this.resultFor(request.profile.plugin, mode, frequencyHz, endSeconds, nowSeconds);
        if (result) announced.push({ result, startSeconds });
      }
    }
    return announced.sort((one, other) => one.startSeconds - other.startSeconds);
  }

  reset(): void {
    this.searched.clear();
  }

  private isNews(frequencyHz: number, seconds: number): boolean {
    const around = shifted(centredBand(2 * SAME.hz), frequencyHz);
    if (this.lately.some((one) => holds(around, one.frequencyHz) && Math.abs(one.seconds - seconds) < SAME.seconds))
      return false;
    return this.lately.push({ frequencyHz, seconds }) > 0;
  }

  private resultFor(
    by: Installed,
    word: string,
    frequencyHz: number,
    fromSeconds: number,
    toSeconds: number,
  ): DetectResult | undefined {
    const { pipeline } = this;
    const { track } = this.tracker;
    const { title, announcements } = by.manifest;
    const reason = `its ${title} names ${word.toUpperCase()}`;
    const mode = pipeline.catalog.findMode(word);
    if (!mode) {
      pipeline.notify(
        `a station at ${formatFrequency(frequencyHz)} is not read: ${reason}, and there is no plugin for that`,
      );
      return undefined;
    }
    const { plugin, settings } = mode;
    // A mode that takes sound is tuned by its dial, which no announcement tells.

    const profile = profilesOf(plugin).find((one) => one.input.kind === 'iq' && settingsAgree(one.settings, settings));
    if (!profile) return undefined;
    const about = shifted(centredBand(announcements?.widthHz ?? 0), frequencyHz);
    const request = { profile, track, tunedHz: frequencyHz, about, fromSeconds, toSeconds };
    return { ...about, request, confidence: 1, reason, frequencyHz, settings: { ...profile.settings, ...settings } };
  }
}
