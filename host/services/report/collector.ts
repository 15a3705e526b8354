import { type Band, centredBand } from '../../../sdk/detection.ts';
import type { Picture } from '../../../sdk/events.ts';
import { radioBand } from '../../../sdk/input.ts';
import { autoOf } from '../../auto/auto.ts';
import type { IdentifiedSignal } from '../../auto/identified-signal.ts';
import type { Sighting } from '../../auto/signal-history.ts';
import { frequencyOf } from '../../auto/summary.ts';
import { ANALOGUE } from '../../common/view/auto.ts';
import { holds, hull, shifted, widthOf } from '../../common/view/bands.ts';
import { isRoutine, type StationEvent } from '../../common/view/event.ts';
import type { LoadedDecoder } from '../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';
import { coverage } from '../../engine/sources/placement.ts';
import { Spectrogram } from './spectrogram.ts';

/** Sound is mostly empty above its signals, and is shown up to this far beyond the last. */
const AUDIO_MARGIN = 1.25;
const MIN_AUDIO_HZ = 3000;
const MIN_BOX_HZ = 100;

export interface ReportedSignal extends Sighting {
  /** The plugin's title, if one has read it. */
  title?: string;
  frequencyHz: number;
  events: StationEvent[];
}

/** One track of one recording, as the report shows it. */
export interface Sheet extends Band {
  title: string;
  subtitle: string;
  seconds: number;
  picture: Picture;
  entries: ReportedSignal[];
}

/** Keeps what a pipeline hears until it has ended. */
export class ReportCollector {
  private readonly spectrograms: Spectrogram[];
  private readonly events = new Map<LoadedDecoder, StationEvent[]>();
  private readonly readers: [IdentifiedSignal, LoadedDecoder][] = [];

  constructor(private readonly pipeline: Pipeline) {
    this.spectrograms = pipeline.engines.map((engine) => new Spectrogram(engine));
    autoOf(pipeline).on('found', (signal) => this.readers.push([signal, signal.decoder as LoadedDecoder]));
    const keep = (event: StationEvent, decoder: LoadedDecoder): void => {
      const events = this.events.get(decoder) ?? [];
      this.events.set(decoder, events);
      if (event.type !== 'status' && !isRoutine(event)) events.push(event);
    };
    pipeline.on('event', keep);
    pipeline.tracker.on('contact', (stage, object, decoder) => stage === 'ended' && keep(object.contact, decoder));
  }

  sheets(): Sheet[] {
    const { source } = this.pipeline;
    const auto = autoOf(this.pipeline);
    const entries = auto.isOn ? auto.sightings.map((one) => this.entryOf(one)) : this.namedEntries();
    const { name, kind, rateHz, centerHz = 0, startMs, tracks } = source;
    const time =
      startMs === undefined ? '' : `, from ${new Date(startMs).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
    return this.spectrograms.map((spectrogram, track) => {
      const own = entries.filter((entry) => entry.track === track);
      const all = shifted(coverage(source), -centerHz);
      const farthestHz = Math.max(
        MIN_AUDIO_HZ,
        ...own.flatMap(({ lowHz, highHz }) => [highHz - centerHz, centerHz - lowHz]),
      );
      const reachHz = kind === 'iq' ? Infinity : AUDIO_MARGIN * farthestHz;
      const band = { lowHz: Math.max(all.lowHz, -reachHz), highHz: Math.min(all.highHz, reachHz) };
      return {
        ...shifted(band, centerHz),
        title: tracks > 1 ? `${name}, track ${track + 1}` : name,
        subtitle: `${kind === 'iq' ? 'IQ' : 'Audio'} at ${rateHz} samples a second${time}`,
        seconds: spectrogram.seconds,
        picture: spectrogram.draw(band),
        entries: own,
      };
    });
  }

  private entryOf(sighting: Sighting): ReportedSignal {
    const { identified, analogue } = sighting;
    const events = this.readers.flatMap(([signal, decoder]) => {
      if (signal !== identified) return [];
      // A decoder that watches several channels reads several signals.
      const isShared = this.readers.some(([other, itsDecoder]) => itsDecoder === decoder && other !== signal);
      const isOwn = ({ frequencyHz, at }: StationEvent): boolean =>
        holds(signal.claim, frequencyHz) && at >= signal.startSeconds && at <= signal.endSeconds;
      return (this.events.get(decoder) ?? []).filter((event) => !isShared || isOwn(event));
    });
    return {
      ...sighting,
      title: identified?.profile.plugin.manifest.title ?? (analogue && ANALOGUE[analogue].label),
      frequencyHz: frequencyOf(this.pipeline, sighting),
      events,
    };
  }

  /** Where the mode was named, nothing is known of a signal but what was read. */
  private namedEntries(): ReportedSignal[] {
    return [...this.events].flatMap(([{ track, instance }, events]) => {
      if (events.length === 0) return [];
      const { input, plugin } = instance.plan;
      const each = events.some(({ type }) => type === 'picture') ? radioBand(input) : centredBand(MIN_BOX_HZ);
      const band = events.reduce(
        (all, { frequencyHz }) => hull(all, shifted(each, frequencyHz)),
        shifted(each, events[0].frequencyHz),
      );
      const endSeconds = widthOf(each) > MIN_BOX_HZ ? this.pipeline.seconds : events[events.length - 1].at;
      const [{ at: startSeconds, frequencyHz }] = events;
      return [{ ...band, track, startSeconds, endSeconds, title: plugin.manifest.title, frequencyHz, events }];
    });
  }
}
